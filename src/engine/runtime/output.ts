// Turns values into HTML, and pays for it.
import { escapeLikeNunjucks, numericEntity } from '../html/escape.js';
import { isPlain, type Place } from '../html/place.js';
import { scan, type Written } from '../html/scan.js';
import { SafeString } from '../nunjucks.js';

import type { Run } from './run.js';
import { isEscapedText, toText } from './values.js';

// Escaping more than this at once could outgrow the budget, or overrun the clock, before either is looked at.
const CHUNK = 16_384;
const SETTLED_URL = /^(?:[/?#]|https?:\/)/;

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
  if (typeof value === 'number') return `${value}`;
  if (value === undefined || value === null) return '';
  return value instanceof SafeString ? markup(run, value.val) : escapeText(run, toText(run, value));
}

function encode(run: Run, html: string, characters: RegExp): string {
  return escapeInChunks(run, html, (chunk) => chunk.replace(characters, numericEntity));
}

function follow(run: Run, place: Place, html: string, isValue: boolean): Written {
  run.afford(html.length * 2 + 16, 'Checking this markup');
  return scan(place, html, isValue);
}

/** `{{ value }}` inside a tag: at the start of a URL, in an unquoted value, or among the attributes. */
export function printAt(run: Run, place: Place, value: unknown): Written {
  const { mode, tag, name, quote, scheme } = place;
  const isMarkup = value instanceof SafeString;
  let html = print(run, value);
  if (isPlain(place)) return { html, place };
  if (mode === 'value' && quote) {
    run.read(html.length);
    if (scheme === '' && SETTLED_URL.test(html)) {
      return { html, place: { mode, tag, name, quote, scheme: undefined, tainted: false } };
    }
  } else if (mode === 'value' || mode === 'beforeValue') {
    if (html === '') return { html, place: mode === 'value' ? place : { ...place, tainted: true } };
    const bringsQuotes = isMarkup && mode === 'beforeValue' && /^["']/.test(html);
    if (!bringsQuotes) html = encode(run, html, /[\t\n\f\r "'<=>`]/g);
  } else if (!isMarkup || isEscapedText(value)) {
    // Text may name an attribute, as in `{{ "checked" if done }}`, but not give one a value.
    html = encode(run, html, /=/g);
  }
  return follow(run, place, html, true);
}

/** The template's own text, where what it means depends on what was written before it. */
export function writeAt(run: Run, place: Place, html: string): Written {
  return follow(run, place, html, false);
}
