// Whether a table keeps its columns, or leads with its rows' names and has only a few others.
import { namingProperty } from '../../hypermedia/naming.js';
import type { TableView } from '../table-view.js';
import type { ItemView } from '../views.js';
import { type Candidate, chooseColumns, GAP, type RowValues } from './choose-columns.js';
import type { Opening } from './opening.js';
import { CELL_LENGTH } from './rating.js';

export interface Layout {
  columns: Candidate[];
  /** The first of `columns` holds what each row is called, wherever the row has that. */
  isNameFirst: boolean;
  cellLength: number;
  /** Each row has a page of its own, with all that its columns leave out. */
  hasPages: boolean;
  /** Some row leads somewhere. */
  hasLinks: boolean;
}

export const FEW_COLUMNS = 6;
const MOST_COLUMNS = 7;
// It would be silly to fold one short value away.
const ALL_COLUMNS = 8;
const MOST_TIMES = 3;
const MOST_LINKS = 3;
const ROOMY_CELL_LENGTH = 160;
const SAMPLE_SIZE = 40;
// In characters, on a desktop.
const WIDTH = { table: 116, name: 26, tools: 16, fold: 9 };

export function layOutTable(
  whole: TableView,
  rows: RowValues[],
  openings: Opening[],
  { hasPages, isPartial }: { hasPages: boolean; isPartial: boolean },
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
  const sampledOpenings = sampled(openings);
  const hasLinks = whole.rows.some(({ item }, at) => item.details ?? openings[at]?.address);
  const keepsAll = isSmall(columns, sample, sampledOpenings);
  const name = whole.labelled || (keepsAll && !hasLinks) ? undefined : nameColumn(columns, rows, openings);
  const isSaidByName = (index: number): boolean => {
    const isPart = (row: RowValues, at: number): boolean =>
      openings[at]?.parts.some((part) => part === row[index] && part.kind !== 'object') ?? false;
    return (
      rows.some(isPart) &&
      rows.every((row, at) => isPart(row, at) || (row[index]?.kind ?? 'empty') === 'empty')
    );
  };
  const rest = name ? columns.filter(({ index }) => !isSaidByName(index)) : columns;
  const layoutOf = (chosen: Candidate[], cellLength: number): Layout => ({
    columns: chosen,
    isNameFirst: name !== undefined,
    cellLength,
    hasPages,
    hasLinks,
  });
  if (keepsAll) return layoutOf(name ? [name, ...rest] : rest, ROOMY_CELL_LENGTH);

  const names = whole.labelled
    ? sampled(whole.rows).map(({ item }) => item.label ?? '')
    : sampledOpenings.map(({ text = '' }) => text);
  const hasTools = whole.rows.some(
    ({ item }) => item.forms.length > 0 || keptLinks(item, hasPages).length > 0,
  );
  const taken = WIDTH.name + GAP + (hasTools ? WIDTH.tools : 0) + (hasPages ? 0 : WIDTH.fold);
  const others = chooseColumns(rest, sample, {
    names,
    isPartial,
    room: WIDTH.table - taken,
    most: (columns.length <= ALL_COLUMNS ? ALL_COLUMNS : MOST_COLUMNS) - 1,
  });
  const chosen = name ? [name, ...others] : others;
  return layoutOf(chosen.length > 0 ? chosen : columns.slice(0, 2), CELL_LENGTH);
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

/** Headed as the best member that names any row, since which names the most differs from page to page. */
function nameColumn(columns: Candidate[], rows: RowValues[], openings: Opening[]): Candidate | undefined {
  const naming = namingProperty(
    openings
      .map(({ isNamed, parts }) => (isNamed ? parts[0]?.source : undefined))
      .filter((source) => source !== undefined),
  );
  const at = [
    openings.findIndex(({ parts }) => naming !== undefined && parts[0]?.source === naming),
    openings.findIndex(({ isDescribed }) => isDescribed),
    openings.findIndex(({ parts }) => parts.length > 0),
  ].find((each) => each !== -1);
  if (at === undefined) return undefined;
  const [first] = openings[at]?.parts ?? [];
  const column = columns.find(({ index }) => rows[at]?.[index] === first);
  const isJoined = first?.kind === 'object' || openings.some(({ parts }) => parts.length > 1);
  return column && isJoined ? { ...column, label: 'Name' } : column;
}
