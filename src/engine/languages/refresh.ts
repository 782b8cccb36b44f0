import { PROSE, type Datum, type Language, type Spelled } from './language.js';
import { percentEncoded } from '../../formats/url.js';
import { Url } from './url.js';

const BEFORE_URL = /^[\s\d.;,]*(?:url\s*=\s*)?['"]?/i;
const NO_DELAY = /^\s*(?!url\s*=)[^\s\d.;,+-]/i;

/** The content of `<meta http-equiv="refresh">`, up to where its URL starts. */
export class Refresh implements Language {
  constructor(private readonly lead = '') {}

  get key(): string {
    return `refresh ${this.lead}`;
  }

  read(text: string, isValue: boolean): Spelled {
    const all = this.lead + text;
    const length = BEFORE_URL.exec(all)?.[0].length ?? 0;
    if (/^(?:u|ur|url\s*)?$/i.test(all.slice(length)))
      return { text, language: new Refresh(all.replace(/\s+/g, ' ').replace(/^.+(?=.{16})/, '0')) };
    // A browser ignores a refresh that starts with no delay, so this is some other `<meta>`.
    if (NO_DELAY.test(all)) return { text, language: PROSE };
    const start = Math.max(length - this.lead.length, 0);
    const url = new Url().read(text.slice(start), isValue);
    return { text: text.slice(0, start) + url.text, language: url.language };
  }

  write({ text, next }: Datum): Spelled {
    // The delay must not bring a URL in place of the one that the template goes on to write.
    const isDelay = next !== '' && /^\s?[\d.]*$/.test(this.lead) && !NO_DELAY.test(this.lead + text);
    return this.read(isDelay ? text.replace(/[\s;,]/g, percentEncoded) : text, true);
  }
}
