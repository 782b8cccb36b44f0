import type { Page } from '../../compose/page.js';
import { first, type Headers } from '../../formats/headers.js';
import { isUnder, pathOf, withoutLastSlash } from '../../formats/url.js';
import { moveWindowTo } from '../../htmx/reply.js';
import { HTMX_REDIRECT_VARY } from '../../htmx/request.js';
import { withParameter } from '../../routing/reserved-query.js';
import { type Answer, isSafeMethod } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { refererOf, type Visit } from '../request/visit.js';
import { browserHeaders } from './api-headers.js';
import { unitedVary } from './cache-headers.js';
import { isForTheBrowser } from './send-page.js';

type Head = Pick<Answer, 'status' | 'headers'>;

/** The API's redirect, for a browser. Its body is dropped, as it would show the API's own URL. */
export function sendRedirect(visit: Visit, page: Page, target: Target, answer: Head): void {
  // A browser would repeat a DELETE or a PUT at the new URL.
  const isAfterWrite = !isSafeMethod(page.method) && answer.status <= 302;
  redirect(visit, page, isAfterWrite ? 303 : answer.status, bodilessHeaders(visit, target, answer));
}

/** After a form post with nothing to show: to the API's `Location`, else back to the page that has the form. */
export function sendBack(
  visit: Visit,
  page: Page,
  target: Target,
  answer: Head,
  formPage = refererOf(visit),
): void {
  const headers = bodilessHeaders(visit, target, answer);
  headers.location ??= pageToReturnTo(page, formPage);
  headers['cache-control'] = 'no-store';
  redirect(visit, page, 303, headers);
}

/** The API's status, and those of its headers that a page would have. */
export function sendBodiless(visit: Visit, target: Target, answer: Head): void {
  visit.reply
    .code(answer.status)
    .headers(bodilessHeaders(visit, target, answer))
    .send();
}

function bodilessHeaders({ gateway }: Visit, target: Target, { headers: sent }: Head): Headers {
  const keep = (name: string): boolean =>
    isForTheBrowser(name) || name === 'cache-control' || name === 'expires';
  const headers = browserHeaders(target, sent, gateway.site.mounts, keep);
  return { ...headers, vary: unitedVary(`Accept, ${HTMX_REDIRECT_VARY}`, [sent]) };
}

function redirect({ reply, htmx, visitor }: Visit, page: Page, status: number, headers: Headers): void {
  const location = first(headers.location) ?? '';
  const isElsewhere =
    /^(?:https?:)?\/\//i.test(location) && URL.parse(location, 'http://here')?.host !== visitor.host;
  if (htmx.isHtmx && isElsewhere) {
    // htmx cannot follow a redirect to another site, such as a login, so it is asked to move the window.
    const { location: _moved, ...others } = headers;
    return void reply
      .code(200)
      .headers({ ...others, ...moveWindowTo(location), 'cache-control': 'no-store' })
      .send();
  }
  const { slots, isFragment } = page.asked;
  const isSamePageOrAfterWrite =
    status === 303 || withoutLastSlash(pathOf(location)) === withoutLastSlash(pathOf(page.url));
  if (
    slots.length > 0 &&
    isFragment &&
    !isElsewhere &&
    isSamePageOrAfterWrite &&
    !/[?&]_slot=/.test(location)
  ) {
    headers.location = withParameter(location, '_slot', slots.join(','));
  }
  reply.code(status).headers(headers).send();
}

function pageToReturnTo(page: Page, formPage: string | undefined): string {
  const posted = pathOf(page.url);
  const from = formPage ?? posted;
  const deleted = withoutLastSlash(posted);
  if (page.method !== 'DELETE' || !isUnder(from, deleted)) return from;
  return deleted.slice(0, deleted.lastIndexOf('/')) || '/';
}
