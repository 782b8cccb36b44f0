// What generated code calls where HTML's escaping is not all that is needed. The commonest values end here.
import { isDocument, isUnquoted, withInner, type Place, type WrittenHtml } from '../html/place.js';
import { Url } from '../languages/url.js';
import { escapeText, print } from '../runtime/output.js';
import type { Run } from '../runtime/run.js';
import { isMarkup, type Hint } from './origins.js';
import { printShown } from './shown.js';

/** What the compiler knows of one `{{ value }}`. */
export interface ValueSite {
  readonly hint: Hint;
  /** The start of the template's next text. */
  readonly next: string;
  /** That text follows directly and ends the attribute or element. */
  readonly isLast: boolean;
}

/** `{{ value }}` in a tag, a script or a style. */
export function printAt(
  run: Run,
  place: Place,
  value: unknown,
  { hint, next, isLast }: ValueSite,
): WrittenHtml {
  const { inner } = place;
  const isNumber = typeof value === 'number';
  const isSimple =
    (isNumber || (typeof value === 'string' && !run.origins.isCapture(value))) && hint !== 'captured';
  if (isSimple && inner && !isDocument(inner) && !place.tail && !isUnquoted(place)) {
    const text = `${value}`;
    const after = inner.shortcut?.(text, isNumber, isLast);
    if (after) {
      const html = isNumber ? text : escapeText(run, text);
      return { html, place: isLast || after === inner ? place : withInner(place, after) };
    }
  }
  return printShown(run, place, { value, hint, next, piecesOf: (text) => run.piecesOf(text) });
}

/** The same for a value that ends its attribute or element, such as the id in a link, after which the place is known. */
export function printLast(run: Run, place: Place, value: unknown, site: ValueSite): string {
  const { inner, tail } = place;
  if (inner instanceof Url && tail === '' && site.hint === undefined) {
    if (typeof value === 'number' && inner.shortcut('', true, true)) return `${value}`;
    if (typeof value === 'string' && inner.shortcut(value, false, true) && !run.origins.isCapture(value))
      return escapeText(run, value);
  }
  // Such as a whole library that is included in its script: with no value in it or after it, it need not be read.
  if (place.mode === 'raw' && isMarkup(value) && !run.isJson(value.val)) {
    const pieces = run.piecesOf(value.val) ?? [];
    if (pieces.every((piece) => typeof piece === 'string')) return print(run, value);
  }
  return printAt(run, place, value, site).html;
}
