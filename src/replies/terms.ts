// What a shared cache may do with a reply: RFC 9111 and RFC 5861.
import CachePolicy from 'http-cache-semantics';
import { cacheControlOf, parseCacheControl } from '../formats/cache-control.js';
import { first, type Headers, joined, listed } from '../formats/headers.js';
import type { AnswerHead } from '../upstream/exchange.js';
import type { CacheRequest } from './request.js';

// The library takes `proxy-revalidate` for "never fresh", and gives `immutable` a lifetime.
const FOR_THE_POLICY = ['public', 'private', 'no-store', 'no-cache', 'max-age', 's-maxage'];
const SAY_HOW_LONG = ['no-cache', 'max-age', 's-maxage'];
const FORBID_STALE = ['no-cache', 'must-revalidate', 'proxy-revalidate'];
// The library would keep a 405, 414 or 501 too, which one visitor's odd request can cause.
const ERRORS_TO_KEEP = [404, 410];
// `Date` is cut to whole seconds, which would cost a reply of `max-age=1` half its life.
const DATE_STEP_MS = 1000;

/** Times are milliseconds since 1970. */
export interface Terms {
  /** It may be given to a request with credentials. */
  readonly isPublic: boolean;
  /** Lower case. */
  readonly vary: readonly string[];
  /** When the call for it was made. */
  readonly askedAt: number;
  /** When its age was 0. */
  readonly bornAt: number;
  readonly freshUntil: number;
  /** `stale-while-revalidate`. */
  readonly whileRefreshingUntil: number;
  /** `stale-if-error`. */
  readonly whileFailingUntil: number;
  /** It will do for those who waited for it, however long it took to come. */
  readonly isForWaiters: boolean;
  /** The headers that ask the API whether it still holds. */
  readonly conditions: Headers | undefined;
}

/**
 * The terms on which a reply may be kept, or why it may not be, in words for the inspector. `knownVary` is that of the
 * URL's other replies, since some APIs leave it off their default one (section 4.1).
 */
export function termsOf(
  asked: CacheRequest,
  { status, headers }: AnswerHead,
  askedAt: number,
  knownVary: readonly string[],
): Terms | string {
  const directives = parseCacheControl(cacheControlOf(headers));
  const forbidding = ['no-store', 'private'].find((name) => directives.has(name));
  if (forbidding) return `it says ${forbidding}`;
  if (headers['set-cookie'] !== undefined) return 'it sets a cookie';
  const vary = varyOf(headers, knownVary);
  if (vary.includes('*')) return 'it says Vary: *';
  const isPublic = directives.has('public') || directives.has('s-maxage');
  if (!isFor(asked, { isPublic, vary })) return 'the request has credentials, and the reply is not public';
  const policy = policyOf(status, headers, directives);
  if (!policy.storable() || (status >= 400 && !ERRORS_TO_KEEP.includes(status)))
    return `its status is ${status}`;

  const now = Date.now();
  const { cache } = asked.upstream.config;
  const saysHowLong = headers.expires !== undefined || SAY_HOW_LONG.some((name) => directives.has(name));
  const ttlMs = typeof cache === 'object' ? cache.ttlMs : undefined;
  const lifetimeMs = saysHowLong ? policy.maxAge() * 1000 : (ttlMs ?? 0);
  // Section 4.2.3. The library's own age leaves out `Date` and the time on the way.
  const saidAgeMs = saysHowLong ? Math.max(millisecondsIn(first(headers.age)), dateLagMs(policy, now)) : 0;
  const bornAt = saysHowLong ? Math.min(now - saidAgeMs, askedAt - millisecondsIn(first(headers.age))) : now;
  const mayBeStale = !FORBID_STALE.some((name) => directives.has(name));
  const graceMs = (name: string): number => (mayBeStale ? millisecondsIn(directives.get(name)) : 0);
  const freshUntil = bornAt + lifetimeMs;
  const conditions = policy.revalidationHeaders({ headers: {} });
  const terms: Terms = {
    isPublic,
    vary,
    askedAt,
    bornAt,
    freshUntil,
    whileRefreshingUntil: freshUntil + graceMs('stale-while-revalidate'),
    whileFailingUntil: freshUntil + graceMs('stale-if-error'),
    isForWaiters: lifetimeMs + graceMs('stale-while-revalidate') > saidAgeMs,
    conditions: Object.keys(conditions).length > 0 ? conditions : undefined,
  };
  if (terms.isForWaiters || isOfUse(terms, now)) return terms;
  return saysHowLong ? 'it is stale already' : 'it does not say for how long';
}

/** Whether the credentials of a request allow it a reply. A header that `Vary` names keeps visitors apart by itself. */
export function isFor(
  { hasCredentials, identifiers }: CacheRequest,
  { isPublic, vary }: Pick<Terms, 'isPublic' | 'vary'>,
): boolean {
  return isPublic || (!hasCredentials && identifiers.every((name) => vary.includes(name)));
}

export function isOfUse(terms: Terms, now: number): boolean {
  return (
    terms.conditions !== undefined || now < Math.max(terms.whileRefreshingUntil, terms.whileFailingUntil)
  );
}

function varyOf(headers: Headers, known: readonly string[]): string[] {
  const names = new Set([...known, ...listed(joined(headers.vary).toLowerCase())]);
  // Replies are kept decoded.
  names.delete('accept-encoding');
  // Frameworks that translate by themselves say so here, and not all of them in `Vary`.
  if (headers['content-language'] !== undefined) names.add('accept-language');
  return [...names].sort();
}

/** The library reads only lower case, and only fields that came once. */
function policyOf(status: number, sent: Headers, directives: ReadonlyMap<string, string>): CachePolicy {
  const control = FOR_THE_POLICY.filter((name) => directives.has(name)).map(
    (name) => `${name}=${Number.parseInt(directives.get(name) ?? '', 10) || 0}`,
  );
  const headers = {
    'cache-control': control.join(', '),
    // `Date.parse` would find a year in `0` or `3600` (section 5.3).
    expires: sent.expires === undefined ? undefined : first(sent.expires)?.replace(/^[^a-z]*$/i, 'past'),
    date: first(sent.date),
    etag: first(sent.etag),
    'last-modified': first(sent['last-modified']),
  };
  return new CachePolicy({ headers: {} }, { status, headers }, { cacheHeuristic: 0 });
}

function dateLagMs(policy: CachePolicy, now: number): number {
  return now - policy.date() - DATE_STEP_MS;
}

function millisecondsIn(seconds: string | undefined): number {
  return Math.max(0, Math.min(Number.parseInt(seconds ?? '', 10) || 0, 2 ** 31)) * 1000;
}
