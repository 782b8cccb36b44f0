// Turns values into HTML, and pays for it.
import { numberText } from '../../formats/number-text.js';
import { escapeLikeNunjucks } from '../html/escape.js';
import { SafeString } from '../nunjucks.js';
import type { Run } from './run.js';
import { ConvertedHtml, EscapedText, toText } from './values.js';

// Escaping more than this at once could outgrow the budget, or overrun the clock, before either is looked at.
const CHUNK = 16_384;

/** What `forceescape` makes of safe text: the template's own code, ready for an attribute. */
export class EscapedMarkup extends EscapedText {}

export function escapeInChunks(run: Run, text: string, escape: (chunk: string) => string): string {
  let html = '';
  for (let start = 0; start < text.length; start += CHUNK) {
    const chunk = text.slice(start, start + CHUNK);
    const escaped = escape(chunk);
    run.reserve(escaped.length);
    html += escaped;
  }
  return html;
}

export function escapeText(run: Run, text: string): string {
  const { length } = text;
  if (length > CHUNK) return escapeInChunks(run, text, escapeLikeNunjucks);
  const html = escapeLikeNunjucks(text);
  // Each entity is a piece of its own until the page is made flat.
  run.spend(html === text ? length : html.length + (html.length - length) * 4);
  run.read(length);
  return html;
}

/** Finished HTML, such as an include's or a slot's. */
export function markup(run: Run, html: string): string {
  run.spend(html.length);
  return html;
}

/** `{{ value }}` where escaping is all that is needed. */
export function print(run: Run, value: unknown): string {
  if (typeof value === 'string') return escapeText(run, value);
  if (typeof value === 'number') return numberText(value);
  if (value === undefined || value === null) return '';
  return value instanceof SafeString ? markup(run, value.val) : escapeText(run, toText(run, value));
}

/** The same where it may stand between quotes, which the quotes of converted text must not end. */
export function printQuoted(run: Run, value: unknown, quote: string): string {
  if (quote === '' || !(value instanceof SafeString)) return print(run, value);
  return value instanceof ConvertedHtml ? escapeText(run, value.val) : markupQuoted(run, value.val, quote);
}

/** Finished HTML may have converted text in it. A quote within a tag is never meant to end the attribute around it. */
export function markupQuoted(run: Run, html: string, quote: string): string {
  if (quote !== '"') return markup(run, html);
  run.read(html.length);
  const first = html.indexOf('"');
  return first > 0 && html.lastIndexOf('<', first) > html.lastIndexOf('>', first)
    ? escapeInChunks(run, html, (chunk) => chunk.replaceAll('"', '&quot;'))
    : markup(run, html);
}
