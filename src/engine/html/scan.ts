// A small HTML tokenizer (WHATWG HTML 13.2.5) that follows a document piece by piece.
import { extendName, IN_TEXT, RAW_TEXT_TAGS, UNKNOWN, type Place } from './place.js';
import { isAllowedScheme, isUnfinishedEntity, mayHideScheme, URL_ATTRIBUTES } from './urls.js';

export interface Written {
  readonly html: string;
  readonly place: Place;
}

const COMMENT_END = /--!?>/g;
const UNQUOTED_END = /[\t\n\f\r >]/g;
// An end tag whose name is in a later piece counts too: to stay in raw text by mistake would turn the guards off.
const RAW_TEXT_ENDS = new Map(
  [...RAW_TEXT_TAGS].map((tag) => [tag, new RegExp(`</(?:${tag}(?![^\\s/>])|$)`, 'gi')]),
);
// Longer than any allowed scheme, so a scheme that is cut here is refused.
const LONGEST_SCHEME = 12;

const isSpace = (character: string): boolean => ' \n\t\r\f'.includes(character);

class Scanner {
  private readonly place: Place;
  private index = 0;
  private copied = 0;
  private output = '';
  /** Where the current attribute's value starts, and whether any of it came in an earlier piece. */
  private valueStart = 0;
  private continuesScheme: boolean;

  constructor(
    start: Place,
    private readonly html: string,
    private readonly isValue: boolean,
  ) {
    this.place = { ...start };
    this.continuesScheme = !!start.scheme;
  }

  finish(): Written {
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
      case 'raw':
        if (this.skipTo(RAW_TEXT_ENDS.get(place.tag) ?? COMMENT_END)) Object.assign(place, IN_TEXT);
        return;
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
        if (place.scheme !== undefined) return this.inScheme(place.scheme, character);
        if (this.skipTo(place.quote || UNQUOTED_END)) this.enterTag(place.quote.length);
        return;
      default:
        return this.inTag(character);
    }
  }

  private inTagName(character: string): void {
    const { place } = this;
    if (isSpace(character) || character === '/' || character === '>') {
      if (!RAW_TEXT_TAGS.has(place.tag)) place.tag = '';
      this.enterTag(0);
    } else if (';)'.includes(character)) {
      // `i<n;` in a piece of script whose <script> tag is in another template.
      Object.assign(place, IN_TEXT);
    } else {
      place.tag = extendName(place.tag, character);
      this.index++;
    }
  }

  private inTag(character: string): void {
    const { place } = this;
    if (character === '>') {
      place.name = '';
      this.enter(place.tag ? 'raw' : 'text', 1);
    } else if (character === '/') {
      // In SVG, `<style/>` is a whole element.
      if (this.html.charAt(this.index + 1) === '>') place.tag = '';
      this.enterTag(1);
    } else if (isSpace(character)) this.enter(place.mode === 'tag' ? 'tag' : 'afterName', 1);
    else if (character === '=' && place.mode !== 'tag') this.enter('beforeValue', 1);
    else {
      place.name = extendName(place.mode === 'name' ? place.name : '', character);
      this.enter('name', 1);
    }
  }

  private beforeValue(character: string): void {
    const { place } = this;
    if (isSpace(character) || character === '>') {
      // After an empty unquoted value, a browser would take the next attribute for the value.
      if (place.tainted) this.replace(this.index, this.index, '""');
      if (place.tainted || character === '>') this.enterTag(0);
      else this.index++;
      return;
    }
    place.quote = character === '"' || character === "'" ? character : '';
    place.scheme = URL_ATTRIBUTES.has(place.name) ? '' : place.name === UNKNOWN ? UNKNOWN : undefined;
    place.name = '';
    place.tainted = false;
    this.enter('value', place.quote.length);
    this.valueStart = this.index;
    this.continuesScheme = false;
  }

  private inScheme(scheme: string, character: string): void {
    const { place } = this;
    place.tainted ||= this.isValue;
    const mayLead = scheme === '' || scheme === UNKNOWN;
    if (scheme.startsWith('&')) return this.inEntity(scheme + this.ahead(), true);
    if (character === '&') return this.inEntity(this.ahead(), mayLead);
    if (character === ':')
      return this.settle(scheme !== '' && !isAllowedScheme(scheme, this.ahead().slice(1)));
    if (!place.quote && isSpace(character)) return this.settle(false);
    // URL parsers drop leading control characters and spaces, and tabs and line breaks anywhere.
    const isDropped = mayLead ? character <= ' ' : '\t\n\r'.includes(character);
    if (!isDropped && !(scheme === '' ? /[a-z]/i : /[a-z\d+.-]/i).test(character)) return this.settle(false);
    if (!isDropped && scheme !== UNKNOWN)
      place.scheme = (scheme + character.toLowerCase()).slice(0, LONGEST_SCHEME);
    this.index++;
  }

  private inEntity(entity: string, mayLead: boolean): void {
    if (!isUnfinishedEntity(entity)) return this.settle(mayHideScheme(entity, mayLead));
    // In `{{ path }}&{{ query }}` the next piece could finish it.
    this.place.scheme = entity;
    this.index = this.html.length;
  }

  private settle(isRefused: boolean): void {
    const { place } = this;
    if (place.tainted && isRefused) {
      this.skipTo(place.quote || UNQUOTED_END);
      this.replace(this.valueStart, this.index, this.continuesScheme ? '/#blocked' : 'about:invalid#blocked');
    }
    place.scheme = undefined;
    place.tainted = false;
  }

  private ahead(): string {
    return this.html.slice(this.index, this.index + 32);
  }

  private enter(mode: Place['mode'], length: number): void {
    this.place.mode = mode;
    this.index += length;
  }

  private enterTag(length: number): void {
    this.place.name = this.place.quote = '';
    this.place.tainted = false;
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
export function scan(place: Place, html: string, isValue: boolean): Written {
  return new Scanner(place, html, isValue).finish();
}
