// What htmx 2 and 4 say in a request.
import { first, type Headers } from '../formats/headers.js';
import { decodeLeniently } from '../formats/url.js';

export type HtmxVersion = 2 | 4;

export interface Htmx {
  /** htmx made the request, so the browser will not navigate by itself. */
  readonly isHtmx: boolean;
  /** `undefined` if it is not htmx. Only this folder acts on it. */
  readonly version: HtmxVersion | undefined;
  readonly isFragment: boolean;
  readonly targetId: string | undefined;
}

/** For `Vary`: the headers that decide how much of a page is sent. */
export const HTMX_PAGE_VARY =
  'HX-Request, HX-Target, HX-Boosted, HX-History-Restore-Request, HX-Request-Type';
/** For `Vary`: the one that decides how a redirect is sent. */
export const HTMX_REDIRECT_VARY = 'HX-Request';

const NOT_HTMX: Htmx = { isHtmx: false, version: undefined, isFragment: false, targetId: undefined };

export function readHtmx(headers: Headers): Htmx {
  // htmx 4 sends no HX-Request with it.
  const isRestore = headers['hx-history-restore-request'] === 'true';
  if (!isRestore && (headers['hx-request'] === undefined || headers['hx-request'] === 'false'))
    return NOT_HTMX;
  const type = headers['hx-request-type'];
  // Only htmx 4 sends a type.
  const version = type === undefined ? 2 : 4;
  const isWhole = type === 'full' || headers['hx-boosted'] === 'true' || isRestore;
  const target = isWhole ? '' : decodeLeniently(first(headers['hx-target']) ?? '');
  // htmx 2 sends the id; htmx 4 sends `tag#id` or just the tag.
  const id = target.includes('#') ? target.slice(target.indexOf('#') + 1) : version === 2 ? target : '';
  return { isHtmx: true, version, isFragment: !isWhole, targetId: id || undefined };
}

/** The URL in the address bar, which a referrer policy may have cut from `Referer`. */
export function currentUrlOf(headers: Headers): Headers[string] {
  return headers['hx-current-url'];
}

/** Whether it only tells where a request came from, which no page goes by. `name` is in lower case. */
export function isIncidental(name: string): boolean {
  return /^hx-(?:current-url|trigger|trigger-name|source)$/.test(name);
}

/** Of a request or a reply. `name` is in lower case. */
export function isHtmxHeader(name: string): boolean {
  return name.startsWith('hx-');
}

/** Whether htmx puts a form's fields in the query of a write with this method. */
export function sendsFormInQuery(method: string): boolean {
  return method === 'DELETE';
}
