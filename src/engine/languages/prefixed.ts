import { CODE_PREFIXES } from '../../htmx/attributes.js';
import { Hcon } from './hcon.js';
import { PROSE, reserving, unicodeEscape, type Datum, type Language, type Spelled } from './language.js';
import { Script } from './script.js';

const isCode = (text: string): boolean => CODE_PREFIXES.some((prefix) => text.trimStart().startsWith(prefix));

/** JSON without its braces. htmx 2 adds them, while htmx 4 reads HCON, in which `\"` ends a string. */
class BareJson implements Language {
  constructor(private readonly script: Script) {}

  get key(): string {
    return `bare ${this.script.key}`;
  }

  read(text: string): Spelled {
    return { text, language: new BareJson(this.script.read(text).language) };
  }

  write(datum: Datum): Spelled {
    const { text, language } = this.script.write(datum.kind === 'json' ? reserving(datum, ', ') : datum);
    const safe = text.replace(/\\./g, (escape) => (escape === '\\"' ? unicodeEscape('"') : escape));
    return { text: safe, language: new BareJson(language) };
  }
}

/** The start of an attribute that htmx runs as code if it has a prefix, and otherwise takes for a `holds`. */
export class Prefixed implements Language {
  constructor(
    private readonly holds: 'question' | 'values' | 'settings',
    private readonly lead = '',
  ) {}

  get key(): string {
    return `${this.holds} ${this.lead}`;
  }

  get wantsCode(): boolean {
    return this.holds !== 'question' && this.lead === '';
  }

  read(text: string): Spelled {
    const all = (this.lead + text).trimStart();
    if (CODE_PREFIXES.some((prefix) => prefix !== all && prefix.startsWith(all)))
      return { text, language: new Prefixed(this.holds, all) };
    return { text, language: this.languageOf(all).read(all, false).language };
  }

  write(datum: Datum): Spelled {
    const { holds, lead } = this;
    const { text, kind, next } = datum;
    if (kind === 'authored' || text === '') return this.read(text);
    const makesCode = isCode(lead + text + next);
    if (holds === 'question') {
      // Neither shows in the question, and htmx knows the prefix only when it is unbroken and comes first.
      return makesCode ? { text: (lead ? '\u2060' : ' ') + text, language: PROSE } : this.read(text);
    }
    const isWhole = lead === '' && next.trim() === '';
    if (isWhole && makesCode) return this.read('{}');
    if (isWhole && (holds === 'values' || kind === 'json')) return this.read(text);
    if (makesCode) return this.read(escapeStart(text));
    return this.read(new Hcon(holds).read(lead).language.write(datum).text);
  }

  private languageOf(start: string): Language {
    if (isCode(start)) return new Script();
    if (this.holds === 'question') return PROSE;
    if (start.startsWith('{')) return new Script();
    return start.startsWith('"') ? new BareJson(new Script()) : new Hcon(this.holds);
  }
}

function escapeStart(text: string): string {
  return text.replace(/^.|\W/gs, unicodeEscape);
}
