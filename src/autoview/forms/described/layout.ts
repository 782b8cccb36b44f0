// Lays a form's parameters out as the visitor left them: with their rows, and in the variants that were chosen.
import { disguiseKey, escapeKey } from '../../../formats/field-name.js';
import { hidesFormMember } from '../../../htmx/markup.js';
import type { Parameter } from '../../../hypermedia/item.js';
import { listOf } from '../../../hypermedia/members.js';
import { type Entry, MAX_VALUES } from '../../../page/draft.js';
import { COST, type ViewBudget } from '../../budget.js';
import { joinedLabel, labelOf } from './wording.js';

/** A parameter in its place. */
export interface Laid {
  readonly parameter: Parameter;
  readonly key: string;
  /** Its field's name, or what those of its parts begin with. */
  readonly name: string;
  readonly label: string;
  /** What the visitor has made of it. What is untouched shows the item as it is now. */
  readonly entry: Entry | undefined;
  readonly parts: Laid[];
  readonly isChanged?: boolean;
  readonly chosen?: number;
}

export interface Laying {
  readonly budget: ViewBudget;
  /** The API's messages count only the rows that it was sent. */
  readonly isRefused: boolean;
}

export function layOut(
  parameter: Parameter,
  at: Pick<Laid, 'key' | 'name' | 'label'>,
  entry: Entry | undefined,
  laying: Laying,
): Laid {
  const { parts, options } = parameter;
  const { name, label } = at;
  laying.budget.spend(COST.field + (options?.length ?? 0));
  const own = { ...at, parameter, entry };
  if (!parts) return { ...own, parts: [] };
  if (parts.kind === 'group') {
    const entries = new Map(entry?.parts.map((each) => [each.key, each]));
    const members = parts.members.map((each) => {
      const place = { key: each.name, name: nameWithin(name, each), label: labelOf(each) };
      return layOut(each, place, entries.get(each.name), laying);
    });
    return { ...own, parts: members };
  }
  if (parts.kind === 'variants') {
    const wanted = entry?.isTouched ? entry.chosen : parts.first;
    const chosen = wanted !== undefined && wanted < parts.variants.length ? wanted : undefined;
    const inner = chosen === undefined ? undefined : parts.variants[chosen]?.parameter();
    // A group's members are named as if there were no choice, but anything else would have the choice's own name.
    const laid =
      inner &&
      layOut(
        inner,
        { key: '', name: name || (inner.parts?.kind === 'group' ? '' : 'body'), label },
        entry?.parts[0],
        laying,
      );
    return { ...own, parts: laid ? [laid] : [], chosen, isChanged: chosen !== parts.first };
  }
  const isSent = ({ value }: Entry): boolean => value !== undefined || !laying.isRefused;
  // A list that was too long for rows may have become shorter since.
  const written =
    entry?.texts &&
    listOf(entry.value).map((value): Entry => ({
      key: '',
      before: value,
      value,
      isTouched: false,
      parts: [],
    }));
  const entered =
    (written ?? entry?.parts)
      ?.filter(isSent)
      .slice(0, Math.max(written ? MAX_VALUES : parts.most, parts.rows.length)) ?? [];
  // Rows that are only blank leave the list untouched, and come after those that it has now.
  const rows = entry?.isTouched
    ? entered.map((each) => [parts.rowFor(each.before), each] as const)
    : [
        ...(parameter.isAssumed && entered.length > 0 ? [] : parts.rows).map(
          (row) => [row, undefined] as const,
        ),
        ...entered
          .filter(({ before }) => before === undefined)
          .map(() => [parts.rowFor(undefined), undefined] as const),
      ];
  const laid = rows.map(([row, each], index) =>
    layOut(
      row,
      { key: String(index), name: `${name}[${index}]`, label: joinedLabel(label, String(index + 1)) },
      each,
      laying,
    ),
  );
  return { ...own, parts: laid, isChanged: entry?.isTouched };
}

/** No escaped key begins with `_vg-`. */
export function ownName(outer: string, word: string): string {
  return outer === '' ? `_vg-${word}` : `${outer}[_vg-${word}]`;
}

function nameWithin(outer: string, { name, place }: Parameter): string {
  if (place === 'others') return ownName(outer, 'others');
  if (outer !== '') return `${outer}[${escapeKey(name)}]`;
  return hidesFormMember(name) ? disguiseKey(name) : escapeKey(name);
}
