// Lays a form's parameters out as the visitor left them: with their rows, and in the variants that were chosen.
import { Failure } from '../../../failure.js';
import { disguiseKey, escapeKey } from '../../../formats/field-name.js';
import { hidesFormMember } from '../../../htmx/markup.js';
import type { Parameter } from '../../../hypermedia/item.js';
import type { Entry } from '../../../page/draft.js';
import { COST, type ViewBudget } from '../../budget.js';
import { rowsAsLeft } from './rows-as-left.js';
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
  readonly isCreate: boolean;
  /** How many parts have been laid out for a draft, in which a few bytes can ask for a whole row. */
  drafted: number;
}

const MAX_DRAFTED = 5000;
const TOO_MANY = 'The form has too many rows.';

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
    const asked = parts.members.filter(({ isAssigned }) => !isAssigned || !laying.isCreate);
    const members = asked.map((each) => {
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
  const { kept, drafted, isChanged } = rowsAsLeft(parameter, parts, entry, laying.isRefused);
  const layRow = (row: Parameter, index: number, each: Entry | undefined): Laid =>
    layOut(
      row,
      { key: String(index), name: `${name}[${index}]`, label: joinedLabel(label, String(index + 1)) },
      each,
      laying,
    );
  const rows = kept.map(([row, each], index) => layRow(row, index, each));
  for (const each of drafted) {
    const spent = laying.drafted;
    const row = layRow(parts.rowFor(each.before), rows.length, each);
    if ((laying.drafted = spent + sizeOf(row)) > MAX_DRAFTED)
      throw new Failure('budget', TOO_MANY, { publicMessage: TOO_MANY });
    rows.push(row);
  }
  return { ...own, parts: rows, isChanged };
}

function sizeOf({ parts }: Laid): number {
  return parts.reduce((sum, each) => sum + sizeOf(each), 1);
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
