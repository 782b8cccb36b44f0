import { first } from '../../formats/headers.js';
import type { Page } from '../../page/page.js';
import { getsToken } from '../../routing/access.js';
import { askForData, proxyHeaders } from '../../routing/request-headers.js';
import { sendFor } from '../../routing/visitor.js';
import { type Answer, isSafeMethod } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import type { Intent } from '../request/intent.js';
import type { Visit } from '../request/visit.js';
import { isToRead, wishesFor } from './treatment.js';
import { writeThrough } from './write-through.js';

const IS_ANY = (_name: string): boolean => true;
// The browser's validators are our page's, or those of a JSON copy that it must not show as the page.
const IS_UNCONDITIONAL = (name: string): boolean => name !== 'if-none-match' && name !== 'if-modified-since';

/** Makes the browser's request of the API. An answer that is to be rendered is read whole; any other is not. */
export function callApi(visit: Visit, page: Page, target: Target, intent: Intent): Promise<Answer> {
  const isRanged =
    intent.method === 'GET' && !intent.body && /^bytes=/i.test(visit.request.headers.range ?? '');
  return (isRanged && visit.wishes.takesHtml ? callForRange : callOnce)(visit, page, target, intent);
}

/** A range of the data is no range of the page, but only the answer tells data from a file. */
async function callForRange(visit: Visit, page: Page, target: Target, intent: Intent): Promise<Answer> {
  const part = await callOnce(visit, page, target, intent);
  const { status, headers } = part;
  const hidesType = status === 416 || /^multipart\/byteranges/i.test(first(headers['content-type']) ?? '');
  const mayBeData = hidesType || (status === 206 && isToRead(page, target, { status: 200, headers }, intent));
  if (!mayBeData) return part;
  const unranged = { ...intent.headers, range: undefined, 'if-range': undefined };
  const whole = await callOnce(visit, page, target, { ...intent, headers: unranged });
  const [kept, { body }] = whole.wasRead ? [whole, part] : [part, whole];
  if (!Buffer.isBuffer(body)) body.destroy();
  return kept;
}

/** `forwards` chooses among the browser's headers. */
export function callOnce(
  visit: Visit,
  page: Page,
  target: Target,
  intent: Intent,
  forwards = IS_ANY,
): Promise<Answer> {
  const { visitor, request } = visit;
  const { upstream } = target;
  const wishes = wishesFor(visit, target);
  const keep = wishes.prefersHtml && intent.method === 'GET' ? IS_UNCONDITIONAL : IS_ANY;
  const headers = proxyHeaders(visitor, upstream, (name) => keep(name) && forwards(name));
  const route = page.read('match')?.route;
  const givesTokens = route?.signIn !== undefined;
  const isToGenerate = !route || (route.api === true && !route.view && !givesTokens);
  if (wishes.prefersHtml || givesTokens)
    askForData(headers, upstream, page.config.templates.platform, isToGenerate);
  // An answer that is passed on is searched for the token, and would only be unpacked again.
  else if (visitor.identity && getsToken(upstream)) headers['accept-encoding'] = 'identity';
  const isPageCall = wishes.prefersHtml && intent.method === 'GET' && !intent.body && !givesTokens;
  const answer = sendFor(visitor, upstream, {
    // The headers of a page's HEAD depend on the body of its GET.
    method: request.method === 'HEAD' && !wishes.takesHtml ? 'HEAD' : intent.method,
    path: target.path,
    headers: Object.assign(headers, page.read('negotiation'), intent.headers),
    body: intent.body,
    timeoutMs: upstream.config.timeoutMs,
    limit: upstream.replyLimit,
    reads: (status, sent) =>
      (givesTokens && status < 300) ||
      (wishes.takesHtml && isToRead(page, target, { status, headers: sent }, intent)),
    caller: request.id,
    cancellation: visitor.cancellation,
    givesTokens,
    cache: isPageCall ? page.sources.cacheUse : undefined,
  });
  const { replies } = visit.site;
  return replies && !isSafeMethod(intent.method) ? writeThrough(visit, target, answer, replies) : answer;
}
