// Whether a table keeps its columns, or leads with its rows' names and has only a few others.
import { groupBy } from '../../group-by.js';
import type { TableView } from '../table-view.js';
import type { ItemView } from '../views.js';
import { type Candidate, chooseColumns, GAP, type RowValues } from './choose-columns.js';
import type { Opening } from './opening.js';
import { CELL_LENGTH, widthOf } from './rating.js';

export interface Layout {
  columns: Candidate[];
  /** The first of `columns` holds what each row is called, wherever the row has that. */
  isNameFirst: boolean;
  cellLength: number;
  /** Each row has a page of its own, with all that its columns leave out. */
  hasPages: boolean;
}

export const FEW_COLUMNS = 6;
const MOST_COLUMNS = 7;
// It would be silly to fold one short value away.
const ALL_COLUMNS = 8;
const MOST_TIMES = 3;
const MOST_LINKS = 3;
const ROOMY_CELL_LENGTH = 160;
const SAMPLE_SIZE = 40;
const BOLD = 1.15;
// In characters, on a desktop.
const WIDTH = { table: 116, name: 36, tools: 16, fold: 9 };

export function layOutTable(
  whole: TableView,
  rows: RowValues[],
  openings: Opening[],
  hasPages: boolean,
): Layout {
  // A row's own URL is said by the link on its name.
  const isAddress = (index: number): boolean =>
    rows.every((row, at) => {
      const [value, opening] = [row[index], openings[at]];
      return !value || value.kind === 'empty' || (value === opening?.address && opening.text !== undefined);
    }) && rows.some((row, at) => row[index] && row[index] === openings[at]?.address);
  const columns = whole.columns
    .map(({ label }, index) => ({ index, label }))
    .filter(({ index }) => !isAddress(index));
  const step = Math.ceil(rows.length / SAMPLE_SIZE);
  const sampled = <T>(list: T[]): T[] => (step > 1 ? list.filter((_, index) => index % step === 0) : list);
  const sample = sampled(rows);
  if (isSmall(columns, sample, sampled(openings)))
    return { columns, isNameFirst: false, cellLength: ROOMY_CELL_LENGTH, hasPages };

  const names = whole.labelled
    ? sampled(whole.rows).map(({ item }) => item.label ?? '')
    : sampled(openings).map(({ text = '' }) => text);
  const name = whole.labelled ? undefined : nameColumn(columns, sample, sampled(openings));
  const isUsed = (index: number): boolean =>
    name !== undefined &&
    sampled(openings).every(({ parts }, at) => {
      const value = sample[at]?.[index];
      return !value || value.kind === 'empty' || (value.kind !== 'object' && parts.includes(value));
    });
  const hasTools = whole.rows.some(
    ({ item }) => item.forms.length > 0 || keptLinks(item, hasPages).length > 0,
  );
  const taken =
    widthOf(names, WIDTH.name) * BOLD + GAP + (hasTools ? WIDTH.tools : 0) + (hasPages ? 0 : WIDTH.fold);
  const others = chooseColumns(
    columns.filter(({ index }) => !isUsed(index)),
    sample,
    {
      names,
      room: WIDTH.table - taken,
      most: (columns.length <= ALL_COLUMNS ? ALL_COLUMNS : MOST_COLUMNS) - 1,
    },
  );
  const chosen = name ? [name, ...others] : others;
  return {
    columns: chosen.length > 0 ? chosen : columns.slice(0, 2),
    isNameFirst: name !== undefined,
    cellLength: CELL_LENGTH,
    hasPages,
  };
}

/** A row's own page has its links too, so many of them are left to that. */
export function keptLinks({ links }: ItemView, hasPage: boolean): ItemView['links'] {
  return hasPage && links.length > MOST_LINKS ? [] : links;
}

/** It has few columns, and its rows do not keep what matters a level down. */
function isSmall(columns: Candidate[], sample: RowValues[], openings: Opening[]): boolean {
  if (columns.length > FEW_COLUMNS || openings.some(({ parts }) => parts[0]?.kind === 'object')) return false;
  return (
    columns.filter(({ index }) => sample.some((row) => row[index]?.kind === 'time')).length <= MOST_TIMES
  );
}

/** Headed as the member that names the most rows. */
function nameColumn(columns: Candidate[], sample: RowValues[], openings: Opening[]): Candidate | undefined {
  const named = openings.flatMap(({ parts }, at) => {
    const column = parts[0] && columns.find(({ index }) => sample[at]?.[index] === parts[0]);
    if (!column) return [];
    return parts.length > 1 || parts[0]?.kind === 'object' ? { ...column, label: 'Name' } : column;
  });
  return [...groupBy(named, ({ label }) => label).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}
