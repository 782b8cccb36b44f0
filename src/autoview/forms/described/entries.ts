// Reads a posted form by its plan.
import { CONTROL } from '../../../formats/field-name.js';
import { byControl, digestOf, type Field } from '../../../formats/given-field.js';
import { entriesOf, isObject, type Json, objectFrom } from '../../../formats/json.js';
import type { Problem } from '../../../hypermedia/item.js';
import { text as nonEmpty } from '../../../hypermedia/members.js';
import { controlEntry, type ReadControl, type ReadEntry } from './control-entry.js';
import type { PlanStep } from './plan.js';

export interface Entries {
  readonly root: ReadEntry;
  readonly errors: Problem['errors'];
  /** A variant or a row was asked for that has yet to be drawn. */
  readonly isUnfinished: boolean;
}

const MAX_ERRORS = 50;
const MAX_NAME_SHOWN = 200;

export function readEntries(root: PlanStep, fields: readonly Field[], read: ReadControl): Entries {
  const sent = byControl(fields);
  const errors: Problem['errors'] = [];
  const commands = new Set(
    fields.filter(([name]) => name === CONTROL.rows || name === CONTROL.edit).map(([, text]) => text),
  );
  let isUnfinished = fields.some(([name, text]) => name === CONTROL.rows && text !== '');
  // A field counts once, however many steps name it.
  const take = ({ name = '' }: PlanStep): Field[] => {
    const own = sent.get(name) ?? [];
    sent.delete(name);
    return own;
  };

  /** `isAnew`: it is made from its parts even if they are untouched, as is a body, or a variant that has been chosen. */
  function entryOf(step: PlanStep, keys: string[], isAnew = keys.length < 2): ReadEntry {
    const entry = asSent(step, keys, isAnew);
    return step.isAssumed ? { ...entry, before: undefined } : entry;
  }

  function asSent(step: PlanStep, keys: string[], isAnew: boolean): ReadEntry {
    const inner = (each: PlanStep): ReadEntry =>
      step.kind === 'variants'
        ? entryOf(each, keys, step.isChanged === true)
        : entryOf(each, each.isSpread ? keys : [...keys, each.key]);
    const parts = (step.parts ?? []).map(inner);
    if (step.kind === 'group') return groupEntry(step, parts, isAnew);
    if (step.kind === 'rows') return rowsEntry(step, parts, commands);
    if (step.kind === 'variants') {
      const choice = take(step)[0]?.[1] ?? step.drawn ?? '';
      isUnfinished ||= choice !== (step.drawn ?? '') && choice !== '';
      return variantEntry(step, parts, choice);
    }
    const { entry, expected } = controlEntry(step, take(step), read);
    if (expected !== undefined && errors.length < MAX_ERRORS)
      errors.push({
        field: keys.slice(1).join('.').slice(0, MAX_NAME_SHOWN),
        message: `This must be ${expected}.`,
      });
    return entry;
  }
  return { root: entryOf(root, []), errors, isUnfinished };
}

function groupEntry(step: PlanStep, parts: ReadEntry[], isAnew: boolean): ReadEntry {
  const { key, given, cleared, isDemanded } = step;
  const objectOf = (valueOf: (part: ReadEntry) => Json | undefined): Json => {
    const members = parts.flatMap((part): [string, Json][] => {
      const value = valueOf(part);
      if (part.step.isSpread) return isObject(value) ? entriesOf(value) : [];
      return value === undefined ? [] : [[part.key, value]];
    });
    return objectFrom([...members, ...(isObject(given) ? entriesOf(given) : [])]);
  };
  const before = isObject(given) ? objectOf((part) => part.before) : given;
  const isTouched = parts.some((part) => part.isTouched);
  // An unticked box and a password only look empty. They go with the rest only where that can be said with null.
  const isKept = (part: ReadEntry): boolean =>
    cleared === undefined &&
    !part.isTouched &&
    part.step.name !== undefined &&
    (part.before === false || nonEmpty(part.before) !== undefined);
  const isBlank = parts.every((part) => part.isBlank && !isKept(part));
  const wasEmptied = parts.some((part) => part.wasEmptied);
  const entry = { step, key, before, isTouched, isBlank, wasEmptied, parts };
  if (!isTouched && !isAnew && (before !== undefined || !isDemanded)) return { ...entry, value: before };
  const isCleared = isBlank && wasEmptied && (!isDemanded || cleared !== undefined);
  return { ...entry, value: isCleared ? cleared : objectOf((part) => part.value) };
}

function rowsEntry(step: PlanStep, all: ReadEntry[], commands: ReadonlySet<string>): ReadEntry {
  const { key, given, name } = step;
  const before = Array.isArray(given)
    ? all.flatMap((row) => (row.before === undefined ? [] : [row.before]))
    : given;
  const isRemoved = (row: ReadEntry): boolean => commands.has(rowCommand('remove', name, row.key));
  const kept = all
    .filter((row) => !isRemoved(row))
    .map((row) => (row.wasEmptied && row.isBlank ? { ...row, value: undefined } : row));
  const added = {
    step,
    key: '',
    before: undefined,
    value: undefined,
    isTouched: false,
    isBlank: true,
    parts: [],
  };
  const parts: ReadEntry[] = commands.has(rowCommand('add', name)) ? [...kept, added] : kept;
  const values = parts.flatMap(({ value }) => (value === undefined ? [] : [value]));
  const lostRows = step.isChanged === true || all.some((row) => row.before !== undefined && isRemoved(row));
  const isTouched = lostRows || kept.some((row) => row.isTouched);
  const isBlank = values.length === 0;
  const value = !isTouched ? before : isBlank ? (Array.isArray(given) ? step.cleared : given) : values;
  return { step, key, before, value, isTouched, isBlank, wasEmptied: isTouched && isBlank, lostRows, parts };
}

function variantEntry(step: PlanStep, parts: ReadEntry[], choice: string): ReadEntry {
  const { key, given, cleared, drawn = '' } = step;
  const [inner] = parts;
  const isTouched = step.isChanged === true || choice !== drawn || inner?.isTouched === true;
  const chosen = /^\d{1,3}$/.test(choice) ? Number(choice) : undefined;
  const before = inner && !step.isChanged ? inner.before : given;
  const value = chosen === undefined || !inner ? (isTouched ? cleared : given) : inner.value;
  const isBlank = chosen === undefined || inner?.isBlank !== false;
  return {
    step,
    key,
    before,
    value,
    isTouched,
    isBlank,
    wasEmptied: isTouched && chosen === undefined,
    chosen,
    parts,
  };
}

/** The value of the button that adds a row to a list, or removes one. A template writes it inside JSON. */
export function rowCommand(verb: 'add' | 'remove', list = '', row = ''): string {
  return `${verb} ${digestOf([list, row])}`;
}
