import { isObject, type Json } from '../../formats/json.js';
import { asText, listOf, objects, text } from '../../hypermedia/members.js';
import { MAX_VALUES } from '../../page/draft.js';

/** One filter or sort. */
export interface Row {
  name: string;
  /** A filter's operator, or a sort's order. */
  operator: string | undefined;
  values: string[];
}

/** A filter or sort builder as the visitor left it. */
export interface BuilderState {
  kind: 'filter' | 'sort';
  rows: Row[];
  /** A row was added or changed, and has yet to be drawn with the inputs that it needs. */
  isUnfinished: boolean;
}

/** Rows as a parameter's `value` has them. */
export function readRows(value: Json | undefined): Row[] {
  return objects(value).map((row) => ({
    name: text(row.name) ?? '',
    operator: text(row.operator ?? row.order),
    values: listOf(row.value).slice(0, MAX_VALUES).map(asText).filter(Boolean),
  }));
}

/** The state in a builder's fields; `undefined` if `value` is not a builder's. */
export function readBuilder(value: Json | undefined): BuilderState | undefined {
  if (!isObject(value) || (value.builds !== 'filter' && value.builds !== 'sort')) return undefined;
  let isUnfinished = false;
  const current = objects(value.rows).map((row) => {
    // The component that the row was drawn for, and the operators that its inputs suit.
    const [component, ...operators] = listOf(row.drawn);
    if (row.name === component && operators.includes(row.operator ?? null)) return row;
    isUnfinished = true;
    return row.name === component ? row : { ...row, value: null };
  });
  const added = text(value.add);
  const rows = readRows(added === undefined ? current : [...current, { name: added }]);
  return { kind: value.builds, rows, isUnfinished: isUnfinished || added !== undefined };
}
