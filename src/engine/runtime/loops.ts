import { SafeString } from '../nunjucks.js';
import { ITEM_BYTES } from './budget.js';
import type { Run } from './run.js';
import { keysOf, toText } from './values.js';

const ANYTHING = /^/;

/** What `for item in value` goes through. */
export function sequenceOf(run: Run, value: unknown): ArrayLike<unknown> {
  if (Array.isArray(value)) return value;
  if (typeof value === 'string') return toText(run, value);
  if (value instanceof SafeString) {
    run.reserve(value.length * ITEM_BYTES);
    return Array.from(value.val);
  }
  // From a user's filter.
  return value instanceof Map || value instanceof Set ? run.own([...value]) : [];
}

/** The keys that `for key, item in value` goes through, or `undefined` if it unpacks a sequence. */
export function loopKeysOf(run: Run, value: unknown): string[] | undefined {
  if (Array.isArray(value) || value instanceof SafeString || value instanceof Map || value instanceof Set)
    return;
  return keysOf(run, value);
}

/** `loop` as a value. One object serves all the turns of a loop. */
export function advanceLoop(loop: Record<string, unknown>, index: number, length: number): object {
  loop.index = index + 1;
  loop.index0 = index;
  loop.revindex = length - index;
  loop.revindex0 = length - index - 1;
  loop.first = index === 0;
  loop.last = index === length - 1;
  loop.length = length;
  return loop;
}

/** The same text, in one piece. V8 joins the pieces of any text that an expression is matched against. */
export function flattened(text: string): string {
  ANYTHING.test(text);
  return text;
}
