import { reserving, unicodeEscape, type Datum, type Language, type Spelled } from './language.js';
import { Script } from './script.js';

// htmx finds the end of a filter, of an event and of a handler without minding strings.
const SPLITS_TRIGGERS = '[](),;<>\'"';
const UP_TO_BRACKET = /[^\]]*\]/y;
const OUTSIDE_CODE = /->|[[,-]|[^[,-]+/y;

/** htmx's events, such as `click[ctrlKey] delay:1s, load`, and the code that may follow them after `->`. */
export class Trigger implements Language {
  constructor(
    /** The last character outside code; a comma also stands for the start, and for the spaces after one. */
    private readonly last = ',',
    /** The filter, with its opening bracket, or the handler. */
    private readonly code?: Script,
  ) {}

  get key(): string {
    return `trigger ${this.last} ${this.code?.key}`;
  }

  read(text: string): Spelled {
    let { last, code } = this;
    for (let index = 0; index < text.length;) {
      const tokens = code ? UP_TO_BRACKET : OUTSIDE_CODE;
      tokens.lastIndex = index;
      const token = tokens.exec(text)?.[0] ?? text.slice(index);
      index += token.length;
      if (code) {
        code = code.read(token).language;
        const { mode, open } = code.point;
        if (last === '[' && mode === 'code' && open === '') [last, code] = [']', undefined];
      } else if (token === '[') [last, code] = [token, new Script().read(token).language];
      else if (token === '->') [last, code] = ['>', new Script()];
      else if (last !== ',' || token.trim() !== '') last = token.slice(-1);
    }
    return { text, language: new Trigger(last, code) };
  }

  write(datum: Datum): Spelled {
    const { last, code } = this;
    if (code) {
      const { text, language } = code.write(reserving(datum, last === '[' ? SPLITS_TRIGGERS : ';>[]'));
      return datum.kind === 'authored' ? this.read(text) : { text, language: new Trigger(last, language) };
    }
    if (datum.kind === 'authored') return this.read(datum.text);
    // In place of an event it may be several events, and between words several words.
    const special = last === ',' ? /[[\]"'<>;]/g : /\s/.test(last) ? /[[\]"'<>;,]/g : /[[\]"'<>;,\s]/g;
    return this.read(datum.text.replace(special, unicodeEscape));
  }
}
