import { decodeLeniently } from '../formats/url.js';
import { first, type Headers } from '../formats/headers.js';

export interface Htmx {
  /** htmx made the request, so the browser will not navigate by itself. */
  readonly isHtmx: boolean;
  readonly isHtmx4: boolean;
  readonly isFragment: boolean;
  readonly targetId: string | undefined;
}

export const HTMX_VARY = 'HX-Request, HX-Target, HX-Boosted, HX-History-Restore-Request, HX-Request-Type';

const NOT_HTMX: Htmx = { isHtmx: false, isHtmx4: false, isFragment: false, targetId: undefined };

/** Reads the request headers of htmx 2 and 4. */
export function readHtmx(headers: Headers): Htmx {
  if (headers['hx-request'] === undefined || headers['hx-request'] === 'false') return NOT_HTMX;
  const type = headers['hx-request-type'];
  const isWhole =
    type === 'full' || headers['hx-boosted'] === 'true' || headers['hx-history-restore-request'] === 'true';
  const target = isWhole ? '' : decodeLeniently(first(headers['hx-target']) ?? '');
  // htmx 2 sends the id; htmx 4, which alone sends a type, sends `tag#id` or just the tag.
  const id = target.includes('#') ? target.slice(target.indexOf('#') + 1) : type === undefined ? target : '';
  return { isHtmx: true, isHtmx4: type !== undefined, isFragment: !isWhole, targetId: id || undefined };
}
