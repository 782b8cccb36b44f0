// Which rows a list has when its form is drawn again: the item's as they are now, or the visitor's.
import { isDeepStrictEqual } from 'node:util';
import type { Parameter, Parts } from '../../../hypermedia/item.js';
import { listOf } from '../../../hypermedia/members.js';
import { type Entry, MAX_VALUES } from '../../../page/draft.js';

interface RowsAsLeft {
  /** The item's rows, each with what the visitor has made of it. */
  readonly kept: (readonly [Parameter, Entry | undefined])[];
  /** Those that come after them, of which only the draft knows. */
  readonly drafted: Entry[];
  /** The item's rows have given way to the visitor's. */
  readonly isChanged: boolean;
}

/** If it `isRefused`, rows that were not sent are left out, since the API's messages do not count them. */
export function rowsAsLeft(
  { isAssumed }: Parameter,
  { rows, values, most }: Extract<Parts, { kind: 'rows' }>,
  entry: Entry | undefined,
  isRefused: boolean,
): RowsAsLeft {
  // A list that was too long for rows may have become shorter since.
  if (entry?.texts) {
    const drafted = listOf(entry.value)
      .slice(0, MAX_VALUES)
      .map((value) => ({ key: '', before: value, value, isTouched: false, parts: [] }));
    return { kept: [], drafted, isChanged: true };
  }
  const all = entry?.parts ?? [];
  const isShown = ({ value }: Entry): boolean => value !== undefined || !isRefused;
  const entered = all.filter(isShown).slice(0, Math.max(most, rows.length));
  const old = all.filter(({ before }) => before !== undefined);
  // Rows have no identity, so an edit is carried over only to a row that is still where and as it was.
  const isInPlace = (each: Entry | undefined, at: number): boolean =>
    isDeepStrictEqual(each?.before, values[at]);
  if (entry?.lostRows || old.some((each, at) => each.isTouched && !(isShown(each) && isInPlace(each, at))))
    return { kept: [], drafted: entered, isChanged: true };
  const shown = isAssumed && entered.length > 0 ? [] : rows;
  return {
    kept: shown.map((row, at) => [row, isInPlace(old[at], at) ? old[at] : undefined]),
    drafted: entered.filter(({ before }) => before === undefined),
    isChanged: false,
  };
}
