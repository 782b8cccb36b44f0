import type { ViewBudget } from './budget.js';
import { briefTable } from './tables/brief-table.js';
import { FEW_COLUMNS } from './tables/layout.js';
import { linkRows, wordsOfCell } from './tables/link-rows.js';
import { areNumbers } from './tables/numbers.js';
import { type Opening, openingOfRecord, withDescription } from './tables/opening.js';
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
  /** Some row or cell has a form. It is not said of a brief table. */
  hasForms?: boolean;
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
  /** Its cells lead to the rows' own pages. It is not said of a first column that is `named`. */
  opens?: boolean;
  /** In a brief table: nothing in it needs a second line. */
  short?: boolean;
}

/** The list that a table's rows are from. */
export interface ShownList {
  url: string;
  /** It has other rows too, on other pages or left out by a filter. */
  isPartial: boolean;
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
  const names = new Map<string, { count: number; lastRow: ItemNode }>();
  let cells = 0;
  for (const child of children) {
    const { properties, problem, isList } = child.item;
    if (child.children.length + child.embedded.length > 0 || problem || isList) return false;
    for (const { name } of properties) {
      const seen = names.get(name);
      if (seen?.lastRow === child) return false;
      if (seen) {
        seen.count++;
        seen.lastRow = child;
      } else names.set(name, { count: 1, lastRow: child });
    }
    cells += properties.length;
  }
  // Rows that have nothing, such as those whose transclusion failed, say nothing about the others.
  const filled = children.filter((child) => child.item.properties.length > 0).length;
  const isDense = cells * 2 > names.size * filled;
  if (names.size <= FEW_COLUMNS || (names.size <= MAX_COLUMNS && isDense)) return true;
  if (children.some((child) => child.item.properties.some(({ isChosen }) => isChosen))) return false;
  // Unlike records still make a table of what they have in common.
  const shared = [...names.values()].filter(({ count }) => count >= filled * 0.8).length;
  return shared > 0 && cells * MAX_SPARSENESS > names.size * children.length;
}

export function viewTable(items: ItemView[], budget: ViewBudget, list: ShownList): TableView {
  const indexes = new Map<string, number>();
  const columns: TableView['columns'] = [];
  for (const { properties } of items) {
    for (const { name, label, description } of properties) {
      if (indexes.has(name)) continue;
      indexes.set(name, columns.push({ name, label, description, numeric: false, wide: false }) - 1);
    }
  }
  budget.spend(items.length * columns.length);
  const rows = items.map((item): RowView => ({ item, cells: cellsOf(item.properties, columns, indexes) }));
  const labelled = columns.length === 0 || rows.some(needsLabel);
  for (const [index, column] of columns.entries()) {
    const values = rows.map(({ cells }) => cells[index]?.value);
    column.numeric = areNumbers(column.name, values);
    column.wide = values.some((value) => value?.kind === 'text' && value.text.length > SHORT_TEXT);
  }
  const hasForms = items.some((item) => hasForm(item) || item.properties.some(hasForm));
  const table: TableView = { labelled, columns, tools: false, rows, hasForms };
  const isLoose = columns.length > 0 && items.every(({ properties }) => properties.every(isAsItCame));
  const openings = isLoose ? items.map(openingOfRow) : [];
  if (isLoose) table.brief = briefTable(table, openings, list);
  // A site's copy of the template may know nothing of `brief`, so the whole table is kept fit to be drawn.
  linkRows(table);
  table.tools = hasTools(rows);
  if (table.brief) table.brief.tools = hasTools(table.brief.rows);
  return table;
}

function cellsOf(
  properties: PropertyView[],
  columns: ColumnView[],
  indexes: ReadonlyMap<string, number>,
): RowView['cells'] {
  const isInOrder = properties.every(({ name }, index) => name === columns[index]?.name);
  if (isInOrder && properties.length === columns.length) return properties.slice();
  const cells: RowView['cells'] = columns.map(() => undefined);
  for (const property of properties) cells[indexes.get(property.name) ?? 0] = property;
  return cells;
}

function hasForm({ forms }: ItemView | PropertyView): boolean {
  return forms.length > 0;
}

function hasTools(rows: RowView[]): boolean {
  return rows.some(
    ({ item: { links, paging, forms, failure } }) =>
      links.length + paging.length + forms.length > 0 || failure,
  );
}

function isAsItCame({ value, forms }: PropertyView): boolean {
  return value.source !== undefined && forms.length === 0;
}

function openingOfRow({ label, properties, details }: ItemView): Opening {
  const values = properties.map(({ value }) => value);
  const opening = openingOfRecord(values);
  // Beside a link to the row's page, another `url` is data.
  if (details && opening.address?.url !== details.url) opening.address = undefined;
  const copy = label === undefined ? undefined : properties.find((each) => wordsOfCell(each) === label);
  if (copy) return Object.assign(opening, { text: label, parts: [copy.value] });
  return label === undefined && (details ?? opening.address) ? withDescription(opening, values) : opening;
}

function needsLabel({ item, cells }: RowView): boolean {
  if ((item.description ?? item.created ?? item.updated) !== undefined) return true;
  return item.label !== undefined && !cells.some((cell) => wordsOfCell(cell) === item.label);
}
