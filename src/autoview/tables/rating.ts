// How much a column would tell, and how much room it would take. Widths are in characters.
import { wordsOfName } from '../../hypermedia/naming.js';
import { memoize } from '../../memoize.js';
import type { ValueView } from '../value-view.js';
import { openingOfRecord } from './opening.js';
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
export const LONGEST_WORD = 26;
// Longer text wraps, so it takes no more than this.
const WRAPPING_WIDTH = 30;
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
export function rateColumn(values: readonly (ValueView | undefined)[]): Rating | undefined {
  const first = values.find(isFilled);
  const name = first?.source?.name ?? '';
  const byName = worthOfName(name);
  if (!first || byName === 0 || !isTelling(first)) return undefined;
  const texts = values.map((value) => (isFilled(value) ? textOfCell(shortValue(value, CELL_LENGTH)) : ''));
  const filled = texts.filter(Boolean);
  const width = first.kind === 'image' ? 8 : widthOf(filled, WRAPPING_WIDTH);
  const isKey = /\bids?$/.test(wordsOfName(name)) && !first.source?.references;
  const family = isKey ? 'key' : familyOf(first, width);
  let worth = byName === -1 ? (WORTH_BY_FAMILY[family] ?? 3) : byName;
  if (isKey ? width > 6 : OPAQUE.test(filled[0] ?? '')) worth *= 0.25;
  if (filled.length > 2 && new Set(texts).size === 1) worth *= byName >= 8 ? 0.7 : 0.35;
  return { worth: worth * Math.sqrt(filled.length / values.length), width, family, words: texts.join('\n') };
}

/** Room for most of these texts on one line, up to `most`, and for any word in them. */
export function widthOf(texts: readonly string[], most: number): number {
  const usual = texts.map(({ length }) => length).sort((a, b) => a - b)[Math.floor(texts.length * 0.8)] ?? 0;
  return Math.max(Math.min(usual, most), Math.min(longestWord(texts), LONGEST_WORD));
}

export function longestWord(texts: readonly string[]): number {
  let longest = 0;
  for (const text of texts) {
    if (text.length > longest) for (const word of text.split(' ')) longest = Math.max(longest, word.length);
  }
  return longest;
}

function isFilled(value: ValueView | undefined): value is ValueView {
  return value !== undefined && value.kind !== 'empty';
}

function familyOf({ kind, source }: ValueView, width: number): string {
  if (kind === 'object' || source?.references) return 'record';
  if (kind === 'yes' || kind === 'no') return 'flag';
  if (kind === 'text' || kind === 'link') return width < WRAPPING_WIDTH ? 'text' : 'prose';
  return kind;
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
  if (value.kind === 'link') return value.text.length <= WRAPPING_WIDTH;
  return !/^(?:secret|code|frame|video|audio)$/.test(value.kind);
}
