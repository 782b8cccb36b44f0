// A small HTML tokenizer (WHATWG HTML 13.2.5) that follows a document piece by piece.
import { languageOfAttribute, languageOfElement, Role } from './contents.js';
import { apartFrom, decodeEntities, unfinishedEntity } from './entities.js';
import { escapeAttribute } from './escape.js';
import {
  extendTag,
  IN_TEXT,
  isDocument,
  RAW_TEXT_TAGS,
  ROLE_ATTRIBUTES,
  UNKNOWN,
  withInner,
} from './place.js';
import type { Place, WrittenHtml } from './place.js';

const COMMENT_END = /--!?>/g;
const UNQUOTED_END = /[\t\n\f\r >]/g;
const TAG_NAME = /[^][^\t\n\f\r />;)]*/y;
const NAME = /[^][^\t\n\f\r />=]*/y;
// Longer than any name that has a language.
const LONGEST_NAME = 48;
// Each document within another reads the same text again, and escapes it again.
const MAX_NESTING = 4;

// In `<textarea>` and its kin, an end tag whose name is in a later piece counts too: to stay there would turn the guards off.
const RAW_TEXT_ENDS = new Map(
  [...RAW_TEXT_TAGS].map((tag) => {
    const orCut = tag === 'script' || tag === 'style' ? '' : '|$';
    return [tag, new RegExp(`</(?:${tag}(?![^\\s/>])${orCut})`, 'gi')];
  }),
);

const isSpace = (character: string): boolean => ' \n\t\r\f'.includes(character);

class Scanner {
  private readonly place: Place;
  private index = 0;
  private copied = 0;
  private output = '';
  /** The current attribute or element began in this piece, so no value has been written in it. */
  private isFresh = false;

  constructor(
    start: Place,
    private readonly html: string,
    private readonly isValue: boolean,
    private readonly nesting: number,
  ) {
    this.place = withInner(start, start.inner);
  }

  finish(): WrittenHtml {
    while (this.index < this.html.length) this.step(this.html.charAt(this.index));
    return { html: this.output + this.html.slice(this.copied), place: this.place };
  }

  private step(character: string): void {
    const { place } = this;
    switch (place.mode) {
      case 'text':
        if (this.skipTo('<')) this.enter('open', 1);
        return;
      case 'comment':
        if (this.skipTo(COMMENT_END)) this.enter('text', 0);
        return;
      case 'raw':
        return this.inRawText();
      case 'open':
        if (this.html.startsWith('!--', this.index)) return this.enter('comment', 1);
        // A doctype, `<?xml` or CDATA, in which `<` opens nothing.
        if (character === '!' || character === '?') this.skipTo('>');
        return this.enter(/[a-z]/i.test(character) ? 'tagName' : 'text', 0);
      case 'tagName':
        return this.inTagName(character);
      case 'beforeValue':
        return this.beforeValue(character);
      case 'value':
        return this.inValue();
      default:
        return this.inTag(character);
    }
  }

  private inTagName(character: string): void {
    const { place } = this;
    if (isSpace(character) || character === '/' || character === '>') {
      if (!RAW_TEXT_TAGS.has(place.tag) && !ROLE_ATTRIBUTES.has(place.tag)) place.tag = '';
      this.enterTag(0);
    } else if (';)'.includes(character)) {
      // `i<n;` in a piece of script whose <script> tag is in another template.
      Object.assign(place, IN_TEXT);
    } else {
      place.tag = extendTag(place.tag, this.takeName(TAG_NAME));
    }
  }

  private inTag(character: string): void {
    const { place } = this;
    if (character === '>') {
      const content = RAW_TEXT_TAGS.has(place.tag) && {
        mode: 'raw',
        tag: place.tag,
        inner: languageOfElement(place),
      };
      Object.assign(place, IN_TEXT, content);
      this.index++;
      this.isFresh = true;
    } else if (character === '/') {
      // In SVG, `<style/>` is a whole element.
      if (this.html.charAt(this.index + 1) === '>') place.tag = '';
      this.enterTag(1);
    } else if (isSpace(character)) this.enter(place.mode === 'tag' ? 'tag' : 'afterName', 1);
    else if (character === '=' && place.mode !== 'tag') this.enter('beforeValue', 1);
    else {
      const start = place.mode === 'name' ? place.name : '';
      const more = this.takeName(NAME).toLowerCase();
      if (start !== UNKNOWN) place.name = (start + more).slice(0, LONGEST_NAME);
      place.mode = 'name';
    }
  }

  private beforeValue(character: string): void {
    const { place } = this;
    if (isSpace(character) || character === '>') {
      // After an empty unquoted value, a browser would take the next attribute for the value.
      if (place.isOwed) this.replace(this.index, this.index, '""');
      if (place.isOwed || character === '>') this.enterTag(0);
      else this.index++;
      return;
    }
    place.quote = character === '"' || character === "'" ? character : '';
    const start = (this.index += place.quote.length);
    // Most attributes are written out whole, and then their language does not matter.
    if (!this.isValue && place.tag === '' && this.skipTo(place.quote || UNQUOTED_END))
      return this.enterTag(place.quote.length);
    this.index = start;
    place.inner = languageOfAttribute(place);
    place.mode = 'value';
    place.name = '';
    place.isOwed = false;
    this.isFresh = true;
  }

  private inValue(): void {
    const { place } = this;
    const start = this.index;
    const ends = this.skipTo(place.quote || UNQUOTED_END);
    if (this.index > start && this.mustRead(ends)) {
      const html = apartFrom(place.tail, this.html.slice(start, this.index));
      const text = decodeEntities(html);
      const checked = this.readInner(text);
      const written = checked === text ? html : escapeAttribute(checked, place.quote);
      this.replace(start, this.index, written);
      place.tail = unfinishedEntity(place.tail + written);
    }
    if (!ends) return;
    if (place.inner instanceof Role) place.role = place.inner.text.trim();
    this.enterTag(place.quote.length);
  }

  private inRawText(): void {
    const { place } = this;
    const start = this.index;
    const end = RAW_TEXT_ENDS.get(place.tag) ?? COMMENT_END;
    const finishesEnd = place.tail !== '' && (place.tail + this.html.slice(0, 10)).search(end) === 0;
    const ends = finishesEnd || this.skipTo(end);
    if (this.index > start && this.mustRead(ends)) {
      const text = this.html.slice(start, this.index);
      this.replace(start, this.index, this.readInner(text));
      place.tail = /<(?:\/?[a-z]{0,6}|!-?)$/i.exec(place.tail + text.slice(-9))?.[0] ?? '';
    }
    if (ends) Object.assign(place, IN_TEXT);
  }

  private mustRead(ends: boolean): boolean {
    const { inner } = this.place;
    return !!inner && (!ends || !this.isFresh || this.isValue || inner instanceof Role);
  }

  private readInner(text: string): string {
    const { place, isValue, nesting } = this;
    if (!place.inner) return text;
    if (!isDocument(place.inner)) {
      const read = place.inner.read(text, isValue);
      place.inner = read.language;
      return read.text;
    }
    if (nesting === MAX_NESTING) throw new Error(`documents are nested more than ${MAX_NESTING} deep`);
    const read = new Scanner(place.inner, text, isValue, nesting + 1).finish();
    place.inner = read.place;
    return read.html;
  }

  private takeName(name: RegExp): string {
    const start = (name.lastIndex = this.index);
    name.test(this.html);
    this.index = name.lastIndex;
    return this.html.slice(start, Math.min(this.index, start + LONGEST_NAME));
  }

  private enter(mode: Place['mode'], length: number): void {
    this.place.mode = mode;
    this.index += length;
  }

  private enterTag(length: number): void {
    const { place } = this;
    place.name = place.quote = place.tail = '';
    place.inner = undefined;
    place.isOwed = false;
    this.enter('tag', length);
  }

  /** Moves to the next match, or to the end if there is none. */
  private skipTo(target: string | RegExp): boolean {
    let found: number;
    if (typeof target === 'string') {
      found = this.html.indexOf(target, this.index);
    } else {
      target.lastIndex = this.index;
      found = target.exec(this.html)?.index ?? -1;
    }
    this.index = found < 0 ? this.html.length : found;
    return found >= 0;
  }

  private replace(start: number, end: number, html: string): void {
    this.output += this.html.slice(this.copied, start) + html;
    this.copied = end;
  }
}

/** Follows `html` from `place`, and blocks any URL to which a value gave a scheme that is not allowed. */
export function scan(place: Place, html: string, isValue: boolean): WrittenHtml {
  return new Scanner(place, html, isValue, 0).finish();
}
