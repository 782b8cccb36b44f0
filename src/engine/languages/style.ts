import { escapeEach, type Datum, type Language, type Spelled } from './language.js';
import { Url } from './url.js';

interface StylePoint {
  mode: 'code' | '"' | "'" | 'url' | 'comment';
  /** The last characters of code, without repeated spaces. */
  recent: string;
  /** The first half of an escape, or of a comment's start or end. */
  tail: string;
  /** The URL that the string or `url()` holds. */
  url: Language | undefined;
}

const TOKENS: Readonly<Record<StylePoint['mode'], RegExp>> = {
  code: /\\[^]?|\/\*|\/$|["'(]/g,
  '"': /\\[^]?|["\n]/g,
  "'": /\\[^]?|['\n]/g,
  url: /\\[^]?|["')]/g,
  comment: /\*\/|\*$/g,
};
// With a digit, it cannot be the name of a function that loads a URL.
const WORD_OR_COLOUR = /^(?:#\w+|\d[\w.%]*)$/;
const QUANTITY = /^(?:\d+(?:\.\d+)?|\.\d+)(?:%|[a-z]*)$/;
const BEFORE_URL = /(?:(?:url|src|image-set)\(|@import) ?$/i;
const PUNCTUATION = ' !"#$%&\'()*+,./:;<=>?@[\\]^`{|}~';
// No browser runs an image or a font that a style names.
const STYLE_DATA = /^data:(?:image|font)\//i;

const styleEscape = (character: string): string => `\\${character.charCodeAt(0).toString(16)} `;

function isBalanced(code: string): boolean {
  let depth = 0;
  for (const [bracket] of code.matchAll(/[()]/g)) if ((depth += bracket === '(' ? 1 : -1) < 0) return false;
  return depth === 0;
}

/** Whether it is only words, numbers, colours, names in quotes, and functions that load nothing. */
function isInert(text: string, mayDeclare: boolean): boolean {
  const code = text.replace(/"[\p{L}\d .,-]*"|'[\p{L}\d .,-]*'/gu, '_');
  if (!mayDeclare && code.includes(';')) return false;
  if (/[^\w\s#%.,:;!+*/()\xA0-\uFFFF-]|\/\*|^\*|\/$/.test(code)) return false;
  return !/(?:url|src|image|image-set|expression)\(/i.test(code) && isBalanced(code);
}

/** CSS. */
export class Style implements Language {
  readonly key: string;
  private afterWord: Style | undefined = undefined;

  constructor(
    /** It is a `style` attribute, which holds declarations and no rules. */
    private readonly isInline: boolean,
    private readonly point: Readonly<StylePoint> = { mode: 'code', recent: '', tail: '', url: undefined },
  ) {
    this.key = `style ${isInline} ${point.mode} ${point.recent} ${point.tail} ${point.url?.key}`;
  }

  get wantsCode(): boolean {
    return this.point.mode === 'code';
  }

  shortcut(text: string, isNumber: boolean): Style | undefined {
    const { mode, tail, recent } = this.point;
    if (mode !== 'code' || tail !== '' || !(isNumber || WORD_OR_COLOUR.test(text))) return undefined;
    return recent === '0'
      ? this
      : (this.afterWord ??= new Style(this.isInline, { ...this.point, recent: '0' }));
  }

  read(piece: string): Spelled {
    const text = this.point.tail + piece;
    const point = { ...this.point, tail: '' };
    let checked = '';
    for (let index = 0; index < text.length;) {
      const tokens = TOKENS[point.mode];
      tokens.lastIndex = index;
      const found = tokens.exec(text);
      const token = found?.[0] ?? '';
      let passed = text.slice(index, found?.index);
      index += passed.length + token.length;
      if (point.mode === 'code')
        point.recent = (point.recent + passed + token).replace(/\s+/g, ' ').slice(-16);
      else if (point.url) ({ text: passed, language: point.url } = point.url.read(passed, false));
      checked += passed + token;
      if (/^[\\/*]$/.test(token)) point.tail = token;
      else if (token !== '' && !token.startsWith('\\')) turn(point, token);
    }
    return { text: checked.slice(this.point.tail.length), language: new Style(this.isInline, point) };
  }

  write(datum: Datum): Spelled {
    const { mode, tail, url } = this.point;
    // A backslash just before the value would take the first character of it.
    const lead = tail === '\\' ? '\\' : '';
    if (mode === 'code') {
      if (this.mayStand(datum)) return this.read(lead + datum.text);
      // As one name it is the right id or class, and as a property's value it is ignored.
      const name = escapeEach(datum.text, PUNCTUATION + datum.reserved, styleEscape);
      return { text: lead + name, language: this.read(`${lead}a`).language };
    }
    const next = datum.next.replace(/\s?["')][^]*/, '');
    const isData = url?.key === '' && STYLE_DATA.test(datum.text);
    const inner = isData ? { text: datum.text, language: new Url('#') } : url?.write({ ...datum, next });
    const special = { comment: tail ? '*/' : '*', url: ' "\'()\\', '"': '"\\', "'": "'\\" }[mode];
    const text = lead + escapeEach(inner?.text ?? datum.text, special + datum.reserved, styleEscape);
    const point = { ...this.point, tail: text ? '' : tail, url: inner?.language };
    return { text, language: new Style(this.isInline, point) };
  }

  private mayStand({ text, kind, next }: Datum): boolean {
    const { recent } = this.point;
    if (kind === 'authored') return true;
    const mayDeclare = (this.isInline ? /(?:^|;) ?$/ : /[{;] ?$/).test(recent) && !/^\s?:/.test(next);
    const continuesName = /[\w#.@-]$/.test(recent);
    // After `#item-` a comma would add a selector, and after `ur` a bracket could load a URL.
    return continuesName
      ? /^[\w\xA0-\uFFFF-]*$/.test(text) ||
          QUANTITY.test(recent.slice(-1).replace(/\D/, '') + text) ||
          (this.isInline && /^\s/.test(text) && isInert(text, false))
      : isInert(text, mayDeclare) && !(BEFORE_URL.test(recent) && /["']/.test(text));
  }
}

function turn(point: StylePoint, token: string): void {
  const { mode, recent } = point;
  if (token === '(') {
    if (/url\($/i.test(recent)) Object.assign(point, { mode: 'url', url: new Url() });
  } else if (token === '/*') {
    Object.assign(point, { mode: 'comment', recent: recent.replace(/\/?\/\*$/, ' ') });
  } else if (mode === 'code' || (mode === 'url' && token !== ')')) {
    const holdsUrl = mode === 'url' || BEFORE_URL.test(recent.slice(0, -1));
    Object.assign(point, { mode: token, url: holdsUrl ? new Url() : undefined });
  } else {
    Object.assign(point, { mode: 'code', url: undefined, recent: mode === 'comment' ? recent : ')' });
  }
}
