import { unescape as unescapeQuery } from 'node:querystring';
import { PLAIN_WORD, reserving, type Datum, type Language, type Spelled } from './language.js';
import { Script } from './script.js';
import { asParsed, mayGetScheme, outlineOf } from './url-outline.js';
import { spellInUrl } from './url-parts.js';

const SCHEMES = new Set(['http', 'https', 'mailto', 'tel', 'sms', 'ftp', 'ftps', 'geo', 'urn', 'ws', 'wss']);
// Not SVG, which can hold scripts.
const INERT_DATA = /^data:image\/(?:png|gif|jpe?g|webp|avif|bmp|x-icon)[;,]/i;
const SETTLED = /^(?:[/?#]|https?:\/|mailto:|tel:)/;

function schemeOf(parsed: string): string | undefined {
  return /^([a-z][a-z\d+.-]*):/i.exec(parsed)?.[1]?.toLowerCase();
}

/** Whether data may give this URL. */
export function isAllowedUrl(url: string): boolean {
  const parsed = asParsed(url);
  const scheme = schemeOf(parsed);
  return scheme === undefined || isHarmless(scheme, parsed);
}

function isHarmless(scheme: string, parsed: string): boolean {
  return SCHEMES.has(scheme) || INERT_DATA.test(parsed);
}

/** The code of a `javascript:` URL, which a browser percent-decodes, or of htmx's `js:`. */
class ScriptUrl implements Language {
  constructor(
    private readonly script: Script,
    private readonly isDecoded: boolean,
    private readonly endsInEscape = false,
  ) {}

  get key(): string {
    return `url ${this.isDecoded} ${this.endsInEscape} ${this.script.key}`;
  }

  read(text: string): Spelled {
    const code = this.isDecoded
      ? text
          .replace(/[\t\n\r]/g, '')
          .replace(/%([0-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
      : text;
    const endsInEscape = /%[\da-f]?$/i.test(text.slice(-2));
    return { text, language: new ScriptUrl(this.script.read(code).language, this.isDecoded, endsInEscape) };
  }

  write(datum: Datum): Spelled {
    // A value that the template has percent-encoded is decoded before the script is read.
    const isEncoded = this.isDecoded && datum.kind === 'encoded' && /^[^%]*%[\da-f]{2}/i.test(datum.text);
    const value = isEncoded ? { ...datum, text: unescapeQuery(datum.text) } : datum;
    const reserved = this.endsInEscape ? `%#${value.text.charAt(0)}` : '%#';
    const { text, language } = this.script.write(reserving(value, reserved));
    // A browser shows a string that the code results in as a page of HTML.
    const isResult = this.script.key === new Script().key && text.startsWith('"');
    return { text: isResult ? `void ${text}` : text, language: new ScriptUrl(language, this.isDecoded) };
  }
}

export class Url implements Language {
  readonly key: string;

  constructor(
    private readonly outline = '',
    /** A value had a hand in its start or in its last segment, which is still open. */
    private readonly tainted = false,
  ) {
    this.key = tainted ? `!${outline}` : outline;
  }

  shortcut(text: string, isNumber: boolean, isLast: boolean): Url | undefined {
    switch (this.outline) {
      case '':
        return isLast && SETTLED.test(text) ? this : undefined;
      case '/':
      case '/p/':
      case '/p/p':
        return isNumber || PLAIN_WORD.test(text) ? IN_SEGMENT : undefined;
      case '?k=':
        return isNumber ? AFTER_PARAMETER : PLAIN_WORD.test(text) ? this : undefined;
      case '#':
        return isNumber || PLAIN_WORD.test(text) ? this : undefined;
      default:
        return undefined;
    }
  }

  read(text: string, isValue: boolean): Spelled {
    const { outline } = this;
    const tainted = this.tainted || (isValue && (text !== '' || outline === '/' || outline === '/p/'));
    // A second slash would make a host of what follows, as in `/{{ nothing }}/more`.
    const kept = outline === '/' && tainted ? text.replace(/^[\t\n\r/\\]+/, '') : text;
    const parsed = asParsed(outline + kept);
    const scheme = mayGetScheme(outline) && schemeOf(parsed);
    if (scheme && tainted && !isHarmless(scheme, parsed))
      return { text: outline === '' ? 'about:invalid#blocked' : '/#blocked', language: new Url('#') };
    if (scheme === 'javascript' || scheme === 'js') {
      const code = new ScriptUrl(new Script(), scheme === 'javascript');
      return { text, language: code.read(text.slice(text.indexOf(':') + 1)).language };
    }
    if (text === '' && tainted === this.tainted) return { text, language: this };
    const after = outlineOf(parsed, isValue);
    const isOpen =
      after === '/' || mayGetScheme(after) || (after.endsWith('.') && /^\.*$/.test(text)) || text === '';
    return { text: kept, language: new Url(after, tainted && isOpen) };
  }

  write(datum: Datum): Spelled {
    if (datum.kind === 'number' && this.outline === '?k=')
      return { text: datum.text, language: AFTER_PARAMETER };
    const text = spellInUrl(this.outline, datum);
    // In `{{ from }}..{{ to }}`, empty values would leave a segment of dots.
    const leavesDots =
      this.tainted && this.outline.startsWith('/p/.') && /^(?:$|[/?#])/.test(text + datum.next);
    return this.read(leavesDots ? `-${text}` : text, true);
  }
}

const IN_SEGMENT = new Url('/p/p');
const AFTER_PARAMETER = new Url('?k=v');
