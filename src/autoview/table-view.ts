import type { ViewBudget } from './budget.js';
import { briefTable } from './tables/brief-table.js';
import { FEW_COLUMNS } from './tables/layout.js';
import { type Opening, openingOfRecord } from './tables/opening.js';
import type { ItemNode } from './transclusion.js';
import type { ValueView } from './value-view.js';
import type { ItemView, PropertyView } from './views.js';

export interface TableView {
  /** Whether the first column holds the rows' labels. */
  labelled: boolean;
  columns: ColumnView[];
  /** Whether a last column holds links and actions. */
  tools: boolean;
  rows: RowView[];
  /** What to draw in its place, unless Hyper-Item or a profile chose its columns. */
  brief?: TableView;
  /** In a brief table: the first column names the rows. */
  named?: boolean;
  /** In a brief table: some row has `more`. */
  folds?: boolean;
}

interface ColumnView {
  name: string;
  label: string;
  description: string | undefined;
  numeric: boolean;
  /** It holds sentences, which need room. In a brief table, it holds words that may have to be broken. */
  wide: boolean;
  /** In a brief table: nothing in it needs a second line. */
  short?: boolean;
}

export interface RowView {
  item: ItemView;
  /** One for each column; `undefined` where the row lacks the property. */
  cells: (PropertyView | undefined)[];
  /** What `cells` leave out or shorten, if the row has no page that would show it. */
  more?: { label: string; value: ValueView }[];
}

const MAX_COLUMNS = 100;
// How many empty cells a table may have for each that is filled, since it is padded before it is cut down.
const MAX_SPARSENESS = 10;
const SHORT_TEXT = 30;

/** Whether an item's sub-items are alike enough, and flat enough, to be rows. */
export function isTabular({ item, children }: ItemNode): boolean {
  if (children.length < (item.isList ? 1 : 2)) return false;
  const names = new Map<string, number>();
  let cells = 0;
  for (const child of children) {
    const { properties, problem, isList } = child.item;
    if (child.children.length + child.embedded.length > 0 || problem || isList) return false;
    const own = new Set(properties.map(({ name }) => name));
    if (own.size < properties.length) return false;
    for (const name of own) names.set(name, (names.get(name) ?? 0) + 1);
    cells += own.size;
  }
  // Rows that have nothing, such as those whose transclusion failed, say nothing about the others.
  const filled = children.filter((child) => child.item.properties.length > 0).length;
  const isDense = cells * 2 > names.size * filled;
  if (names.size <= FEW_COLUMNS || (names.size <= MAX_COLUMNS && isDense)) return true;
  if (children.some((child) => child.item.properties.some(({ isChosen }) => isChosen))) return false;
  // Unlike records still make a table of what they have in common.
  const shared = [...names.values()].filter((count) => count >= filled * 0.8).length;
  return shared > 0 && cells * MAX_SPARSENESS > names.size * children.length;
}

export function viewTable(items: ItemView[], budget: ViewBudget, listUrl: string): TableView {
  const indexes = new Map<string, number>();
  const columns: TableView['columns'] = [];
  const rows = items.map((item): RowView => {
    const cells: RowView['cells'] = [];
    for (const property of item.properties) {
      const { name, label, description, value } = property;
      let index = indexes.get(name);
      if (index === undefined) {
        index = columns.push({ name, label, description, numeric: true, wide: false }) - 1;
        indexes.set(name, index);
      }
      cells[index] = property;
      const column = columns[index];
      if (column && value.kind === 'text' && value.text.length > SHORT_TEXT) column.wide = true;
      if (column && value.kind !== 'number' && value.kind !== 'empty') column.numeric = false;
    }
    return { item, cells };
  });
  budget.spend(rows.length * columns.length);
  const labelled = columns.length === 0 || rows.some(needsLabel);
  for (const row of rows) row.cells = columns.map((_, index) => row.cells[index]);
  const table: TableView = { labelled, columns, tools: hasTools(items), rows };
  const isLoose = columns.length > 0 && items.every(({ properties }) => properties.every(isAsItCame));
  const openings = isLoose ? items.map(openingOfRow) : [];
  if (isLoose) table.brief = briefTable(table, openings, listUrl);
  // A site's copy of the template may know nothing of `brief`, so the whole table is kept fit to be drawn.
  for (const [index, row] of rows.entries())
    if (!labelled || row.item.label === undefined) linkRow(row, labelled, openings[index]);
  table.tools ||= hasTools(items);
  if (table.brief) table.brief.tools = hasTools(table.brief.rows.map(({ item }) => item));
  return table;
}

function hasTools(items: ItemView[]): boolean {
  return items.some(
    ({ links, paging, forms, failure }) => links.length + paging.length + forms.length > 0 || failure,
  );
}

function isAsItCame({ value, forms }: PropertyView): boolean {
  return value.source !== undefined && forms.length === 0;
}

function openingOfRow({ label, properties, details }: ItemView): Opening {
  const opening = openingOfRecord(properties.map(({ value }) => value));
  // Beside a link to the row's page, another `url` is data.
  if (details && opening.address?.url !== details.url) opening.address = undefined;
  const copy = label === undefined ? undefined : properties.find((each) => textOf(each) === label);
  return copy ? { ...opening, text: label, parts: [copy.value] } : opening;
}

function needsLabel({ item, cells }: RowView): boolean {
  if ((item.description ?? item.created ?? item.updated) !== undefined) return true;
  return item.label !== undefined && !cells.some((cell) => textOf(cell) === item.label);
}

/** Makes the cell that names a row lead to the row's own page. */
function linkRow({ item, cells }: RowView, labelled: boolean, opening: Opening | undefined): void {
  if (!item.details) return;
  const { url } = item.details;
  const isName = (cell: PropertyView | undefined): boolean =>
    cell !== undefined && cell.value === opening?.parts[0];
  const isText = (cell: PropertyView | undefined): boolean =>
    Boolean(textOf(cell)) && textOf(cell) === (item.label ?? textOf(cell));
  if (opening && cells.some((cell) => cell?.value.kind === 'link' && cell.value.url === url)) return;
  const named = cells.findIndex((cell) => isName(cell) && cell !== undefined && 'text' in cell.value);
  const index = labelled ? -1 : named === -1 ? cells.findIndex(isText) : named;
  const cell = cells[index];
  if (cell && 'text' in cell.value)
    cells[index] = { ...cell, value: { kind: 'link', text: cell.value.text, url } };
  else if (!item.links.includes(item.details)) item.links.unshift(item.details);
}

function textOf(cell: PropertyView | undefined): string | undefined {
  return cell?.value.kind === 'text' || cell?.value.kind === 'number' ? cell.value.text : undefined;
}
