import { SafeString, stockFilter } from '../nunjucks.js';
import { ITEM_BYTES } from '../runtime/budget.js';
import { ownMember } from '../runtime/members.js';
import { EscapedMarkup, escapeText } from '../runtime/output.js';
import { Pattern } from '../runtime/pattern.js';
import type { Callable, Run } from '../runtime/run.js';
import { occurrences, replace as replacePattern, replaceMatches } from '../runtime/search.js';
import {
  EscapedText,
  isEscapedText,
  isText,
  joinItems,
  keepSafety,
  keysOf,
  kindOf,
  toNumber,
  toPrimitive,
  toText,
} from '../runtime/values.js';

function requireText(run: Run, value: unknown): string {
  if (!isText(value)) throw new TypeError(`expected text, got ${kindOf(value)}`);
  return toText(run, value);
}

/** Most of Nunjucks' text filters take these three for empty text. */
const orEmpty = (value: unknown): unknown =>
  value === null || value === undefined || value === false ? '' : value;

/**
 * Nunjucks' own filter, given text and primitives only. `scratch` is what it may allocate on the way,
 * in bytes for each character.
 */
function stock(
  name: string,
  scratch: number,
  extra?: (run: Run, text: string, args: unknown[]) => number,
): Callable {
  const filter = stockFilter(name);
  return (run, value, ...args) => {
    const text = requireText(run, orEmpty(value));
    run.borrow(text.length * scratch);
    run.reserve(text.length + (extra?.(run, text, args) ?? 0));
    const result =
      args.length === 0 ? filter(value) : filter(value, ...args.map((arg) => toPrimitive(run, arg)));
    return result instanceof SafeString ? keepSafety(value, result.val) : result;
  };
}

function count(run: Run, text: string, part: string): number {
  let found = 0;
  for (let index = text.indexOf(part); index >= 0; index = text.indexOf(part, index + 1)) found++;
  run.tick(found);
  return found;
}

/** Nunjucks builds padding one character at a time. */
const paddingBytes = (run: Run, width: unknown): number =>
  Math.max(toNumber(run, width) || 0, 0) * ITEM_BYTES;

function changeCase(change: (text: string) => string): Callable {
  return (run, value) => {
    const text = typeof value === 'string' ? value : requireText(run, orEmpty(value));
    run.spend(text.length);
    run.read(text.length);
    return change(text);
  };
}

function replace(run: Run, value: unknown, old: unknown, replacement: unknown, limit: unknown = -1): unknown {
  if (old instanceof Pattern) return replacePattern(run, requireText(run, value), old, replacement, false);
  if (typeof old !== 'string' && typeof old !== 'number') return value;
  if (!isText(value) && typeof value !== 'number' && typeof value !== 'bigint') return value;
  const text = toText(run, value);
  const inserted = toText(run, replacement);
  const most = limit === -1 || old === '' ? Infinity : toNumber(run, limit);
  const matches = occurrences(run, text, toText(run, old));
  // Nunjucks puts the replacement before and after empty text.
  if (text === '' && old === '') return keepSafety(value, joinItems(run, [inserted, inserted], ''));
  return keepSafety(
    value,
    replaceMatches(run, text, matches, most, () => inserted),
  );
}

/** Nunjucks' expression for this is quadratic on tags and comments that never end. */
function removeTags(run: Run, text: string): string {
  const lastTagEnd = text.lastIndexOf('>');
  const lastCommentEnd = text.lastIndexOf('-->');
  const starts = /<\/?[a-z][a-z0-9]*\b|<!--/gi;
  let result = '';
  let copied = 0;
  for (let start = starts.exec(text); start; start = starts.exec(text)) {
    run.reserve(2 * ITEM_BYTES);
    const [end, lastEnd] = start[0] === '<!--' ? ['-->', lastCommentEnd] : ['>', lastTagEnd];
    if (lastEnd < starts.lastIndex) continue;
    result += text.slice(copied, start.index);
    copied = starts.lastIndex = text.indexOf(end, starts.lastIndex) + end.length;
  }
  return result + text.slice(copied);
}

function striptags(run: Run, value: unknown, keepLines: unknown): unknown {
  const text = requireText(run, orEmpty(value));
  run.borrow(text.length * ITEM_BYTES);
  run.reserve(text.length);
  const bare = removeTags(run, text).trim();
  if (!keepLines) return keepSafety(value, bare.replace(/\s+/g, ' '));
  const lines = bare.replace(/ +/g, ' ').replace(/^ | $/gm, '');
  return keepSafety(value, lines.replaceAll('\r\n', '\n').replace(/\n{3,}/g, '\n\n'));
}

const stockCenter = stock('center', 1, (run, _, [width]) => paddingBytes(run, width || 80));
const stockUrlize = stock('urlize', 4 * ITEM_BYTES, (_, text) => text.length * 2);

function urlencode(run: Run, value: unknown): string {
  const encode = (part: unknown): string => {
    const text = toText(run, part);
    run.borrow(text.length * 9);
    const encoded = encodeURIComponent(text);
    run.spend(encoded.length + ITEM_BYTES);
    return encoded;
  };
  if (isText(value) || typeof value === 'number' || typeof value === 'bigint') return encode(value);
  const pairs = Array.isArray(value)
    ? value.map((pair) => `${encode(ownMember(run, pair, 0))}=${encode(ownMember(run, pair, 1))}`)
    : keysOf(run, value).map((key) => `${encode(key)}=${encode(ownMember(run, value, key))}`);
  return pairs.join('&');
}

function forceescape(run: Run, value: unknown): SafeString {
  const html = escapeText(run, toText(run, value ?? ''));
  return value instanceof SafeString && !isEscapedText(value)
    ? new EscapedMarkup(html)
    : new EscapedText(html);
}

const escape: Callable = (run, value) => (value instanceof SafeString ? value : forceescape(run, value));

export const textFilters: Record<string, Callable> = {
  capitalize: stock('capitalize', 2),
  // Nunjucks prints a number without centring it.
  center: (run, value, width) =>
    isText(orEmpty(value)) ? stockCenter(run, value, width) : toText(run, value),
  e: escape,
  escape,
  forceescape,
  indent: stock('indent', ITEM_BYTES, (run, text, [width]) => {
    const padding = paddingBytes(run, width || 4);
    return padding + (padding / ITEM_BYTES) * (count(run, text, '\n') + 1);
  }),
  lower: changeCase((text) => text.toLowerCase()),
  nl2br: stock('nl2br', ITEM_BYTES, (run, text) => count(run, text, '\n') * '<br />'.length),
  replace,
  safe: (run, value) => (value instanceof SafeString ? value : new SafeString(toText(run, value ?? ''))),
  string: (run, value) => {
    if (value === null || value === undefined) throw new TypeError(`expected a value, got ${value}`);
    return keepSafety(value, toText(run, value));
  },
  striptags,
  title: stock('title', 2 * ITEM_BYTES),
  trim: (run, value) => keepSafety(value, requireText(run, value).trim()),
  truncate: stock('truncate', 1, (_run, _text, [, , end]) => (isText(end) ? end.length : 0)),
  upper: changeCase((text) => text.toUpperCase()),
  urlencode,
  urlize: (run, value, ...args) => {
    run.afford(requireText(run, value).length * 4, 'Finding links in this text');
    return stockUrlize(run, value, ...args);
  },
  wordcount: stock('wordcount', ITEM_BYTES),
};
