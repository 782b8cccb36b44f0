import { endToEnd, first, type Headers, lines } from '../../formats/headers.js';
import { isUnder, pathOf, withoutLastSlash } from '../../formats/url.js';
import { mapHtmxUrls } from '../../htmx/reply.js';
import { sharesSession } from '../../routing/access.js';
import type { Mounts } from '../../routing/mounts.js';
import type { Target } from '../../upstream/upstream.js';

const URL_HEADERS = ['location', 'content-location'];

/** The API's headers that `keep` chooses, with their URLs and cookie paths as the browser needs them. */
export function browserHeaders(
  from: Target,
  sent: Headers,
  mounts: Mounts,
  keep: (name: string) => boolean,
): Headers {
  const headers = endToEnd(sent, keep);
  const map = (url: string): string => mapUrl(url, from, mounts);
  for (const name of URL_HEADERS) {
    const url = first(headers[name]);
    if (url !== undefined) headers[name] = map(url);
  }
  const { refresh, 'set-cookie': cookies } = headers;
  if (typeof refresh === 'string') headers.refresh = refresh.replace(/(?<=url=['"]?)[^'"]+/i, map);
  mapHtmxUrls(headers, map);
  if (cookies) headers['set-cookie'] = browserCookies(from, sent, mounts);
  return headers;
}

function mapUrl(url: string, from: Target, mounts: Mounts): string {
  // Header values are bytes, not text, so each byte gets an escape of its own.
  const ascii = url.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  return mounts.toBrowser(ascii, from) ?? url;
}

/** For a source, which the browser did not ask for: a cookie with no path would otherwise get the page's. */
export function sourceCookies(from: Target, sent: Headers, mounts: Mounts): string[] {
  const folder = pathOf(from.path).replace(/\/[^/]*$|;.*/, '') || '/';
  const scoped = lines(sent['set-cookie']).map((cookie) =>
    /;\s*path\s*=\s*\//i.test(cookie) ? cookie : `${cookie}; Path=${folder}`,
  );
  return browserCookies(from, { 'set-cookie': scoped }, mounts);
}

function browserCookies(from: Target, sent: Headers, mounts: Mounts): string[] {
  return lines(sent['set-cookie']).map((cookie) => {
    const [pair = '', ...attributes] = cookie.split(';');
    const mapped = attributes
      .filter((attribute) => !/^\s*domain\s*(?:=|$)/i.test(attribute))
      .map((attribute) => {
        const path = /^\s*path\s*=\s*(\/.*)$/i.exec(attribute)?.[1]?.trim();
        return path === undefined ? attribute : ` Path=${cookiePath(pair, path, from, mounts)}`;
      });
    return [pair, ...mapped].join(';');
  });
}

/** A cookie stays within its upstream's mount, so that other upstreams are not sent it. */
function cookiePath(pair: string, path: string, { upstream }: Target, { prefix }: Mounts): string {
  const { basePath, mount } = upstream;
  // Browsers refuse a `__Host-` cookie with any other path, and a shared session is for every page.
  if (path === '/' && (sharesSession(upstream) || /^\s*__Host-/i.test(pair))) return path;
  const inside = withoutLastSlash(path);
  if (isUnder(basePath, inside)) return prefix + mount || '/';
  return prefix + mount + (isUnder(inside, basePath) ? path.slice(basePath.length) : path);
}
