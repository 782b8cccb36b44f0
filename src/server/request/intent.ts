import { Readable } from 'node:stream';
import type { Headers } from '../../formats/headers.js';
import { parseMediaType } from '../../formats/media-type.js';
import { appendQuery, pathOf } from '../../formats/url.js';
import { sendsFormInQuery } from '../../htmx/request.js';
import { takeReserved } from '../../routing/reserved-query.js';
import { callOf, type Route } from '../../routing/routes.js';
import type { ByteBudget } from '../../upstream/byte-budget.js';
import type { Cancellation } from '../../upstream/cancellation.js';
import { type Call, isSafeMethod } from '../../upstream/exchange.js';
import { transformPosted } from '../forms/route-body.js';
import { readSubmission, type Submission } from '../forms/submission.js';
import { hasBody, mayBeDecoded, readDecoded, streamOf } from './body.js';
import type { Asking } from './start-page.js';
import type { Visit } from './visit.js';

const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data'];

/** The request that the API is to get. */
export interface Intent extends Asking {
  readonly body?: Call['body'];
  /** They go to the API over the browser's own. */
  readonly headers?: Headers;
  /** A form was posted, so a reply with nothing to show leads back to a page. */
  readonly isForm?: boolean;
  readonly submission?: Submission;
}

/** The browser's own request, except where a form's fields or its route ask for another. A form is held within `buffers`. */
export async function readIntent(visit: Visit, buffers: ByteBudget): Promise<Intent> {
  const { request, url, site, visitor } = visit;
  const { headers } = request;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  if (method === 'GET' && !hasBody(request)) return { method, url };
  const routeFor = (verb: string): Route | undefined =>
    site.access.routeFor(url, verb, site.mounts.upstreamAt(url))?.route;
  const route = routeFor(method);
  // htmx sends a form with any method. It is read only where a route makes a request of its own from it.
  const takesForms = method === 'POST' || (!isSafeMethod(method) && Boolean(callOf(route) ?? route?.body));
  const isForm = takesForms && FORM_TYPES.includes(parseMediaType(headers['content-type']).essence);
  const transform = takesForms ? route?.body : undefined;
  if (!hasBody(request) && !isForm && !transform) return { method, url };
  const { limits } = site.config;
  const stream = streamOf(visit);
  const held = withinBudget(stream, limits.formBytes, buffers, visitor.cancellation);
  const decoded = mayBeDecoded(request) ? await readDecoded(request, held, limits.formBytes) : undefined;
  const post = {
    method,
    url: visitor.entrance.prefix + url,
    headers,
    body: decoded ? Readable.from(decoded) : held,
  };
  if (transform && visit.htmx.isHtmx && sendsFormInQuery(method) && !hasBody(request)) {
    const body = Readable.from(Buffer.from(takeReserved(url).url.slice(pathOf(url).length + 1), 'latin1'));
    const submission = await readSubmission({ ...post, headers: {}, body }, limits, routeFor);
    return submitted(url, { ...submission, isInQuery: true });
  }
  if (isForm) return submitted(url, await readSubmission(post, limits, routeFor));
  return {
    method,
    url,
    ...(transform ? await transformPosted(post, transform, limits) : { body: decoded ?? stream }),
  };
}

function submitted(url: string, submission: Submission): Intent {
  // Nothing is written at this address.
  if (submission.repeatAt !== undefined) return { method: 'GET', url, submission };
  const whole = appendQuery(url, submission.query ?? '');
  return { ...submission, url: whole, isForm: submission.method !== 'GET', submission };
}

/** A form is held in memory as far as `formBytes`. */
async function* withinBudget(
  body: AsyncIterable<Buffer>,
  formBytes: number,
  buffers: ByteBudget,
  request: Cancellation,
): AsyncIterable<Buffer> {
  let size = 0;
  for await (const chunk of body) {
    const isHeld = (size += chunk.length) <= formBytes;
    const failure = isHeld && buffers.take(request, size, chunk.length);
    if (failure) throw failure;
    yield chunk;
  }
}
