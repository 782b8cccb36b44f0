// How much a column would tell, and how many characters wide it would be. Both go by its name and its kind of
// values, which are the same on every page of a list, as their lengths are not.
import { wordsOfName } from '../../hypermedia/naming.js';
import { memoize } from '../../memoize.js';
import type { ValueView } from '../value-view.js';
import { roleOfName } from '../values/roles.js';
import { areNumbers } from './numbers.js';
import { isDescribing, openingOfRecord } from './opening.js';
import { shortValue, textOfCell } from './short-value.js';

export interface Rating {
  worth: number;
  width: number;
  /** Of each family, such as times, one or two say enough. */
  family: string;
  /** All that it says, by which a column that repeats another is known. */
  words: string;
}

export const CELL_LENGTH = 60;
/** A longer word may be broken anywhere. */
const LONGEST_WORD = 26;
const LONGEST_PATH = 30;
const LONGEST_KEY = 7;
const WIDTH_BY_FAMILY: Record<string, number> = {
  flag: 4,
  key: 6,
  number: 7,
  image: 8,
  text: 12,
  record: 13,
  list: 14,
  time: 18,
  prose: 24,
};
const WIDTH = { constant: 9, day: 11, long: 22 };
const WORTH_BY_NAME: [RegExp, number][] = [
  [/\b(?:password|secret|token|hash|etag|sha|signature|fingerprint|uid|uuid|guid)$/, 0],
  [/^(?:node id|object|livemode|api version|resource version|generation|schema)$/, 0],
  [/^(?:status|state|phase)$/, 10],
  [/^(?:e ?mail|number|sku|amount|price|total|message|namespace)$/, 8],
  [/\b(?:status|state|priority|severity|amount|price|total|balance|quantity|stock|done|completed)$/, 7],
  [/^(?:due|due (?:date|on|at)|deadline)$/, 7],
  [/^(?:id|type|kind|role|category|currency|language|user|author|owner|user ?name|code)$/, 6],
  [/^(?:active|is active|enabled|date|created(?: at| on)?|creation timestamp)$/, 6],
  [/^(?:description|body|text|content|summary|phone|city|country|tags|labels|year|rating|version)$/, 5],
];
const WORTH_BY_FAMILY: Record<string, number> = {
  record: 5.5,
  time: 4.5,
  text: 4,
  list: 3.5,
  number: 3.5,
  key: 2.5,
  prose: 2.5,
};
const OPAQUE = /^(?=.*\d)[\w=+/:.-]{20,}$|^[\da-f]{10}…$/;

const worthOfName = memoize(
  (name: string) => WORTH_BY_NAME.find(([pattern]) => pattern.test(wordsOfName(name)))?.[1] ?? -1,
);

/** `values` are a column's, in some of the rows. `undefined` if it would tell nothing. */
export function rateColumn(
  values: readonly (ValueView | undefined)[],
  isPartial: boolean,
): Rating | undefined {
  const filled = values.find(isFilled);
  const first = filled ?? values.find(Boolean);
  const name = first?.source?.name ?? '';
  const byName = worthOfName(name);
  if (!first || byName === 0) return undefined;
  // Only its name could say that an empty column is worth its place for the sake of other pages.
  if (filled ? !isTelling(filled) : !isPartial || byName === -1) return undefined;
  const texts = values.map((value) => (isFilled(value) ? textOfCell(shortValue(value, CELL_LENGTH)) : ''));
  const isKey = /\bids?$/.test(wordsOfName(name)) && !first.source?.references;
  const family = isKey ? 'key' : areNumbers(name, values) ? 'number' : familyOf(first, name);
  const isOpaque =
    filled !== undefined &&
    texts.every(
      (text) => text === '' || (isKey ? text.length > LONGEST_KEY : family === 'text' && OPAQUE.test(text)),
    );
  let worth = byName === -1 ? (WORTH_BY_FAMILY[family] ?? 3) : byName;
  if (isOpaque) worth *= 0.25;
  // Among unlike records, a member that few of them have.
  if (values.filter(Boolean).length * 4 < values.length) worth *= 0.4;
  return { worth, width: isOpaque ? WIDTH.long : widthOf(name, family), family, words: texts.join('\n') };
}

export function hasLongWord(text: string): boolean {
  return text.length > LONGEST_WORD && text.split(' ').some((word) => word.length > LONGEST_WORD);
}

function isFilled(value: ValueView | undefined): value is ValueView {
  return value !== undefined && value.kind !== 'empty';
}

function familyOf({ kind, source }: ValueView, name: string): string {
  if (kind === 'object' || source?.references) return 'record';
  if (kind === 'yes' || kind === 'no') return 'flag';
  if (kind === 'empty') return familyOfEmpty(name, Array.isArray(source?.value));
  if (kind === 'text' || kind === 'link') return isDescribing(name) ? 'prose' : 'text';
  return kind;
}

function familyOfEmpty(name: string, isList: boolean): string {
  if (isList) return 'list';
  if (roleOfName(name) === 'time' || wordsOfName(name) === 'due') return 'time';
  if (/\b(?:amount|price|total|balance|quantity|stock|year|rating)$/.test(wordsOfName(name))) return 'number';
  return isDescribing(name) ? 'prose' : 'text';
}

function widthOf(name: string, family: string): number {
  if (family === 'time' && /\b(?:due|date|on)$/.test(wordsOfName(name))) return WIDTH.day;
  if (family === 'text' && wordsOfName(name).endsWith('mail')) return WIDTH.long;
  if (family === 'text' && /^(?:state|kind)$/.test(roleOfName(name))) return WIDTH.constant;
  return WIDTH_BY_FAMILY[family] ?? WIDTH.constant;
}

/** A bare URL, a secret, or an object that nothing names would only fill the table. */
function isTelling(value: ValueView): boolean {
  if (value.kind === 'list') return value.values.slice(0, 1).every(isTelling);
  if (value.kind === 'object')
    return (value.name ?? openingOfRecord(value.members.map((each) => each.value)).text) !== undefined;
  if (
    value.kind === 'image' ||
    value.source?.references ||
    (value.kind === 'link' && value.text !== value.url)
  )
    return true;
  const written = value.source?.value;
  if (typeof written === 'string' && /^(?:\w+:\/\/|git[@:])/.test(written)) return false;
  // The path of another record is all that Hydra says of a relation.
  if (value.kind === 'link') return value.text.length <= LONGEST_PATH;
  return !/^(?:secret|code|frame|video|audio)$/.test(value.kind);
}
