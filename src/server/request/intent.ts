import type { Headers } from '../../formats/headers.js';
import { parseMediaType } from '../../formats/media-type.js';
import { appendQuery } from '../../formats/url.js';
import type { ByteBudget } from '../../upstream/byte-budget.js';
import type { Cancellation } from '../../upstream/cancellation.js';
import type { Call } from '../../upstream/exchange.js';
import { readSubmission, type Submission } from '../forms/submission.js';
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
export async function readIntent(
  { request, url, site, visitor }: Visit,
  buffers: ByteBudget,
): Promise<Intent> {
  const { headers, raw } = request;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
  const isForm = method === 'POST' && FORM_TYPES.includes(parseMediaType(headers['content-type']).essence);
  if (!hasBody && !isForm) return { method, url };
  // If the API answers early, the connection must live on to carry that answer, and the rest is thrown away.
  const body: AsyncIterable<Buffer> = raw.iterator({ destroyOnReturn: false });
  visitor.cancellation.onCancel(() => raw.complete || raw.removeAllListeners('readable').resume());
  if (!isForm) return { method, url, body };
  const { limits } = site.config;
  const held = withinBudget(body, limits.formBytes, buffers, visitor.cancellation);
  const submission = await readSubmission({ headers, body: held }, limits);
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
