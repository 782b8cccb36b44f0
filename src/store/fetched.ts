import CachePolicy from 'http-cache-semantics';
import { parseCacheControl } from '../formats/cache-control.js';

const DEFAULT_LIFETIME_MS = 60_000;

/** The headers that are kept with a resource. */
export const KEPT_HEADERS = ['content-type', 'cache-control', 'expires', 'etag', 'last-modified'] as const;

/** A resource's bytes as they came. Plain data, so that replicas can share it. */
export interface Fetched {
  /** After redirects. */
  readonly url: string;
  readonly bytes: Buffer;
  readonly headers: Readonly<Record<string, string>>;
  /** Milliseconds since 1970. */
  readonly freshUntil: number;
}

/** What may be done with a resource that is no longer fresh. */
export interface Reuse {
  readonly isStorable: boolean;
  readonly whileRefreshing: boolean;
  readonly whileHostIsDown: boolean;
}

/** RFC 9111 for a shared cache, with a fixed lifetime in place of a heuristic one. */
export function freshUntil(
  headers: Readonly<Record<string, string | undefined>>,
  askedAt = Date.now(),
): number {
  const { expires, date = '', age = '' } = headers;
  const now = Date.now();
  const control = headers['cache-control']?.toLowerCase() ?? '';
  if (expires === undefined && !/max-age|s-maxage|no-cache|no-store|private/.test(control)) {
    return now + DEFAULT_LIFETIME_MS;
  }
  const policy = new CachePolicy({ headers: {} }, { headers: { 'cache-control': control, expires, date } });
  // Section 4.2.3. The library's own age leaves out `Date` and the time on the way.
  const byDate = now - policy.date();
  const byAge = Math.max(0, Number.parseInt(age, 10) || 0) * 1000 + (now - askedAt);
  return now + Math.max(0, policy.maxAge() * 1000 - Math.max(byDate, byAge));
}

export function reuseOf({ headers }: Fetched): Reuse {
  const directives = parseCacheControl(headers['cache-control'] ?? '');
  const mustRevalidate = directives.has('must-revalidate') || directives.has('proxy-revalidate');
  return {
    isStorable: !directives.has('no-store') && !directives.has('private'),
    whileRefreshing: !mustRevalidate && !directives.has('no-cache'),
    whileHostIsDown: !mustRevalidate,
  };
}
