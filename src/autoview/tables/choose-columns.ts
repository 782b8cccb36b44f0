// Which of many members say most about a list's rows, and fit beside their names.
import { isHolder } from '../../hypermedia/naming.js';
import { labelOfPath } from '../labels.js';
import type { ValueView } from '../value-view.js';
import { openingOfRecord } from './opening.js';
import { rateColumn } from './rating.js';

/** A member of the rows, or a member of an object that they have there. */
export interface Candidate {
  index: number;
  inner?: string;
  label: string;
}

export type RowValues = readonly (ValueView | undefined)[];

/** What lies between two columns, in characters. */
export const GAP = 3;
const MAX_INNER_MEMBERS = 40;
// A heading wraps.
const MAX_HEADING_WIDTH = 12;
const LEAST_WORTH = 1;

export function cellAt(row: RowValues, { index, inner }: Candidate): ValueView | undefined {
  const value = row[index];
  if (inner === undefined) return value;
  return value?.kind === 'object'
    ? value.members.find((each) => each.value.source?.name === inner)?.value
    : undefined;
}

/**
 * The best `most` of `columns` that fit in `room`, in the API's order. `names` are what the rows are called.
 * Where the list `isPartial`, a column that is empty or a copy in these rows may not be so in the others.
 */
export function chooseColumns(
  columns: readonly Candidate[],
  sample: readonly RowValues[],
  {
    names,
    room,
    most,
    isPartial,
  }: { names: readonly string[]; room: number; most: number; isPartial: boolean },
): Candidate[] {
  const rated = columns
    .flatMap((column) => candidatesIn(column, sample))
    .flatMap((candidate) => {
      const rating = rateColumn(
        sample.map((row) => cellAt(row, candidate)),
        isPartial,
      );
      if (!rating) return [];
      const { index, inner, label } = candidate;
      // APIs tend to put first what matters.
      rating.worth *= (inner === undefined ? 1 : 0.8) * (1 - Math.min(index, 40) / 200);
      rating.width = Math.max(rating.width, Math.min(label.length, MAX_HEADING_WIDTH)) + GAP;
      return { candidate, rating };
    });
  const left = new Set(rated.map(({ rating }) => rating));
  const chosen = new Set<unknown>();
  const said = new Set([names.join('\n')]);
  // Where there are few, each is shown that fits.
  const least = rated.length > most ? LEAST_WORTH : 0;
  while (chosen.size < most) {
    for (const each of left)
      if (each.width > room || each.worth < least || (!isPartial && said.has(each.words))) left.delete(each);
    if (left.size === 0) break;
    const best = [...left].reduce((one, other) => (other.worth > one.worth ? other : one));
    left.delete(best);
    chosen.add(best);
    room -= best.width;
    // Two columns of numbers or of answers may well agree by chance.
    if (best.family !== 'flag' && best.family !== 'number') said.add(best.words);
    for (const each of left)
      if (each.family === best.family) each.worth *= each.family === 'text' ? 0.9 : 0.6;
  }
  return rated.filter(({ rating }) => chosen.has(rating)).map(({ candidate }) => candidate);
}

/** An object stands for another record, or else is a group of the row's own members. */
function candidatesIn(column: Candidate, sample: readonly RowValues[]): Candidate[] {
  const objects = sample.map((row) => row[column.index]).filter((value) => value?.kind === 'object');
  const [first] = objects;
  const outer = first?.source?.name;
  if (!first || outer === undefined || first.name !== undefined) return [column];
  if (!isHolder(outer) && openingOfRecord(first.members.map(({ value }) => value)).isRecord) return [column];
  const names = new Set(
    objects.flatMap(({ members }) =>
      members.slice(0, MAX_INNER_MEMBERS).flatMap(({ value }) => value.source?.name ?? []),
    ),
  );
  return [...names].slice(0, MAX_INNER_MEMBERS).map((inner) => ({
    index: column.index,
    inner,
    label: labelOfPath(isHolder(outer) ? inner : `${outer}.${inner}`),
  }));
}
