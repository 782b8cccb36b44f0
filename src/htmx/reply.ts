// What a reply can tell htmx 2 and 4.
import { first, type Headers } from '../formats/headers.js';

const URL_HEADERS = ['hx-redirect', 'hx-push-url', 'hx-replace-url'];

/** Changes every URL in the htmx headers of a reply. */
export function mapHtmxUrls(headers: Headers, mapUrl: (url: string) => string): void {
  const map = (url: string): string => (url === 'true' || url === 'false' ? url : mapUrl(url));
  for (const name of URL_HEADERS) {
    const url = first(headers[name]);
    if (url !== undefined) headers[name] = map(url);
  }
  const location = headers['hx-location'];
  if (typeof location === 'string') headers['hx-location'] = mapLocation(location, map);
}

/** It is a URL, or JSON with one as `path`. */
function mapLocation(value: string, map: (url: string) => string): string {
  if (!value.startsWith('{')) return map(value);
  return value.replace(/(?<="path"\s{0,9}:\s{0,9})"(?:[^"\\]|\\["\\/])*"/, (quoted) =>
    JSON.stringify(map(quoted.slice(1, -1).replace(/\\(.)/g, '$1'))),
  );
}

/** Has htmx load `url` in the whole window. It needs a 2xx: htmx never sees the headers of a redirect. */
export function moveWindowTo(url: string): Headers {
  return { 'hx-redirect': url };
}

export function movesWindow(headers: Headers): boolean {
  return Boolean(headers['hx-redirect']);
}
