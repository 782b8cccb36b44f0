// A table of data that nobody has arranged, cut down to what can be read.
import type { RowView, ShownList, TableView } from '../table-view.js';
import { isOnSite } from '../urls.js';
import type { ValueView } from '../value-view.js';
import type { PropertyView } from '../views.js';
import { keptLinks, type Layout, layOutTable } from './layout.js';
import { withDetailsLink, withValue } from './link-rows.js';
import { areNumbers } from './numbers.js';
import { isOwnAddress, type Opening } from './opening.js';
import { hasLongWord } from './rating.js';
import { shortValue, textOfCell } from './short-value.js';
import { cellAt } from './choose-columns.js';

const NAME_LENGTH = 120;
const SHORT_LENGTH = 14;

/** `openings` has one for each row of `whole`. */
export function briefTable(whole: TableView, openings: Opening[], list: ShownList): TableView {
  const values = whole.rows.map(({ cells }) => cells.map((cell) => cell?.value));
  // A notification's `url`, for one, is that of what it is about.
  const hasPages = whole.rows.every(({ item }, at) => {
    const url = openings[at]?.address?.url;
    const own = item.properties.map(({ value }) => value);
    return item.details ? isOnSite(item.details.url) : url !== undefined && isOwnAddress(url, own, list.url);
  });
  const layout = layOutTable(whole, values, openings, { hasPages, isPartial: list.isPartial });
  const rows = whole.rows.map((row, index) =>
    briefRow(row, values[index] ?? [], openings[index], layout, whole),
  );
  const columns = layout.columns.map(({ index, inner, label }, at) => {
    const shown = rows.map(({ cells }) => cells[at]?.value).filter((value) => value !== undefined);
    const name = whole.columns[index]?.name ?? '';
    const texts = shown.map(textOfCell);
    return {
      name: inner === undefined ? name : `${name}.${inner}`,
      label,
      description: inner === undefined ? whole.columns[index]?.description : undefined,
      numeric: !(layout.isNameFirst && at === 0) && areNumbers(inner ?? name, shown),
      opens:
        layout.hasLinks &&
        !layout.isNameFirst &&
        !whole.labelled &&
        rows.some(({ cells }, row) => isLinkTo(cells[at], urlOf(whole.rows[row], openings[row]))),
      wide: texts.some(hasLongWord),
      short: texts.every(({ length }) => length <= SHORT_LENGTH),
    };
  });
  const folds = rows.some(({ more }) => more);
  return { labelled: whole.labelled, columns, tools: false, rows, folds, named: layout.isNameFirst };
}

function briefRow(
  row: RowView,
  values: (ValueView | undefined)[],
  opening: Opening | undefined,
  { columns, isNameFirst, cellLength, hasPages, hasLinks }: Layout,
  { labelled }: TableView,
): RowView {
  const { item, cells: all } = row;
  const url = urlOf(row, opening);
  const isLabelLinked = labelled && item.label !== undefined && item.details !== undefined;
  // What the row shows in full.
  const shown: (ValueView | undefined)[] = [];
  let isLinked = isLabelLinked;
  const cells = columns.map((column, at): PropertyView | undefined => {
    const property = all[column.index];
    const { label } = column;
    if (isNameFirst && at === 0) {
      if (opening?.text === undefined) {
        if (url === undefined) return undefined;
        isLinked = true;
        return cellOf(label, { kind: 'link', text: firstWords(values) ?? url, url });
      }
      for (const part of opening.parts) if (saysAll(opening.text, part)) shown.push(part);
      isLinked ||= url !== undefined;
      return cellOf(label, nameValue(opening, url, hasLinks));
    }
    const value = cellAt(values, column);
    if (!property || !value) return undefined;
    let short = shortValue(value, cellLength);
    if (short === value || (value.kind === 'link' && value.text === value.url)) shown.push(value);
    if (url !== undefined && !isLinked && value === opening?.parts[0] && 'text' in short) {
      short = { kind: 'link', text: short.text, url };
      isLinked = true;
    }
    if (column.inner !== undefined) return cellOf(label, short);
    return short === property.value ? property : withValue(property, short);
  });
  if (url !== undefined && !isLinked) isLinked = linkFirst(cells, url);
  // A row's own page has the rest.
  if (hasPages && isLinked) {
    const links = keptLinks(item, true);
    return { item: links === item.links ? item : { ...item, links }, cells };
  }
  if (isLinked) shown.push(opening?.address);
  const more: RowView['more'] = [];
  for (const cell of all) {
    if (cell && cell.value.kind !== 'empty' && !shown.includes(cell.value))
      more.push({ label: cell.label, value: cell.value });
  }
  return { item: isLinked ? item : withDetailsLink(item), cells, more: more.length > 0 ? more : undefined };
}

function urlOf(row: RowView | undefined, opening: Opening | undefined): string | undefined {
  return row?.item.details?.url ?? opening?.address?.url;
}

function isLinkTo(cell: PropertyView | undefined, url: string | undefined): boolean {
  return cell?.value.kind === 'link' && cell.value.url === url;
}

function nameValue(
  { text = '', parts: [part] }: Opening,
  url: string | undefined,
  hasLinks: boolean,
): ValueView {
  if (url !== undefined) return shortValue({ kind: 'link', text, url }, NAME_LENGTH);
  // An email address keeps its own link, unless that would pass for the row's.
  return !hasLinks && part?.kind === 'link' && part.text === text
    ? part
    : shortValue({ kind: 'text', text }, NAME_LENGTH);
}

function firstWords(values: (ValueView | undefined)[]): string | undefined {
  const value = values.find(
    (each) => each?.kind === 'text' || each?.kind === 'number' || each?.kind === 'time',
  );
  return value && textOfCell(shortValue(value, NAME_LENGTH));
}

function saysAll(name: string, part: ValueView): boolean {
  return 'text' in part && part.text.length <= NAME_LENGTH && name.includes(part.text);
}

/** A row with neither a name nor an id opens by the first thing that it says. */
function linkFirst(cells: (PropertyView | undefined)[], url: string): boolean {
  for (const [at, cell] of cells.entries()) {
    const value = cell?.value;
    if (isLinkTo(cell, url)) return true;
    if (!cell || (value?.kind !== 'text' && value?.kind !== 'number' && value?.kind !== 'time')) continue;
    cells[at] = withValue(cell, { kind: 'link', text: value.text, url });
    return true;
  }
  return false;
}

function cellOf(label: string, value: ValueView): PropertyView {
  return { name: '', label, description: undefined, value, updated: undefined, forms: [] };
}
