// What a reply is about, where it wraps that in something: a list with its bookkeeping, or one record.
import { isObject } from '../formats/json.js';
import { type Item, newItem, pagingRel, type Property } from './item.js';
import { isAboutList, type PageFacts, takeFacts } from './lists/bookkeeping.js';
import { isObjectList } from './members.js';
import { nameOfRecord } from './naming.js';
import { fromJson, isPlain } from './plain.js';

export interface Subject extends Item {
  /** The properties that it had before it was taken out of its envelope. */
  envelope?: Property[];
  /** What the envelope of a list says about it. */
  facts?: PageFacts;
}

const ANY_NAME =
  /^_?(?:data|items?|results?|content|records?|rows|list|values?|objects|entries|docs|hits|elements|payload|response)$/i;
// Unlike `items` or `content`, these are hardly ever one member of a record.
const PAYLOAD = /^(?:data|results?|response|hits)$/i;
// What any reply may say of itself.
const ROUTINE = /^(?:status|status_?code|code|success|ok|message|msg|error|timestamp|request_?id)$/i;
const MEASURE = /count|total|page|limit|offset|size|skip|cursor|more|status|success|^ok$|^object$/i;
const WENT_WELL = /^(?:ok|success|200|0)$/i;
const MAX_WRAPPERS = 3;

/** The list or the record that `item` only wraps, or else `item`. A description may say that it `isList`. */
export function subjectOf(item: Item, isList = false): Subject {
  let subject: Subject = item;
  for (let depth = 0; depth <= MAX_WRAPPERS; depth++) {
    const list = listIn(subject, isList);
    const inner = list ?? (depth < MAX_WRAPPERS ? recordIn(subject) : undefined);
    subject = inner ?? subject;
    if (list || !inner) break;
  }
  if (subject === item) return item;
  const absorbed = [...(subject.absorbed ?? []), ...item.properties];
  const rel = ANY_NAME.test(subject.rel ?? '') ? undefined : subject.rel;
  return { ...subject, rel, absorbed, envelope: item.properties };
}

function listIn(item: Item, isDeclared: boolean): Subject | undefined {
  if (item.problem || (item.label !== undefined && !item.isList && !isDeclared)) return undefined;
  const found = item.isList ? { rows: item.items } : rowsIn(item, isDeclared);
  if (!found) return undefined;
  const { rows = [], name = '', property, child } = found;
  const facts: PageFacts = { links: [] };
  const list = { name, value: rows.length };
  const beside = item.properties.filter((each) => each !== property);
  const others = [
    ...beside.filter((each) => !isPlain(each)),
    ...takeFacts(beside.filter(isPlain), facts, list),
  ].filter((each) => !(ANY_NAME.test(name) && saysAllIsWell(each)));
  // These were read as links, but a `next` that is null says that there is no more.
  takeFacts(item.absorbed ?? [], facts, list);
  if (!item.isList && !isDeclared && !isEnvelope(item, found, others, facts)) return undefined;
  if (!item.isList && !found.rows && others.some(({ name: key }) => !ROUTINE.test(key))) return undefined;
  const given = new Set(item.links.map(({ rels }) => pagingRel(rels)));
  const total = facts.total ?? facts.count;
  return {
    ...item,
    isList: true,
    rel: item.rel === undefined || ANY_NAME.test(item.rel) ? name || item.rel : item.rel,
    properties: others,
    links: [...item.links, ...facts.links.filter(({ rels }) => given.size < given.add(pagingRel(rels)).size)],
    items: child || item.isList ? rows : [...rows, ...item.items],
    count: item.count ?? (total && String(total.value)),
    facts,
  };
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
    (each) => isPlain(each) && Array.isArray(each.value) && !isAboutList(each.name),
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
  const { total, count, links, size, page, ...position } = facts;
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

function saysAllIsWell({ name, value }: Property): boolean {
  return (
    ROUTINE.test(name) &&
    (typeof value === 'string' || typeof value === 'number') &&
    WENT_WELL.test(`${value}`)
  );
}

/** The record in `{"article": {…}}`, or in `{"data": {…}}` whatever else came with it. */
function recordIn(item: Item): Item | undefined {
  const { label, items, properties, problem } = item;
  if (label !== undefined || problem || items.length > 0 || !properties.every(isPlain)) return undefined;
  const records = properties.filter(({ name, value }) => isObject(value) && !isAboutList(name));
  const wrapper = records.length === 1 ? records[0] : records.find(({ name }) => PAYLOAD.test(name));
  // A key with a digit in it is data, which the heading would lose.
  if (!wrapper || !/^[\p{L}_-]+$/u.test(wrapper.name)) return undefined;
  const beside = properties.filter((each) => each !== wrapper);
  const isIncidental = ({ name, value }: Property): boolean =>
    ANY_NAME.test(wrapper.name)
      ? ROUTINE.test(name) || isObject(value) || Array.isArray(value)
      : /^(?:ok|success|_?meta)$/.test(name);
  if (!beside.every(isIncidental)) return undefined;
  const record = fromJson(wrapper.value);
  const kept = beside.filter(
    (each) => !saysAllIsWell(each) && !(each.value === true && ROUTINE.test(each.name)),
  );
  const names = new Set(record.properties.map(({ name }) => name));
  if (kept.some(({ name }) => names.has(name))) return undefined;
  return {
    ...item,
    isList: record.isList,
    count: item.count ?? record.count,
    rel: ANY_NAME.test(wrapper.name) ? item.rel : wrapper.name,
    properties: [...record.properties, ...kept],
    absorbed: [...(item.absorbed ?? []), ...(record.absorbed ?? [])],
    links: [...item.links, ...record.links],
    actions: [...item.actions, ...record.actions],
    items: record.items,
  };
}
