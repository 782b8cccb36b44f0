// A link cannot set request headers, so it carries them in reserved query parameters.
import { refusal } from '../failure.js';
import { appendQuery } from '../formats/url.js';
import { type Negotiation, NEGOTIATION_HEADERS } from '../hypermedia/item.js';

const PREFIX = '_vg-';
const HEADER_TEXT = /^[\x20-\x7e]{1,1000}$/;

export function negotiationFields(negotiation: Negotiation = {}): [string, string][] {
  return Object.entries(negotiation).map(([header, value]) => [PREFIX + header, value]);
}

/** `url` with more query parameters, before its fragment. */
export function withQuery(url: string, fields: [string, string][]): string {
  return appendQuery(url, new URLSearchParams(fields).toString());
}

/** The headers that a path and query ask for, and the rest of it byte for byte. */
export function takeNegotiation(url: string): { url: string; headers: Negotiation } {
  const headers: Negotiation = {};
  const start = url.indexOf('?');
  if (start === -1 || !url.includes(PREFIX, start)) return { url, headers };
  const kept = url
    .slice(start + 1)
    .split('&')
    .filter((pair) => {
      const header = NEGOTIATION_HEADERS.find((each) => pair.startsWith(`${PREFIX}${each}=`));
      if (!header) return true;
      const value = new URLSearchParams(pair).get(PREFIX + header) ?? '';
      if (!HEADER_TEXT.test(value)) throw refusal(400, `${PREFIX}${header} must be one line of ASCII text.`);
      headers[header] = value;
      return false;
    });
  return { url: url.slice(0, start) + (kept.length > 0 ? `?${kept.join('&')}` : ''), headers };
}
