// A browser sends a cookie with `Path=/` to every mount, and says nothing of who set it. So such a cookie gets a
// companion, which names its owner. The cookie itself stays as it is, for the scripts that read it.
import { hash } from 'node:crypto';
import type { Upstream } from '../upstream/upstream.js';
import { sharesSession } from './access.js';

const COMPANION = '_vg-owner-';
// Every name that `session/jar.ts` gives. A browser sends `=name=value`, a cookie with no name, as `name=value`.
const SESSION_COOKIE = /^[\s=]*(?:__Host-Http-)?viewgate-(?:session|login|return|refused)\b/i;
// Each costs a hash on every call of a page. A browser keeps no more than 180 for a site.
const MAX_COOKIES = 400;
// Of name and value together (RFC 6265bis section 5.6).
const MAX_COOKIE_BYTES = 4096;

/** The `Set-Cookie` of the companion. With the same attributes, it lives and travels as the cookie does. */
export function companionOf(pair: string, attributes: readonly string[], owner: Upstream): string {
  const name = COMPANION + digest(partsOf(pair)[0]);
  const kept = attributes.filter((attribute) => !/^\s*httponly\s*$/i.test(attribute));
  return [`${name}=${digest(owner.mount)}.${fingerprint(pair)}`, ...kept, ' HttpOnly'].join(';');
}

/** A browser that refuses a cookie keeps the one before it, which must keep its companion. */
export function fitsBrowser(pair: string): boolean {
  return partsOf(pair).join('').length <= MAX_COOKIE_BYTES;
}

/** No upstream may set one, or it could take another's cookie for itself. */
export function isCompanion(pair: string): boolean {
  // A browser sends `=name=value`, a cookie with no name, as `name=value`.
  return pair.replace(/^[\s=]+/, '').startsWith(COMPANION);
}

/** No upstream gets one of these, and none may set one. */
export function isSessionCookie(pair: string): boolean {
  return SESSION_COOKIE.test(pair);
}

export function withoutSessionCookies(header: string): string | undefined {
  const others = header.split(';').filter((pair) => !isSessionCookie(pair));
  return others.join(';').trim() || undefined;
}

/** A `Cookie` header without the companions, and without the cookies that they reserve for other upstreams. */
export function cookiesFor(upstream: Upstream, header: string): string | undefined {
  if (!header.includes(COMPANION)) return header;
  const pairs = header.split(/;\s*/);
  const own = digest(upstream.mount);
  const reserved = new Map<string, number>();
  for (const companion of sharesSession(upstream) ? [] : pairs.filter(isCompanion)) {
    const [owner, cookie = ''] = partsOf(companion)[1].split('.');
    if (owner !== own) reserved.set(cookie, (reserved.get(cookie) ?? 0) + 1);
  }
  // Counted, since two upstreams may both have set `signedIn=1`.
  const isReserved = (pair: string): boolean => {
    const cookie = fingerprint(pair);
    const count = reserved.get(cookie) ?? 0;
    reserved.set(cookie, count - 1);
    return count > 0;
  };
  const cookies = pairs.filter((pair) => !isCompanion(pair)).slice(0, MAX_COOKIES);
  return cookies.filter((pair) => !isReserved(pair)).join('; ') || undefined;
}

/** Name and value as a browser keeps them. */
function partsOf(pair: string): [name: string, value: string] {
  const at = pair.indexOf('=');
  return [pair.slice(0, Math.max(at, 0)).trim(), pair.slice(at + 1).trim()];
}

function fingerprint(pair: string): string {
  return digest(partsOf(pair).join('=').replace(/^=/, ''));
}

function digest(text: string): string {
  return hash('sha256', text, 'base64url').slice(0, 10);
}
