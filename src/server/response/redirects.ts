import type { FastifyReply } from 'fastify';
import { first, type Headers } from '../../formats/headers.js';
import { decodeLeniently, isUnder, onThisSite, pathOf, withoutLastSlash } from '../../formats/url.js';
import { leadsAway } from '../../htmx/reply.js';
import type { Page } from '../../page/page.js';
import { withParameter } from '../../routing/reserved-query.js';
import { callOf } from '../../routing/routes.js';
import { type AnswerHead, isSafeMethod } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { isLocalPath } from '../forms/follow.js';
import { refererOf, type Visit } from '../request/visit.js';
import {
  type After,
  bodilessHeaders,
  leavingHeaders,
  oneOffRedirectHeaders,
  onwardHeaders,
} from './headers.js';
import { send } from './send.js';

/** The API's redirect, for a browser. Its body is dropped, as it would show the API's own URL. */
export function sendRedirect(visit: Visit, page: Page, target: Target, answer: AnswerHead): void {
  const { status } = answer;
  const headers = bodilessHeaders(visit, target, answer);
  if (isSafeMethod(page.read('method')) || status > 302) return redirect(visit, page, status, headers);
  // A 302 is how an API says "done", so only a 301 can mean that the write was not carried out.
  const again = status === 301 ? withSlashAsIn(first(headers.location) ?? '', visit) : undefined;
  if (again !== undefined) return send(visit.reply, 307, oneOffRedirectHeaders(headers, again));
  // A browser would repeat a DELETE or a PUT at the new URL.
  redirect(visit, page, 303, headers);
}

/** The browser's own URL with its last slash added or dropped, if that is all that `location` changes in the path. */
function withSlashAsIn(location: string, { visitor, url }: Visit): string | undefined {
  const [asked, moved] = [visitor.entrance.prefix + pathOf(url), pathOf(location)];
  const spelt = (path: string): string => decodeLeniently(withoutLastSlash(path));
  if (spelt(asked) !== spelt(moved) || asked.endsWith('/') === moved.endsWith('/')) return undefined;
  // A browser would take `//a/` for another host, and send the body there.
  if (onThisSite(moved) !== moved) return undefined;
  return moved + url.slice(pathOf(url).length);
}

/** After a form post with nothing to show: to the API's `Location`, else back to the page that has the form. */
export function sendBack(
  visit: Visit,
  page: Page,
  target: Target,
  answer: AnswerHead,
  formPage = refererOf(visit),
): void {
  const headers = bodilessHeaders(visit, target, answer);
  const given = first(headers.location);
  // A site with its own URLs may have no page at the API's.
  const isUsable =
    given !== undefined && (!target.isAddressed || (isLocalPath(given) && page.answers(given, 'GET')));
  const location = isUsable ? given : pageToReturnTo(page, formPage ?? pageAbove(page));
  redirect(visit, page, 303, oneOffRedirectHeaders(headers, location));
}

/** To where a route's `redirect` leads, with the cookies of the answer that it comes `after`. */
export function sendOnward(visit: Visit, location: string, after?: After): void {
  // Followed by htmx, a redirect would put the whole of the next page into a part of this one.
  sendTo(visit, location, after, visit.htmx.isFragment);
}

/** The same to another site, which a script cannot follow. */
export function sendAway(visit: Visit, location: string, after?: After): void {
  sendTo(visit, location, after, visit.htmx.isHtmx);
}

function sendTo(visit: Visit, location: string, after: After | undefined, movesWindow: boolean): void {
  const headers = onwardHeaders(visit, location, after);
  if (movesWindow) send(visit.reply, 200, leavingHeaders(headers));
  else send(visit.reply, 303, headers);
}

/** For a form that is a link. */
export function sendSeeOther(reply: FastifyReply, location: string): void {
  send(reply, 303, { location });
}

/** For a form that has filled in its own address, which must pass every check that guards that address. */
export function sendRepeatAt(reply: FastifyReply, location: string): void {
  send(reply, 307, { location });
}

function redirect({ reply, htmx, visitor }: Visit, page: Page, status: number, headers: Headers): void {
  // A script sees only the last reply, so the API's own word to htmx would be lost on a redirect.
  if (htmx.isHtmx && leadsAway(headers)) return send(reply, 200, leavingHeaders(headers));
  const location = first(headers.location) ?? '';
  const isElsewhere =
    /^(?:https?:)?\/\//i.test(location) && URL.parse(location, 'http://here')?.host !== visitor.entrance.host;
  if (isElsewhere) {
    // A script cannot follow a redirect to another site, such as a login.
    return htmx.isHtmx ? send(reply, 200, leavingHeaders(headers)) : send(reply, status, headers);
  }
  const slots = page.read('slots');
  const isSamePageOrAfterWrite =
    status === 303 || withoutLastSlash(pathOf(location)) === withoutLastSlash(pathOf(page.read('url')));
  const keepsSlots =
    slots.length > 0 && page.read('isFragment') && isSamePageOrAfterWrite && !/[?&]_slot=/.test(location);
  send(
    reply,
    status,
    keepsSlots ? { ...headers, location: withParameter(location, '_slot', slots.join(',')) } : headers,
  );
}

/** Where the form's page is not known. A route for a write, such as `/orders/7/ship`, need not be a page itself. */
function pageAbove(page: Page): string | undefined {
  const { access, mounts, options } = page.site;
  const route = page.read('match')?.route;
  if (!route || !(callOf(route) ?? route.fragment)) return undefined;
  const { prefix } = page.read('entrance');
  const posted = withoutLastSlash(pathOf(page.read('url')).slice(prefix.length));
  const segments = posted.split('/', route.path.split('/').length);
  // What was deleted is gone. A route that has only a fragment may match a GET, but is no page.
  const isNoPage =
    page.read('method') === 'DELETE' || (route.fragment !== undefined && !route.view && !callOf(route));
  const paths = segments
    .map((_, index) => segments.slice(0, index + 1).join('/') || '/')
    .filter((path) => path !== posted || !isNoPage);
  const isOnMount = (path: string): boolean => access.leadsSomewhere(path, 'GET');
  const isKnown = (path: string): boolean =>
    access.routeFor(path, 'GET', mounts.upstreamAt(path)) !== undefined ||
    (path === '/' && (isOnMount(path) || options.mayBeFile(path)));
  // Whether the API has a page at some path is only a guess, so that comes last.
  return onThisSite(prefix + (paths.findLast(isKnown) ?? paths.findLast(isOnMount) ?? '/'));
}

function pageToReturnTo(page: Page, formPage: string | undefined): string {
  const posted = pathOf(page.read('url'));
  const from = formPage ?? posted;
  const deleted = withoutLastSlash(posted);
  if (page.read('method') !== 'DELETE' || !isUnder(from, deleted)) return from;
  return deleted.slice(0, deleted.lastIndexOf('/')) || '/';
}
