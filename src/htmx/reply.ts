// What a reply can tell htmx 2 and 4.
import { first, type Headers } from '../formats/headers.js';
import { encodeUnsafe } from '../formats/url.js';
import { NOTHING } from './markup.js';

const URL_HEADERS = ['hx-redirect', 'hx-push-url', 'hx-replace-url'];
// A `key:value` of htmx 4's options. Each is matched, so that a `path:` inside another's value is passed over.
const OPTION = /(?<=^|[\s,])("[^"]+"|'[^']+'|[^\s,:]+)\s*:\s*("[^"]*"|'[^']*'|<.+?\/>|[^\s,]+)/g;

/** Changes every URL in the htmx headers of a reply. */
export function mapHtmxUrls(headers: Headers, mapUrl: (url: string) => string): void {
  const map = (url: string): string => (url === 'true' || url === 'false' ? url : mapUrl(url));
  for (const name of URL_HEADERS) {
    const url = first(headers[name]);
    if (url !== undefined) headers[name] = map(url);
  }
  const location = headers['hx-location'];
  if (typeof location === 'string') {
    headers['hx-location'] = (location.startsWith('{') ? mapJson : mapOptionsOrUrl)(location, map);
  }
}

function mapJson(value: string, map: (url: string) => string): string {
  try {
    const options = JSON.parse(value) as { path?: unknown };
    if (typeof options.path !== 'string') return value;
    // What is not ASCII is either the header's own bytes, which `map` expects, or was written as `\u` escapes.
    const path = map(/[\x80-\xff]/.test(value) ? options.path : encodeUnsafe(options.path));
    return JSON.stringify({ ...options, path }).replace(
      /[\x7f-\uffff]/g,
      (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  } catch {
    return value;
  }
}

function mapOptionsOrUrl(value: string, map: (url: string) => string): string {
  const unquoted = (text: string): string => text.replace(/^(["'])(.*)\1$/, '$2');
  let hasPath = false;
  const mapped = value.replace(OPTION, (option, key: string, url: string) => {
    if (unquoted(key) !== 'path') return option;
    hasPath = true;
    const path = map(unquoted(url)).replaceAll('"', '%22');
    return url !== unquoted(url) || /[\s,]/.test(path) ? `path:"${path}"` : `path:${path}`;
  });
  return hasPath ? mapped : map(value);
}

/** Has htmx load `url` in the whole window. It needs a 2xx: htmx never sees the headers of a redirect. */
export function moveWindowTo(url: string): Headers {
  return { 'hx-redirect': url };
}

/** Whether htmx will load something else, and show nothing of this reply. */
export function leadsAway(headers: Headers): boolean {
  return Boolean(headers['hx-redirect'] ?? headers['hx-location']) || headers['hx-refresh'] === 'true';
}

/** Whether a header of this name can make htmx do that. */
export function isLeadingAway(name: string): boolean {
  return /^hx-(?:redirect|location|refresh)$/.test(name);
}

/** For a fragment whose main part is `NOTHING`: has htmx leave that out, and so swap in nothing at all. */
export function withoutStandIn(html: string): Headers | undefined {
  return html.startsWith(NOTHING) ? { 'hx-reselect': ':not(*)' } : undefined;
}
