// Conversions. JavaScript's own would call a template's `toString` member, and would take
// exponential time, uninterrupted, on lists that hold one another.
import { SafeString } from '../nunjucks.js';
import { ITEM_BYTES } from './budget.js';
import type { Run } from './run.js';

export type Primitive = string | number | bigint | boolean | null | undefined;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

export function isText(value: unknown): value is string | SafeString {
  return typeof value === 'string' || value instanceof SafeString;
}

export function isReference(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** What `escape` gives: safe from a second escaping, but still data and not the author's markup. */
export class EscapedText extends SafeString {}

/** What `markdown` gives. Where elements cannot stand, as in an attribute, it is the text of that HTML. */
export class ConvertedHtml extends EscapedText {}

export const isEscapedText = (value: unknown): boolean => value instanceof EscapedText;

/** A tag that `truncate` has cut short would take in what follows it as attributes. */
export function withoutOpenTag(html: string): string {
  const opened = html.lastIndexOf('<');
  return opened > html.lastIndexOf('>') ? html.slice(0, opened) : html;
}

/** `text`, marked safe if `original` was. */
export function keepSafety(original: unknown, text: string): string | SafeString {
  if (original instanceof ConvertedHtml && /[<"]/.test(text)) return new ConvertedHtml(withoutOpenTag(text));
  if (isEscapedText(original)) return new EscapedText(text);
  return original instanceof SafeString ? new SafeString(text) : text;
}

/** The value as an operator sees it. Counts the time to read it. */
export function toPrimitive(run: Run, value: unknown): Primitive {
  if (value instanceof Date) return value.getTime();
  if (typeof value === 'string' || isReference(value)) return toText(run, value);
  // Long ones are slow to print and to divide.
  if (typeof value === 'bigint') run.tick(2000);
  return value as Primitive;
}

export function toNumber(run: Run, value: unknown): number {
  return typeof value === 'number' ? value : Number(toPrimitive(run, value));
}

/** What `String(value)` gives. Counts the time to read it. */
export function toText(run: Run, value: unknown): string {
  const text = typeof value === 'string' ? value : describe(run, value);
  run.read(text.length);
  return text;
}

function describe(run: Run, value: unknown): string {
  if (value instanceof SafeString) return value.val;
  if (Array.isArray(value)) return joinItems(run, value, ',');
  if (typeof value === 'function') return '[function]';
  if (isPlainObject(value)) return '[object Object]';
  return String(isReference(value) ? (value as { toString(): string }) : toPrimitive(run, value));
}

export function joinItems(run: Run, items: readonly unknown[], separator: string): string {
  run.descend(1);
  run.reserve(items.length * (ITEM_BYTES + separator.length));
  const texts = items.map((item) => {
    const text = item === null || item === undefined ? '' : toText(run, item);
    run.spend(text.length);
    return text;
  });
  run.depth--;
  return texts.join(separator);
}

/** The items that a filter goes through. An object has none, even if it has a member named `length`. */
export function itemsOf(run: Run, value: unknown): readonly unknown[] {
  if (value === null || value === undefined) throw new TypeError(`expected a list, got ${value}`);
  if (Array.isArray(value)) {
    run.borrow(value.length * ITEM_BYTES);
    return value;
  }
  if (!isText(value)) return [];
  run.borrow(value.length * ITEM_BYTES);
  return toText(run, value).split('');
}

/** The names of an object's own members. */
export function keysOf(run: Run, value: unknown): string[] {
  if (isText(value) || Array.isArray(value)) run.borrow(value.length * 2 * ITEM_BYTES);
  const keys = value === null || value === undefined ? [] : Object.keys(value);
  run.tick(keys.length * 8);
  return keys;
}

export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'a list';
  if (isText(value)) return 'text';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
