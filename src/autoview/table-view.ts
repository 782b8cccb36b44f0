import type { ViewBudget } from './budget.js';
import type { ItemNode } from './transclusion.js';
import type { ItemView, PropertyView } from './views.js';

export interface TableView {
  /** Whether the first column holds the rows' labels. */
  labelled: boolean;
  columns: ColumnView[];
  /** Whether a last column holds links and actions. */
  tools: boolean;
  rows: RowView[];
}

interface ColumnView {
  name: string;
  label: string;
  description: string | undefined;
  numeric: boolean;
  /** It holds sentences, which need room. */
  wide: boolean;
}

export interface RowView {
  item: ItemView;
  /** One for each column; `undefined` where the row lacks the property. */
  cells: (PropertyView | undefined)[];
}

const FEW_COLUMNS = 6;
const MAX_COLUMNS = 100;
const SHORT_TEXT = 30;

/** Whether an item's sub-items are alike enough, and flat enough, to be rows. */
export function isTabular({ item, children }: ItemNode): boolean {
  if (children.length < (item.isList ? 1 : 2)) return false;
  const names = new Set<string>();
  let cells = 0;
  for (const child of children) {
    const { properties, problem, isList } = child.item;
    if (child.children.length + child.embedded.length > 0 || problem || isList) return false;
    const own = new Set(properties.map(({ name }) => name));
    if (own.size < properties.length) return false;
    for (const name of own) names.add(name);
    cells += own.size;
  }
  // Rows that have nothing, such as those whose transclusion failed, say nothing about the others.
  const filled = children.filter((child) => child.item.properties.length > 0).length;
  return names.size <= FEW_COLUMNS || (names.size <= MAX_COLUMNS && cells * 2 > names.size * filled);
}

export function viewTable(items: ItemView[], budget: ViewBudget): TableView {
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
  for (const row of rows) {
    row.cells = columns.map((_, index) => row.cells[index]);
    if (!labelled || row.item.label === undefined) linkRow(row, labelled);
  }
  const tools = items.some(
    ({ links, paging, forms, failure }) => links.length + paging.length + forms.length > 0 || failure,
  );
  return { labelled, columns, tools, rows };
}

function needsLabel({ item, cells }: RowView): boolean {
  if ((item.description ?? item.created ?? item.updated) !== undefined) return true;
  return item.label !== undefined && !cells.some((cell) => textOf(cell) === item.label);
}

/** Makes the cell that names a row lead to the row's own page. */
function linkRow({ item, cells }: RowView, labelled: boolean): void {
  if (!item.details) return;
  const cell = labelled
    ? undefined
    : cells.find((each) => textOf(each) && textOf(each) === (item.label ?? textOf(each)));
  const text = textOf(cell);
  if (cell && text) cell.value = { kind: 'link', text, url: item.details.url };
  else if (!item.links.includes(item.details)) item.links.unshift(item.details);
}

function textOf(cell: PropertyView | undefined): string | undefined {
  return cell?.value.kind === 'text' || cell?.value.kind === 'number' ? cell.value.text : undefined;
}
