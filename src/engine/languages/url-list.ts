import type { Datum, Language, Spelled } from './language.js';
import { percentEncoded } from '../../formats/url.js';
import { Url } from './url.js';

/** `images` are URLs with sizes, as in `srcset`. `steps` are an SVG animation's, which need not be URLs at all. */
type ListKind = 'images' | 'urls' | 'steps';

/** Several URLs in one attribute. */
export class UrlList implements Language {
  constructor(
    private readonly kind: ListKind,
    /** The URL that is being written, or where the list stands outside one. */
    private readonly entry: Language | 'gap' | 'size' = 'gap',
  ) {}

  get key(): string {
    return `${this.kind} ${typeof this.entry === 'string' ? this.entry : `(${this.entry.key})`}`;
  }

  read(text: string, isValue: boolean): Spelled {
    const { kind } = this;
    let { entry } = this;
    const checked = text.replace(kind === 'steps' ? /;|[^;]+/g : /[\t\n\f\r ]+|[^\t\n\f\r ]+/g, (token) => {
      if (kind === 'steps' ? token === ';' : /^[\t\n\f\r ]/.test(token)) {
        if (typeof entry !== 'string') entry = kind === 'images' ? 'size' : 'gap';
        return token;
      }
      let lead = '';
      if (kind === 'images' && typeof entry === 'string') {
        lead = (entry === 'size' ? /^[^,]*,*/ : /^,*/).exec(token)?.[0] ?? '';
        if (lead.endsWith(',')) entry = 'gap';
        if (lead === token) return token;
      }
      const url = (typeof entry === 'string' ? new Url() : entry).read(token.slice(lead.length), isValue);
      entry = kind === 'images' && url.text.endsWith(',') ? 'gap' : url.language;
      return lead + url.text;
    });
    return { text: checked, language: new UrlList(kind, entry) };
  }

  write(datum: Datum): Spelled {
    const { kind, entry } = this;
    const isList = entry === 'gap' && (kind === 'urls' ? /^(?:$|\s)/ : /^\s*(?:$|,)/).test(datum.next);
    if (isList || kind === 'steps' || datum.kind === 'authored') return this.read(datum.text, true);
    if (entry === 'size') return this.read(datum.text.replace(/[\s,]/g, percentEncoded), true);
    const url = entry === 'gap' ? new Url() : entry;
    const { text, language } = url.write({ ...datum, next: datum.next.replace(/\s[^]*/, '') });
    return {
      text: text.replace(/[\t\n\f\r ]|^,|,$/g, percentEncoded),
      language: new UrlList(kind, language),
    };
  }
}
