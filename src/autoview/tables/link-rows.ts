// In a table that keeps all its columns in their order, one of them leads to the rows' own pages.
import { namingProperty } from '../../hypermedia/naming.js';
import type { RowView, TableView } from '../table-view.js';
import type { ValueView } from '../value-view.js';
import type { ItemView, PropertyView } from '../views.js';
import { isDescribing, isKeyName } from './opening.js';

/** A row that says nothing in that column gets a link of its own. */
export function linkRows({ labelled, columns, rows }: TableView): void {
  const open = rows.filter(({ item }) => item.details && (!labelled || item.label === undefined));
  const index = labelled || open.length === 0 ? -1 : openingColumn(columns, open);
  const column = columns[index];
  if (column) columns[index] = { ...column, opens: true, numeric: false };
  for (const row of open) {
    const { item, cells } = row;
    if (!item.details) continue;
    const { url } = item.details;
    const cell = cells[index];
    const text = wordsOfCell(cell);
    if (cell && text) cells[index] = withValue(cell, { kind: 'link', text, url });
    else if (cells.some((each) => each?.value.source && each.value.kind === 'link' && each.value.url === url))
      continue;
    else row.item = withDetailsLink(item);
  }
}

export function withDetailsLink(item: ItemView): ItemView {
  const { details, links } = item;
  return details && !links.includes(details) ? { ...item, links: [details, ...links] } : item;
}

export function withValue(
  { name, label, description, updated, forms }: PropertyView,
  value: ValueView,
): PropertyView {
  return { name, label, description, value, updated, forms };
}

export function wordsOfCell(cell: PropertyView | undefined): string | undefined {
  return cell?.value.kind === 'text' || cell?.value.kind === 'number' ? cell.value.text : undefined;
}

/** That of the rows' labels or names, else of what describes them, else of their ids, else the first with words. */
function openingColumn(columns: TableView['columns'], rows: readonly RowView[]): number {
  const labelledRow = rows.find(({ item }) => item.label !== undefined);
  if (labelledRow) return labelledRow.cells.findIndex((cell) => wordsOfCell(cell) === labelledRow.item.label);
  const worded = columns.flatMap(({ name }, index) => {
    const value = wordsOfCell(rows.find(({ cells }) => wordsOfCell(cells[index]))?.cells[index]);
    return value === undefined ? [] : { name, value, index };
  });
  const naming = namingProperty(worded);
  const best =
    worded.find((each) => each === naming) ??
    worded.find(({ name }) => isDescribing(name)) ??
    worded.find(({ name }) => isKeyName(name)) ??
    worded[0];
  return best?.index ?? -1;
}
