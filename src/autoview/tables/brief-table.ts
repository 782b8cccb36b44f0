// A table of data that nobody has arranged, cut down to what can be read.
import type { RowView, TableView } from '../table-view.js';
import { isOnSite } from '../urls.js';
import type { ValueView } from '../value-view.js';
import type { PropertyView } from '../views.js';
import { keptLinks, type Layout, layOutTable } from './layout.js';
import { isOwnAddress, type Opening } from './opening.js';
import { LONGEST_WORD, longestWord } from './rating.js';
import { shortValue, textOfCell } from './short-value.js';
import { cellAt } from './choose-columns.js';

const NAME_LENGTH = 120;
const SHORT_LENGTH = 14;

/** `openings` has one for each row of `whole`. */
export function briefTable(whole: TableView, openings: Opening[], listUrl: string): TableView {
  const values = whole.rows.map(({ cells }) => cells.map((cell) => cell?.value));
  // A notification's `url`, for one, is that of what it is about.
  const hasPages = whole.rows.every(({ item }, at) => {
    const url = openings[at]?.address?.url;
    const own = item.properties.map(({ value }) => value);
    return item.details ? isOnSite(item.details.url) : url !== undefined && isOwnAddress(url, own, listUrl);
  });
  const layout = layOutTable(whole, values, openings, hasPages);
  const rows = whole.rows.map((row, index) =>
    briefRow(row, values[index] ?? [], openings[index], layout, whole),
  );
  const columns = layout.columns.map(({ index, inner, label }, at) => {
    const shown = rows.flatMap(({ cells }) => cells[at]?.value ?? []);
    const name = whole.columns[index]?.name ?? '';
    const texts = shown.map(textOfCell);
    return {
      name: inner === undefined ? name : `${name}.${inner}`,
      label,
      description: inner === undefined ? whole.columns[index]?.description : undefined,
      numeric: shown.every(({ kind }) => kind === 'number' || kind === 'empty'),
      wide: longestWord(texts) > LONGEST_WORD,
      short: texts.every(({ length }) => length <= SHORT_LENGTH),
    };
  });
  const folds = rows.some(({ more }) => more);
  return { labelled: whole.labelled, columns, tools: false, rows, folds, named: layout.isNameFirst };
}

function briefRow(
  { item, cells: all }: RowView,
  values: (ValueView | undefined)[],
  opening: Opening | undefined,
  { columns, isNameFirst, cellLength, hasPages }: Layout,
  { labelled }: TableView,
): RowView {
  const url = item.details?.url ?? opening?.address?.url;
  const isLabelLinked = labelled && item.label !== undefined && item.details !== undefined;
  // What the row shows in full.
  const shown = new Set<ValueView | undefined>();
  let isLinked = isLabelLinked;
  const cells = columns.map((column, at): PropertyView | undefined => {
    const property = all[column.index];
    const { label } = column;
    if (isNameFirst && at === 0) {
      if (opening?.text === undefined) return undefined;
      for (const part of opening.parts) if (saysAll(opening.text, part)) shown.add(part);
      isLinked ||= url !== undefined;
      return cellOf(label, nameValue(opening, url));
    }
    const value = cellAt(values, column);
    if (!property || !value) return undefined;
    let short = shortValue(value, cellLength);
    if (short === value || (value.kind === 'link' && value.text === value.url)) shown.add(value);
    if (url !== undefined && !isLinked && value === opening?.parts[0] && 'text' in short) {
      short = { kind: 'link', text: short.text, url };
      isLinked = true;
    }
    return column.inner === undefined ? { ...property, value: short } : cellOf(label, short);
  });
  if (url !== undefined && !isLinked) isLinked = linkFirst(cells, url);
  // A row's own page has the rest.
  if (hasPages && isLinked) {
    const links = keptLinks(item, true);
    return { item: links === item.links ? item : { ...item, links }, cells };
  }
  if (isLinked) shown.add(opening?.address);
  const more = all.flatMap((cell) =>
    cell && cell.value.kind !== 'empty' && !shown.has(cell.value)
      ? { label: cell.label, value: cell.value }
      : [],
  );
  return { item, cells, more: more.length > 0 ? more : undefined };
}

function nameValue({ text = '', parts: [part] }: Opening, url: string | undefined): ValueView {
  if (url !== undefined) return shortValue({ kind: 'link', text, url }, NAME_LENGTH);
  // An email address keeps its own link.
  return part?.kind === 'link' && part.text === text ? part : shortValue({ kind: 'text', text }, NAME_LENGTH);
}

function saysAll(name: string, part: ValueView): boolean {
  return 'text' in part && part.text.length <= NAME_LENGTH && name.includes(part.text);
}

/** A row with neither a name nor an id opens by the first thing that it says. */
function linkFirst(cells: (PropertyView | undefined)[], url: string): boolean {
  for (const cell of cells) {
    const value = cell?.value;
    if (value?.kind === 'link' && value.url === url) return true;
    if (!cell || (value?.kind !== 'text' && value?.kind !== 'number' && value?.kind !== 'time')) continue;
    cell.value = { kind: 'link', text: value.text, url };
    return true;
  }
  return false;
}

function cellOf(label: string, value: ValueView): PropertyView {
  return { name: '', label, description: undefined, value, updated: undefined, forms: [] };
}
