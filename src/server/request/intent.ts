import { parseMediaType } from '../../formats/media-type.js';
import { appendQuery } from '../../formats/url.js';
import type { Outgoing } from '../api/call-api.js';
import { readSubmission, type Submission } from '../forms/submission.js';
import type { Asking } from './start-page.js';
import type { Visit } from './visit.js';

const FORM_TYPES = ['application/x-www-form-urlencoded', 'multipart/form-data'];

/** The request that the API is to get. */
export interface Intent extends Asking, Outgoing {
  readonly submission?: Submission;
}

/** The browser's own request, except where a form's fields ask for another. */
export function readIntent(visit: Visit): Intent | Promise<Intent> {
  const { request, url, gateway, visitor } = visit;
  const { headers, raw } = request;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
  const isForm = method === 'POST' && FORM_TYPES.includes(parseMediaType(headers['content-type']).essence);
  if (!hasBody && !isForm) return { method, url };
  // If the API answers early, the connection must live on to carry that answer, and the rest is thrown away.
  const body: AsyncIterable<Buffer> = raw.iterator({ destroyOnReturn: false });
  visitor.cancellation.onCancel(() => raw.complete || raw.removeAllListeners('readable').resume());
  if (!isForm) return { method, url, body };
  const reading = readSubmission({ headers, body: withinBudget(body, visit) }, gateway.site.config.limits);
  return reading.then((submission) => {
    const whole = appendQuery(url, submission.query ?? '');
    return { ...submission, url: whole, isForm: submission.method !== 'GET', submission };
  });
}

/** A form is held in memory as far as `limits.formBytes`. */
async function* withinBudget(
  body: AsyncIterable<Buffer>,
  { gateway, visitor }: Visit,
): AsyncIterable<Buffer> {
  let size = 0;
  for await (const chunk of body) {
    const isHeld = (size += chunk.length) <= gateway.site.config.limits.formBytes;
    const failure = isHeld && gateway.formBuffers.take(visitor.cancellation, size, chunk.length);
    if (failure) throw failure;
    yield chunk;
  }
}
