import { Readable } from 'node:stream';
import type { Headers } from '../../formats/headers.js';
import { parseMediaType } from '../../formats/media-type.js';
import { appendQuery } from '../../formats/url.js';
import type { ByteBudget } from '../../upstream/byte-budget.js';
import type { Cancellation } from '../../upstream/cancellation.js';
import type { Call } from '../../upstream/exchange.js';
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

/** The browser's own request, except where a form's fields ask for another. A form is held within `buffers`. */
export async function readIntent(visit: Visit, buffers: ByteBudget): Promise<Intent> {
  const { request, url, site, visitor } = visit;
  const { headers } = request;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const isForm = method === 'POST' && FORM_TYPES.includes(parseMediaType(headers['content-type']).essence);
  if (!hasBody(request) && !isForm) return { method, url };
  const { limits } = site.config;
  const stream = streamOf(visit);
  const held = withinBudget(stream, limits.formBytes, buffers, visitor.cancellation);
  const decoded = mayBeDecoded(request) ? await readDecoded(request, held, limits.formBytes) : undefined;
  if (!isForm) return { method, url, body: decoded ?? stream };
  const submission = await readSubmission({ headers, body: decoded ? Readable.from(decoded) : held }, limits);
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
