// The page that a visitor comes back to after signing in. It is always one of this site.
import { RETURN_PARAMETER } from '../../compose/account.js';
import {
  climbs,
  decodeLeniently,
  encodeUnsafe,
  isUnder,
  normalisePercents,
  pathOf,
  percentEncoded,
} from '../../formats/url.js';
import { takeReserved } from '../../routing/reserved-query.js';
import { isLocalPath } from '../forms/follow.js';
import { refererOf, type Visit } from '../request/visit.js';
import type { Stay } from './stay.js';

const COOKIE = 'return';
const LIFETIME_MS = 15 * 60_000;
// Once it is escaped. It is kept in a cookie, for each tab that is signing in.
const MAX_LENGTH = 2000;

/** The page that a request is for, or that its form or fragment is on. */
export function pageAskedFor(visit: Visit): string | undefined {
  const { request, htmx, visitor, url } = visit;
  const isPage = (request.method === 'GET' || request.method === 'HEAD') && !htmx.isFragment;
  const own = visitor.entrance.prefix + url;
  const fallback = request.method === 'GET' ? takeReserved(own).url : undefined;
  return usablePage(visit, isPage ? own : (refererOf(visit) ?? fallback));
}

export function rememberPage({ jar }: Stay, page: string | undefined): void {
  if (page === undefined) jar.clear((name) => name === COOKIE);
  else jar.set(COOKIE, percentEncoded(page), LIFETIME_MS);
}

/** From the request's own query, else from that of the login page, else where the visitor was turned away. */
export function takeReturnPage(stay: Stay): string | undefined {
  const { visit, jar } = stay;
  const inQuery = (url = ''): string | undefined =>
    new URLSearchParams(url.slice(pathOf(url).length)).get(RETURN_PARAMETER) || undefined;
  const named = inQuery(visit.url) ?? inQuery(refererOf(visit)) ?? decodeLeniently(jar.get(COOKIE) ?? '');
  rememberPage(stay, undefined);
  return usablePage(visit, named);
}

export function homePage({ visitor }: Visit): string {
  return `${visitor.entrance.prefix}/`;
}

function usablePage({ site, visitor }: Visit, written = ''): string | undefined {
  const { prefix, ingress } = visitor.entrance;
  const whole = encodeUnsafe(written);
  const page = [whole, pathOf(whole)].find((each) => percentEncoded(each).length <= MAX_LENGTH) ?? '';
  if (!isLocalPath(page) || climbs(pathOf(page)) || !isUnder(page, ingress)) return undefined;
  const own = isUnder(page, prefix) ? normalisePercents(page.slice(prefix.length)) : '';
  return isUnder(own, '/_viewgate') || site.access.isLoginPage(own) ? undefined : page;
}
