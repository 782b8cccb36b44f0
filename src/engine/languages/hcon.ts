import { CODE_PREFIXES } from '../../htmx/attributes.js';
import { escapeEach, unicodeEscape, type Datum, type Language, type Spelled } from './language.js';

type HconMode = 'gap' | 'key' | 'beforeValue' | 'value' | '"' | "'" | '<';

const SEPARATORS = /[\s,"'<]/g;

function modeAfter(mode: HconMode, character: string): HconMode {
  if (mode === '"' || mode === "'") return character === mode ? 'key' : mode;
  if (mode === '<') return character === '>' ? 'key' : mode;
  if (/[\s,]/.test(character)) return mode === 'beforeValue' && character !== ',' ? mode : 'gap';
  if (mode === 'value') return mode;
  if (mode !== 'key' && (character === '"' || character === "'")) return character;
  if (mode === 'beforeValue') return character === '<' ? character : 'value';
  return character === ':' ? 'beforeValue' : 'key';
}

/** A string has no escapes, but htmx reads what is in it as JSON if it can. */
const asJson = (text: string): string => `"${escapeEach(text, '"\'\\', unicodeEscape)}"`;

/** htmx's notation for settings and values, such as `swap:1s title:'A b'`. */
export class Hcon implements Language {
  constructor(
    private readonly holds: 'values' | 'settings',
    private readonly mode: HconMode = 'gap',
    private readonly hasJustOpened = false,
  ) {}

  get key(): string {
    return `hcon ${this.holds} ${this.mode} ${this.hasJustOpened}`;
  }

  read(text: string): Spelled {
    let { mode, hasJustOpened } = this;
    // The budget charges for punctuation, so a word must be one step.
    for (const [character] of text.matchAll(/\W|(?<!\w)\w/g)) {
      const after = modeAfter(mode, character);
      hasJustOpened = mode === 'beforeValue' && after === "'";
      mode = after;
    }
    return { text, language: new Hcon(this.holds, mode, hasJustOpened) };
  }

  write(datum: Datum): Spelled {
    return this.read(this.spell(datum));
  }

  private spell({ text, kind, next }: Datum): string {
    const { mode } = this;
    if (mode === '<') return text.replace(/[/>]/g, unicodeEscape);
    if (mode === '"' || mode === "'") {
      const isWhole = this.hasJustOpened && next.startsWith("'");
      if (isWhole && kind !== 'json' && /['"]|^\s|\s$/.test(text)) return asJson(text);
      return text.replaceAll(mode, unicodeEscape);
    }
    if (kind === 'authored') return text;
    const standsAlone = /^(?:$|[\s,])/.test(next);
    if (mode === 'beforeValue' && standsAlone && !/^[^\s,"'<[{]+$/.test(text))
      return `'${kind === 'json' ? text.replaceAll("'", unicodeEscape) : asJson(text)}'`;
    if (mode === 'gap' && !/^\s*:/.test(next) && this.mayBeList(text)) return text;
    const word = text.replace(SEPARATORS, unicodeEscape);
    return mode === 'gap' || mode === 'key' ? word.replaceAll(':', unicodeEscape) : word;
  }

  /** Settings can name an action to run or HTML to show, which data must not do. */
  private mayBeList(text: string): boolean {
    if (this.holds === 'values') return !/["'<]/.test(text);
    return !/[<\\]/.test(text) && !CODE_PREFIXES.some((prefix) => text.includes(prefix));
  }
}
