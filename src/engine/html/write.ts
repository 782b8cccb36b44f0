// Escapes a value for its place: first for the innermost language, then for each one around that.
import { reserving, type Datum } from '../languages/language.js';
import { embeddedJson } from '../languages/script.js';
import { isNamedLater, languageOfAttribute } from './contents.js';
import { apartFrom, decodeEntities, unfinishedEntity } from './entities.js';
import { escapeAttribute, escapeLikeNunjucks, numericEntity } from './escape.js';
import { isDocument, isPlain, withInner, type Place, type WrittenHtml } from './place.js';
import { scan } from './scan.js';

/** How the outermost attribute spells its text. */
type AttributeEscape = (text: string, quote: string) => string;

const isOwn = ({ kind }: Datum): boolean => kind === 'authored' || kind === 'source';

function writeInner(inner: NonNullable<Place['inner']>, datum: Datum): [string, Place['inner']] {
  if (isDocument(inner)) {
    const { html, place } = writeDatum(inner, datum);
    return [html, place];
  }
  const { text, language } = datum.kind === 'source' ? inner.read(datum.text, false) : inner.write(datum);
  return [text, language];
}

function inAttribute(place: Place, datum: Datum, escape: AttributeEscape): WrittenHtml {
  const { inner, quote, tail } = place;
  let [text, after] = [datum.text, inner];
  if (inner && isDocument(inner) && isOwn(datum)) {
    ({ html: text, place: after } = scan(inner, text, true));
  } else if (inner && !isNamedLater(place, datum.next)) {
    const next = decodeEntities(datum.next.split(quote || /[\s>]/, 1)[0] ?? '');
    [text, after] = writeInner(inner, { ...datum, next, reserved: '' });
  }
  const html = apartFrom(tail, escape(text, quote));
  return { html, place: withInner(place, after, tail && unfinishedEntity(tail + html)) };
}

function inElement(place: Place, inner: NonNullable<Place['inner']>, given: Datum): WrittenHtml {
  const { tag, tail } = place;
  const begun = (tail + given.text.slice(0, 8)).toLowerCase();
  const goesOn = (markup: string): boolean => markup.startsWith(begun) || begun.startsWith(markup);
  // After `"</` in a script, `script ` would end it without a single special character.
  const first = tail !== '' && [`</${tag}`, `<${tag}`, '<!--'].some(goesOn) ? given.text.charAt(0) : '';
  const datum = reserving(given, `<>&'"${first}`);
  if (isDocument(inner) && inner.mode === 'text' && datum.kind === 'json')
    return { html: embeddedJson(datum), place };
  const [text, after] = writeInner(inner, datum);
  if (isOwn(datum)) return scan(place, text, true);
  const html =
    first && isDocument(inner) && text.startsWith(first) ? numericEntity(first) + text.slice(1) : text;
  return { html, place: withInner(place, after, html === '' ? tail : '') };
}

export function writeDatum(
  place: Place,
  datum: Datum,
  escape: AttributeEscape = escapeAttribute,
): WrittenHtml {
  const { mode, inner } = place;
  if (mode === 'value') return inAttribute(place, datum, escape);
  if (mode === 'beforeValue') {
    if (datum.text === '') return { html: '', place: { ...place, isOwed: true } };
    return inAttribute(
      { ...place, mode: 'value', name: '', inner: languageOfAttribute(place), isOwed: false },
      datum,
      escape,
    );
  }
  if (inner) return inElement(place, inner, datum);
  const html = escapeLikeNunjucks(datum.text);
  if (isPlain(place)) return { html, place };
  // Among the attributes, text may name one, as in `{{ state }}`, but not give one a value.
  return scan(place, isOwn(datum) ? html : html.replaceAll('=', numericEntity), true);
}

/** Whether `place` is inside a string of some language, where a quote would be escaped. */
export function isInString(place: Place): boolean {
  const spell = (kind: Datum['kind']): string =>
    writeDatum(place, { text: '"\'`', kind, next: '', reserved: '' }).html;
  return spell('authored') !== spell('source');
}
