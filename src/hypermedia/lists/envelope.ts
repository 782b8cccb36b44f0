// What a reply is about, where it wraps that in something: a list with its bookkeeping, or one record.
import { copyWith } from '../../formats/copy-with.js';
import { isObject } from '../../formats/json.js';
import type { Item, Property } from '../item.js';
import { isAboutList, type PageFacts } from './bookkeeping.js';
import { findList } from './find-list.js';
import { ANY_NAME, PAYLOAD, ROUTINE, saysAllIsWell } from './wrapper-names.js';
import { fromJson, isPlainJson } from '../plain.js';

export interface Subject extends Item {
  /** The properties that it had before it was taken out of its envelope. */
  envelope?: Property[];
  /** What the envelope of a list says about it. */
  facts?: PageFacts;
}

const MAX_WRAPPERS = 3;

/** The list or the record that `item` only wraps, or else `item`. A description may say that it `isList`. */
export function subjectOf(item: Item, isList = false): Subject {
  let subject: Subject = item;
  for (let depth = 0; depth <= MAX_WRAPPERS; depth++) {
    const list = findList(subject, isList);
    const inner = list ?? (depth < MAX_WRAPPERS ? recordIn(subject) : undefined);
    subject = inner ?? subject;
    if (list || !inner) break;
  }
  if (subject === item) return item;
  const absorbed = [...(subject.absorbed ?? []), ...item.properties];
  const rel = ANY_NAME.test(subject.rel ?? '') ? undefined : subject.rel;
  return copyWith(subject, { rel, absorbed, envelope: item.properties });
}

/** The record in `{"article": {…}}`, or in `{"data": {…}}` whatever else came with it. */
function recordIn(item: Item): Item | undefined {
  const { label, items, properties, problem } = item;
  if (label !== undefined || problem || items.length > 0 || !properties.every(isPlainJson)) return undefined;
  const records = properties.filter(({ name, value }) => isObject(value) && !isAboutList(name));
  const wrapper = records.length === 1 ? records[0] : records.find(({ name }) => PAYLOAD.test(name));
  // A key with a digit in it, or in capitals, is data, which the heading would lose.
  if (!wrapper || !/^(?=.*\p{Ll})[\p{L}_-]+$/u.test(wrapper.name)) return undefined;
  // Nor has a heading room for two names.
  if (![item.rel ?? 'data', wrapper.name].some((name) => ANY_NAME.test(name))) return undefined;
  const beside = properties.filter((each) => each !== wrapper);
  const isIncidental = ({ name, value }: Property): boolean =>
    ANY_NAME.test(wrapper.name)
      ? ROUTINE.test(name) || isObject(value) || Array.isArray(value)
      : /^(?:ok|success|_?meta)$/.test(name);
  if (!beside.every(isIncidental)) return undefined;
  const record = fromJson(wrapper.value);
  const kept = beside.filter((each) => !saysAllIsWell(each));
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
