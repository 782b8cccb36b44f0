import { parse } from 'parse5';
import { CONTROL, endingHints } from '../formats/field-name.js';
import { attribute, formsOf } from '../server/forms/find-form.js';

/** A word on each field of a page's JSON forms whose name ends in what is no type. */
export function formHints(html: string): string[] {
  if (!html.includes(CONTROL.encoding)) return [];
  const hints = formsOf(parse(html)).flatMap(({ controls }) =>
    endingHints(controls.flatMap((control) => attribute(control, 'name') ?? [])),
  );
  return [...new Set(hints)];
}
