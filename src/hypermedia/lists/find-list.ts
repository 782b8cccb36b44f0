import { copyWith } from '../../formats/copy-with.js';
import { isObject } from '../../formats/json.js';
import { type Item, newItem, pagingRel, type Property } from '../item.js';
import { isObjectList } from '../members.js';
import { nameOfRecord } from '../naming.js';
import { fromJson, isPlainJson } from '../plain.js';
import { isAboutList, type PageFacts, takeFacts } from './bookkeeping.js';
import { ANY_NAME, PAYLOAD, ROUTINE, saysAllIsWell } from './wrapper-names.js';

const MEASURE = /count|total|page|limit|offset|size|skip|cursor|more|status|success|^ok$|^object$/i;

/** `item` as the list that it is or wraps. It `isDeclared` to be one by its API's description. */
export function findList(item: Item, isDeclared: boolean): (Item & { facts: PageFacts }) | undefined {
  if (item.problem || (item.label !== undefined && !item.isList && !isDeclared)) return undefined;
  const found = item.isList ? { rows: item.items } : rowsIn(item, isDeclared);
  if (!found) return undefined;
  const { rows = [], name = '', property, child } = found;
  const facts: PageFacts = { links: [] };
  const list = { name, value: rows.length };
  const beside = item.properties.filter((each) => each !== property);
  const others = [
    ...beside.filter((each) => !isPlainJson(each)),
    ...takeFacts(beside.filter(isPlainJson), facts, list),
  ].filter((each) => !(ANY_NAME.test(name) && saysAllIsWell(each)));
  // These were read as links, but a `next` that is null says that there is no more.
  const absorbed: PageFacts = { links: [] };
  takeFacts(item.absorbed ?? [], absorbed, list);
  if (absorbed.next) facts.next ??= absorbed.next;
  if (!item.isList && !isDeclared && !isEnvelope(item, found, others, facts)) return undefined;
  if (!item.isList && !found.rows && others.some(({ name: key }) => !ROUTINE.test(key))) return undefined;
  const given = new Set(item.links.map(({ rels }) => pagingRel(rels)));
  const total = facts.total ?? facts.count;
  return copyWith(item, {
    isList: true,
    rel: item.rel === undefined || ANY_NAME.test(item.rel) ? name || item.rel : item.rel,
    properties: others,
    links: [...item.links, ...facts.links.filter(({ rels }) => !given.has(pagingRel(rels)))],
    items: child || item.isList ? rows : [...rows, ...item.items],
    count: item.count ?? (total && String(total.value)),
    facts,
  });
}

interface Rows {
  /** Some APIs leave an empty list out. */
  rows?: Item[];
  name?: string;
  /** Where they were. */
  property?: Property;
  child?: Item;
}

function rowsIn({ items, properties }: Item, isDeclared: boolean): Rows | undefined {
  const [child] = items;
  if (child) {
    const isOnlyRows =
      child.label === undefined && child.links.length + child.actions.length + child.properties.length === 0;
    return items.length === 1 && child.isList && isOnlyRows
      ? { rows: child.items, name: child.rel, child }
      : undefined;
  }
  const lists = properties.filter(
    (each) => isPlainJson(each) && Array.isArray(each.value) && !isAboutList(each.name),
  );
  const usual = lists.filter(({ name }) => ANY_NAME.test(name));
  const filled = lists.filter(({ value }) => isObjectList(value));
  const possible = lists.filter(({ name }) => !/^(?:errors|warnings|sort)$/i.test(name));
  const [property] = [usual, filled, possible].find(({ length }) => length === 1) ?? [];
  if (!property || !Array.isArray(property.value)) {
    // Go writes null for an empty list.
    const absent = properties.find(({ name, value }) => value === null && ANY_NAME.test(name));
    return isDeclared || absent || properties.some(({ name }) => isAboutList(name))
      ? { property: absent }
      : undefined;
  }
  const rows = property.value.map((value) =>
    isObject(value) ? fromJson(value) : newItem({ properties: [{ name: 'value', value }] }),
  );
  return { rows, name: property.name, property };
}

/** Whether what stands beside a list is there for the list's sake. `{"customer": {…}, "lines": […]}` is an order. */
function isEnvelope(
  item: Item,
  { rows, name = '', property }: Rows,
  others: Property[],
  facts: PageFacts,
): boolean {
  const { total, count, links, size, page, taken: _taken, ...position } = facts;
  const length = total ?? count;
  if (!rows) return length?.value === 0 || (page !== undefined && facts.pages !== undefined);
  if (others.some((each) => /^_?(?:id|uuid)$/i.test(each.name)) || nameOfRecord(others) !== undefined)
    return false;
  const isPaged =
    Object.keys(position).length + links.length > 0 ||
    (page !== undefined && (size ?? length) !== undefined) ||
    item.links.some(({ rels }) => pagingRel(rels));
  const holdsValues = Array.isArray(property?.value) && !property.value.every(isObject);
  if (holdsValues) return isPaged && others.length === 0;
  // A bare `total` may be a price.
  const isCounted = (count ?? size) !== undefined || (total !== undefined && total.name !== 'total');
  const isIncidental = ({ name: key, value }: Property): boolean =>
    isObject(value) || Array.isArray(value)
      ? isAboutList(key) || (PAYLOAD.test(name) && length !== undefined)
      : isCounted || PAYLOAD.test(name) || MEASURE.test(key) || ROUTINE.test(key);
  return isPaged || others.every(isIncidental);
}
