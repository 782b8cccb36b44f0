import { entriesOf, isObject, type JsonObject } from '../formats/json.js';
import { memoize } from '../memoize.js';
import type { Property } from './item.js';

/** What a record is called, and the properties that say so. */
export interface RecordName {
  text: string;
  parts: [Property, ...Property[]];
  /** It may be the name of something else, as `node_name` is. */
  isGuess: boolean;
}

// Best first, and as `wordsOfName` writes them.
const NAMES = [
  /^title$/,
  /^name$/,
  /^display ?name$/,
  /^full ?name$/,
  /^label$/,
  /^(?:subject|headline)$/,
  /^(?:first|given|fore) ?name$/,
  /^(?:user ?name|login|nick ?name|screen ?name|handle)$/,
  // A Kubernetes object, for one, has its name a level down.
  /^(?:metadata|attributes|properties|fields|profile|source)$/,
  /^(?:file|host)name$|^(?!(?:last|family|middle|class|type|job|meta|seo|status|state|role) )\S+ (?:display )?(?:name|title)$/,
  /^(?:e ?mail|email address)$/,
  /^(?:caption|summary|slug)$/,
];
const FIRST_NAME = 6;
const HOLDER = 8;
const LAST_NAME = /^(?:last|family|sur) ?name$/;
const MAX_LENGTH = 120;

/** `createdAt`, `created_at` and `@CreatedAt` are all "created at". */
export const wordsOfName = memoize((name: string) =>
  name
    .slice(0, MAX_LENGTH)
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2')
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim()
    .toLowerCase(),
);

const rankOf = memoize((name: string) => NAMES.findIndex((pattern) => pattern.test(wordsOfName(name))));

export function namingOf(properties: readonly Property[], isInner = false): RecordName | undefined {
  let best: RecordName | undefined;
  let bestRank = NAMES.length;
  for (const property of properties) {
    const rank = rankOf(property.name);
    if (rank === -1 || rank >= bestRank) continue;
    const text = rank === HOLDER && !isInner ? heldName(property) : textOf(property);
    if (text === undefined) continue;
    best = { text, parts: [property], isGuess: rank > HOLDER };
    bestRank = rank;
  }
  return best && bestRank === FIRST_NAME ? withLastName(best, properties) : best;
}

/** The property by which people would know a record. Of a first and a last name, it is the first. */
export function namingProperty(properties: readonly Property[]): Property | undefined {
  return namingOf(properties)?.parts[0];
}

/** What people would call a record. */
export function nameOfRecord(properties: readonly Property[]): string | undefined {
  return namingOf(properties)?.text;
}

/** Whether an object under this name holds a record's own members. */
export function isHolder(name: string): boolean {
  return rankOf(name) === HOLDER;
}

export function membersAsProperties(record: JsonObject): Property[] {
  return entriesOf(record).map(([name, value]) => ({ name, value }));
}

/** On one line, and no longer than `length`. */
export function clipped(text: string, length: number): string {
  const start = text.slice(0, length * 4);
  const line = /\s\s|[\n\r]/.test(start) ? start.replace(/\s+/g, ' ').trim() : start;
  if (line.length <= length && start.length === text.length) return line;
  const cut = line.slice(0, length - 1).replace(/[\uD800-\uDBFF]$/, '');
  const wordEnd = cut.lastIndexOf(' ');
  return `${wordEnd > length * 0.7 ? cut.slice(0, wordEnd) : cut}…`;
}

function textOf({ value, type, references }: Property): string | undefined {
  if (typeof value !== 'string' || type === 'password' || references) return undefined;
  // An address may be the API's own, which means nothing to a visitor.
  return /^https?:\/\//i.test(value) ? undefined : clipped(value, MAX_LENGTH).trim() || undefined;
}

function heldName({ value, type }: Property): string | undefined {
  return isObject(value) && type !== 'password'
    ? namingOf(membersAsProperties(value), true)?.text
    : undefined;
}

function withLastName(first: RecordName, properties: readonly Property[]): RecordName {
  const last = properties.find(({ name }) => LAST_NAME.test(wordsOfName(name)));
  const text = last && textOf(last);
  return last && text
    ? { ...first, text: clipped(`${first.text} ${text}`, MAX_LENGTH), parts: [first.parts[0], last] }
    : first;
}
