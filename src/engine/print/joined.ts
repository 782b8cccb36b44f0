// Code that a template joins from its own strings and values, as in `button(onclick="save(" ~ id ~ ")")`.
import { ITEM_BYTES, OBJECT_BYTES } from '../runtime/budget.js';
import { concatenate } from '../runtime/operators.js';
import type { Run } from '../runtime/run.js';
import { isText, toText } from '../runtime/values.js';
import { LONGEST_CODE, type OutputPiece } from './origins.js';

/** Whether these strings, written out between the values of one expression, start as code does. */
export function looksLikeCode(strings: readonly (string | undefined)[]): boolean {
  const [first = ''] = strings;
  const isUrl = /^(?:[/?&#]|https?:)/.test(first);
  const endsElement = strings.some((text = '') => /<(?:\/?script|\/style|!--)/i.test(text));
  // A colon after a capital is a label's, as in "Total: ".
  return /[\w$]\(|=|^[^A-Z:][^:]*:/.test(first) && !isUrl && !endsElement;
}

/** Joins `parts`, and remembers which of them were values. */
export function joinCode(run: Run, isOwn: readonly boolean[], parts: readonly unknown[]): string {
  const text = parts.reduce((joined: string, part) => concatenate(run, joined, part), '');
  if (text.length > LONGEST_CODE) return text;
  run.read(text.length);
  if (run.origins.joined?.has(text)) return text;
  run.spend(text.length + parts.length * (OBJECT_BYTES + ITEM_BYTES));
  const pieces = parts.map((part, index): OutputPiece => {
    const html = toText(run, part);
    if (isOwn[index] || part === undefined || part === null) return html;
    return { html, value: isText(part) || Array.isArray(part) ? html : part, hint: undefined };
  });
  (run.origins.joined ??= new Map()).set(text, pieces);
  return text;
}
