// The headers of every kind of reply that a browser can get. `send.ts` alone puts them on the wire.
import { isStartOf } from '../../autoview/operations/guide.js';
import type { Config } from '../../config/schema.js';
import type { Failure } from '../../failure.js';
import { first, type Headers, joined, lines } from '../../formats/headers.js';
import { formatOf, parseMediaType } from '../../formats/media-type.js';
import { isLeadingAway, leadsAway, moveWindowTo } from '../../htmx/reply.js';
import { HTMX_PAGE_VARY, HTMX_REDIRECT_VARY, isHtmxHeader } from '../../htmx/request.js';
import type { Notice } from '../../openapi/notice.js';
import type { Page } from '../../page/page.js';
import type { Making } from '../../page/watcher.js';
import { getsToken } from '../../routing/access.js';
import type { Answer, AnswerHead } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { noticeCookie, spentNoticeCookie } from '../request/notice-cookie.js';
import type { Visit } from '../request/visit.js';
import { browserCookies } from './api-cookies.js';
import { browserHeaders } from './api-headers.js';
import type { Body } from './body.js';
import { isForSharing, strictestCacheControl, unitedVary } from './cache-headers.js';

const YEAR_SECONDS = 31_536_000;
const PAGE_VARY = `Accept, Accept-Encoding, Accept-Language, ${HTMX_PAGE_VARY}`;
const BODILESS_VARY = `Accept, ${HTMX_REDIRECT_VARY}`;
const NO_STORE = { 'cache-control': 'no-store' } as const;
// The API's other headers describe its data, not our page.
const FOR_THE_BROWSER =
  /^(?:(?:x-)?ratelimit|(?:set-cookie|www-authenticate|retry-after|location|refresh|allow|content-language|clear-site-data|x-robots-tag|strict-transport-security)$)/;

// A CDN heeds these before `Cache-Control`.
const FOR_SHARED_CACHES = /^(?:.+-cache-control|surrogate-control|edge-control|x-accel-expires)$/;

const ALL = (): boolean => true;
const NOT_ABOUT_BYTES = (name: string): boolean => name !== 'content-encoding' && name !== 'content-length';
const ABOUT_A_PAGE = (name: string): boolean => FOR_THE_BROWSER.test(name) || isHtmxHeader(name);
const ABOUT_NO_BODY = (name: string): boolean =>
  ABOUT_A_PAGE(name) || name === 'cache-control' || name === 'expires';

/** The answer that a redirect of our own follows. */
export interface After {
  readonly target: Target;
  readonly answer: AnswerHead;
}

/** A page in which this many parts failed. */
export function pageHeaders(visit: Visit, making: Making, failures: number): Headers {
  const { page, received, failure } = making;
  const { config } = visit.site;
  const headers = received ? browserHeaders(visit, received, received.headers, ABOUT_A_PAGE) : {};
  const sources = page.sources.wereUsed ? page.sources.parts : [];
  const cookies: string[] = [];
  const parts = received ? [received.headers] : [];
  for (const part of sources) {
    parts.push(part.headers);
    if (part.gotCredentials && part.headers['set-cookie'] !== undefined)
      cookies.push(...browserCookies(visit, part, part.headers, 'source'));
  }
  if (page.read('notice')) cookies.push(spentNoticeCookie(visit.visitor.entrance));
  if (cookies.length > 0) headers['set-cookie'] = [...lines(headers['set-cookie']), ...cookies];
  const isPrivate =
    visit.isPersonal ||
    page.inputs.reading.isPrivate ||
    cookies.length > 0 ||
    (parts.length > 1 && visit.visitor.headers.authorization !== undefined && !parts.every(isForSharing));
  const isAsLastingAsParts = parts.length > 0 && !failure && !page.inputs.reading.isProvisional;
  headers['cache-control'] = isLasting(page, failures)
    ? strictestCacheControl(isAsLastingAsParts ? parts : [...parts, {}], isPrivate)
    : 'no-store';
  headers.vary = varyOf(
    visit,
    page.read('slots').length > 0 ? `${PAGE_VARY}, Sec-Fetch-Dest` : PAGE_VARY,
    parts,
  );
  headers['x-request-id'] = visit.visitor.requestId;
  if (failures > 0) headers['viewgate-degraded'] = String(failures);
  if (failure) Object.assign(headers, retryAfter(failure, config));
  if (config.server.timing) headers['server-timing'] = serverTiming(visit, making);
  // Asks nginx and its kin not to collect the pieces.
  if (page.streams.arePending) headers['x-accel-buffering'] = 'no';
  return withSecurity(headers, config);
}

/** Whether any cache, ours included, may keep the page. */
export function isLasting(page: Page, failures: number): boolean {
  const isOneOff = failures > 0 || page.streams.wereUsed || page.read('draft') || page.inspector;
  return !isOneOff && !page.read('notice') && page.read('method') === 'GET';
}

/** Those of a page that a browser may ask about again. */
export function tagged(headers: Headers, { etag, showsNotices }: Body): Headers {
  headers.etag = etag;
  // Or a cache would answer the visitor who has just written with the page from before that.
  if (showsNotices) headers.vary = unitedVary(joined(headers.vary), [{ vary: 'Cookie' }]);
  return headers;
}

/** Those that an equal request got a moment ago. */
export function repeatedHeaders({ visitor }: Visit, earlier: Headers): Headers {
  return { ...earlier, 'x-request-id': visitor.requestId };
}

/** An API's answer that is passed on. */
export function passedHeaders(visit: Visit, from: Target, answer: Answer): Headers {
  const { status, headers: sent, body, wasRead } = answer;
  const headers = browserHeaders(visit, from, sent, wasRead ? NOT_ABOUT_BYTES : ALL);
  const { essence } = parseMediaType(first(sent['content-type']));
  const isEmpty = Buffer.isBuffer(body) && body.length === 0;
  // Another `Accept` could have made a page of it, or a redirect of our own.
  const mayBeStart = essence.startsWith('text/') && isStartOf(from);
  if (status >= 300 || formatOf(essence) || (isEmpty && essence === '') || mayBeStart) {
    headers.vary = varyOf(visit, 'Accept', [sent]);
  } else if (visit.isPersonal || getsToken(from.upstream)) headers.vary = unitedVary('Cookie', [sent]);
  return visit.isPersonal ? forOneVisitor(visit, headers) : headers;
}

/** An API's answer whose body is dropped, such as a redirect. */
export function bodilessHeaders(visit: Visit, from: Target, { headers: sent }: AnswerHead): Headers {
  const headers = browserHeaders(visit, from, sent, ABOUT_NO_BODY);
  headers.vary = varyOf(visit, BODILESS_VARY, [sent]);
  return visit.isPersonal ? forOneVisitor(visit, headers) : headers;
}

/** A redirect that Viewgate makes of such an answer, and that holds for this request only. */
export function oneOffRedirectHeaders(bodiless: Headers, location: string): Headers {
  return { ...bodiless, location, ...NO_STORE };
}

/** The redirect of a route. It goes before wherever the API would send the browser. */
export function onwardHeaders(visit: Visit, location: string, after: After | undefined): Headers {
  const keep = (name: string): boolean => ABOUT_A_PAGE(name) && name !== 'refresh' && !isLeadingAway(name);
  const headers = after ? browserHeaders(visit, after.target, after.answer.headers, keep) : {};
  return oneOffRedirectHeaders({ ...headers, vary: varyOf(visit, BODILESS_VARY, []) }, location);
}

/** The same to a page that is to say what was done. */
export function landingHeaders(visit: Visit, location: string, notice: Notice, after: After): Headers {
  const headers = onwardHeaders(visit, location, after);
  const cookie = noticeCookie(notice, location, visit.visitor.entrance);
  return { ...headers, 'set-cookie': [...lines(headers['set-cookie']), cookie] };
}

/** The same as a 200, with which htmx leaves the page. */
export function leavingHeaders({ location, ...others }: Headers): Headers {
  return { ...others, ...(leadsAway(others) ? {} : moveWindowTo(first(location) ?? '')), ...NO_STORE };
}

/** The cookies of an answer of which nothing else is used. */
export function cookieHeaders(visit: Visit, after: After | undefined): Headers {
  return after
    ? browserHeaders(visit, after.target, after.answer.headers, (name) => name === 'set-cookie')
    : {};
}

/** Back shows a page from the browser's cache without asking, whatever `no-cache` says. */
export function signedOutHeaders(): Headers {
  return { 'clear-site-data': '"cache"' };
}

/** A failure as RFC 9457 JSON. */
export function problemHeaders({ site }: Visit, failure: Failure): Headers {
  return { 'content-type': 'application/problem+json', ...NO_STORE, ...retryAfter(failure, site.config) };
}

/** A request that is refused because of the load (503), or because it came too slowly. */
export function refusalHeaders(status: number): Headers {
  const headers = {
    'content-type': 'text/plain; charset=utf-8',
    ...NO_STORE,
    'x-content-type-options': 'nosniff',
  };
  return status === 503 ? { ...headers, 'retry-after': '1' } : headers;
}

/** A probe, or any other reply of our own that holds for this request only. */
export function oneOffHeaders(): Headers {
  return NO_STORE;
}

/** A built-in asset, or a file with a version. A URL that `isCurrent` names its content, so browsers may keep it for good. */
export function assetHeaders(etag: string, isCurrent: boolean): Headers {
  const headers = { etag, 'x-content-type-options': 'nosniff', vary: 'Accept-Encoding' };
  if (!isCurrent) return { ...headers, 'cache-control': 'no-cache' };
  const expires = new Date(Date.now() + YEAR_SECONDS * 1000).toUTCString();
  return { ...headers, 'cache-control': `public, max-age=${YEAR_SECONDS}, immutable`, expires };
}

/** A file of `static.dir`, with the headers that describe it. */
export function fileHeaders({ site }: Visit, own: Headers): Headers {
  return { ...withSecurity({}, site.config), ...own };
}

/** A proxy may pass on a visitor's own X-Forwarded-Prefix. A cache must not give that page to others. */
function varyOf({ site, visitor }: Visit, own: string, parts: readonly Headers[]): string {
  const names = site.access.hasSessions ? `${own}, Cookie` : own;
  return unitedVary(visitor.entrance.ingress === '' ? names : `${names}, X-Forwarded-Prefix`, parts);
}

/** An API that takes bearer tokens does not reckon with a cookie that every request carries by itself. */
function forOneVisitor({ site, request }: Visit, headers: Headers): Headers {
  for (const name of Object.keys(headers)) if (FOR_SHARED_CACHES.test(name)) delete headers[name];
  if (!site.access.trustsOrigin(request.headers.origin)) delete headers['access-control-allow-credentials'];
  headers['cache-control'] = strictestCacheControl([headers], true);
  return headers;
}

function withSecurity(headers: Headers, { security }: Config): Headers {
  if (security.contentSecurityPolicy) headers['content-security-policy'] = security.contentSecurityPolicy;
  if (security.referrerPolicy) headers['referrer-policy'] = security.referrerPolicy;
  if (security.frameOptions) headers['x-frame-options'] = security.frameOptions;
  if (security.contentTypeOptions) headers['x-content-type-options'] = security.contentTypeOptions;
  return headers;
}

function retryAfter({ kind, details }: Failure, { breaker }: Config): Headers {
  if (kind === 'breaker') return { 'retry-after': String(Math.ceil(breaker.resetMs / 1000)) };
  return details.status === 503 ? { 'retry-after': '1' } : {};
}

/** Sources are named by their upstream alone: a path could say more than the page does. */
function serverTiming({ started }: Visit, { page, apiMs }: Making): string {
  const metric = (name: string, ms: number): string => `${name};dur=${ms.toFixed(1)}`;
  const sources = page.sources.parts.map(
    ({ upstream, ms }) => `${metric('source', ms)};desc="${upstream.name.replace(/[^\w .-]/g, '_')}"`,
  );
  const api = apiMs === undefined ? [] : [metric('api', apiMs)];
  return [
    ...api,
    ...sources,
    metric('render', page.budget.renderMs),
    metric('total', performance.now() - started),
  ].join(', ');
}
