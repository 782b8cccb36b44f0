import { endToEnd, first, type Headers } from '../../formats/headers.js';
import { mapHtmxUrls } from '../../htmx/reply.js';
import type { Target } from '../../upstream/upstream.js';
import type { Visit } from '../request/visit.js';
import { browserCookies } from './api-cookies.js';

const URL_HEADERS = ['location', 'content-location'];

/** The API's headers that `keep` chooses, with their URLs and cookies as the browser needs them. */
export function browserHeaders(
  visit: Visit,
  from: Target,
  sent: Headers,
  keep: (name: string) => boolean,
): Headers {
  const headers = endToEnd(sent, keep);
  if (Object.keys(headers).length === 0) return headers;
  const map = (url: string): string => mapUrl(url, from, visit);
  for (const name of URL_HEADERS) {
    const url = first(headers[name]);
    if (url !== undefined) headers[name] = map(url);
  }
  const { refresh, 'set-cookie': cookies } = headers;
  if (typeof refresh === 'string') headers.refresh = refresh.replace(/(?<=url=['"]?)[^'"]+/i, map);
  mapHtmxUrls(headers, map);
  if (cookies) headers['set-cookie'] = browserCookies(visit, from, sent, 'page');
  return headers;
}

function mapUrl(url: string, from: Target, { site, visitor }: Visit): string {
  // Header values are bytes, not text, so each byte gets an escape of its own.
  const ascii = url.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  const reference = ascii.startsWith('#') ? from.url + ascii : ascii;
  const mapped = site.mounts.href(reference, from, visitor.entrance);
  return mapped === ascii && !ascii.startsWith('/') ? url : mapped;
}
