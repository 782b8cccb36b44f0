import { refusal } from '../failure.js';
import { isSafeMethod } from '../upstream/exchange.js';
import type { Visit } from './request/visit.js';

/** Throws for a write that a browser marks as coming from another origin. Other clients send no such mark. */
export function refuseCrossOriginWrite({ request, visitor, gateway }: Visit): void {
  if (isSafeMethod(request.method)) return;
  const { origin, 'sec-fetch-site': site } = request.headers;
  if (origin !== undefined && gateway.trustedOrigins.has(origin)) return;
  const isOwn =
    site === undefined
      ? origin === undefined ||
        URL.parse(origin)?.host === URL.parse(`${visitor.protocol}://${visitor.host}`)?.host
      : site === 'same-origin' || site === 'none';
  if (!isOwn || (origin === 'null' && site === undefined)) {
    throw refusal(403, 'This form was sent from another site, so it was not accepted.');
  }
}
