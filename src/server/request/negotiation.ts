import type { IncomingHttpHeaders } from 'node:http';
import Negotiator from 'negotiator';
import { memoize } from '../../memoize.js';

export interface Wishes {
  /** A JSON reply is to be rendered. */
  readonly takesHtml: boolean;
  /** Nothing is wanted more than HTML. If something is, as for an image, the API gets the client's own `Accept`. */
  readonly prefersHtml: boolean;
}

export type Coding = 'gzip' | 'br' | 'identity';

/** The library's types lack this option. */
interface CodingNegotiator {
  encoding(available: string[], options: { preferred: string[] }): string | undefined;
}

const JSON_TYPES = /[\w.-]+\/(?:[\w.-]+\+)?json/gi;
// Longer than any browser's, and short enough to parse for anyone.
const MAX_HEADER = 1000;

const negotiate = (name: string, value: string): Negotiator =>
  new Negotiator({ headers: { [name]: value.slice(0, MAX_HEADER) } });

export const wishesOf = memoize((accept): Wishes => {
  if (accept.trim() === '') return { takesHtml: true, prefersHtml: true };
  // Parameters such as a charset or a version would keep a type from matching.
  const plain = accept.slice(0, MAX_HEADER).replace(/;\s*(?!q=)[\w.-]+=(?:"[^"]*"|[^;,]*)/gi, '');
  const negotiator = negotiate('accept', plain);
  const takesHtml = negotiator.mediaType(['text/html', ...(plain.match(JSON_TYPES) ?? [])]) === 'text/html';
  const favourite = negotiator.mediaType()?.toLowerCase() ?? '';
  return {
    takesHtml,
    prefersHtml: takesHtml && /^(?:text\/html|application\/xhtml\+xml|(?:text|\*)\/\*)$/.test(favourite),
  };
});

// At the same cost Brotli gives fewer bytes, so it goes first unless the client ranks it lower.
const CODINGS = ['br', 'gzip'];

export const codingFor = memoize((acceptEncoding) => {
  const negotiator: CodingNegotiator = negotiate('accept-encoding', acceptEncoding);
  return (negotiator.encoding(CODINGS, { preferred: CODINGS }) ?? 'identity') as Coding;
});

/** The first language that is a valid tag, or `''`. */
export const localeOf = memoize((acceptLanguage) => {
  for (const tag of negotiate('accept-language', acceptLanguage).languages()) {
    try {
      return new Intl.Locale(tag).baseName;
    } catch {
      continue;
    }
  }
  return '';
});

/** The coding for a page. */
export function chooseCoding(headers: IncomingHttpHeaders, isEnabled: boolean): Coding {
  // Another site could learn a page's secrets from its compressed size (BREACH), given the visitor's cookies.
  const isProbed = headers['sec-fetch-site'] === 'cross-site' && headers.cookie !== undefined;
  return isEnabled && !isProbed ? codingFor(headers['accept-encoding'] ?? '') : 'identity';
}
