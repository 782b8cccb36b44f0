// Pays for following and escaping HTML, neither of which can be interrupted.
import { escapeAttribute } from '../html/escape.js';
import type { Place, WrittenHtml } from '../html/place.js';
import { scan } from '../html/scan.js';
import { writeDatum } from '../html/write.js';
import type { Datum } from '../languages/language.js';
import type { Run } from '../runtime/run.js';

// What one character may grow to: an escape, whose backslash becomes an entity, in a document within another.
const BYTES_PER_ESCAPE = 24;
const STEPS_PER_ESCAPE = 16;
const SHORT = 1000;

/** How many of its characters may be syntax, at most. */
function countPunctuation(text: string): number {
  if (text.length < SHORT) return text.length;
  let count = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const letter = code | 32;
    if ((letter < 97 || letter > 122) && (code < 48 || code > 57)) count++;
  }
  return count;
}

export function follow(run: Run, place: Place, html: string, isValue: boolean): WrittenHtml {
  run.afford(html.length * 2 + countPunctuation(html) * STEPS_PER_ESCAPE + 16, 'Checking this markup');
  return scan(place, html, isValue);
}

export function escapeAt(
  run: Run,
  place: Place,
  value: Omit<Datum, 'reserved'>,
  escape = escapeAttribute,
): WrittenHtml {
  const { text, kind, next } = value;
  run.read(text.length + 256);
  // In a script, JSON keeps nearly all of its punctuation.
  const escapes = kind === 'json' && place.mode === 'raw' ? text.length >> 3 : countPunctuation(text);
  run.borrow(text.length + escapes * BYTES_PER_ESCAPE);
  run.afford(escapes * STEPS_PER_ESCAPE, 'Escaping this text');
  const written = writeDatum(place, { text, kind, next, reserved: '' }, escape);
  run.spend(written.html.length);
  return written;
}
