import { standingView } from '../../compose/choose-view.js';
import type { Page } from '../../compose/page.js';
import { first, type Headers } from '../../formats/headers.js';
import { formatOf, parseMediaType } from '../../formats/media-type.js';
import { maySeeData } from '../../routing/access.js';
import { askForData, proxyHeaders } from '../../routing/request-headers.js';
import { type Answer, type Call, isRedirect, isSafeMethod } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { viewInHeaders } from '../../vdp/transport.js';
import type { Visit } from '../request/visit.js';

/** What goes to the API beside the browser's own headers. */
export interface Outgoing {
  readonly body?: Call['body'];
  readonly headers?: Headers;
  /** A form was posted, so a reply with nothing to show leads back to a page. */
  readonly isForm?: boolean;
}

export const WITHOUT_CONTENT = [204, 205, 304];
// A browser shows these itself, although they are XML.
const DOCUMENT_TYPES = ['image/svg+xml', 'application/xhtml+xml'];
// The browser's validators are our page's, or those of a JSON copy that it must not show as the page.
const IS_UNCONDITIONAL = (name: string): boolean => name !== 'if-none-match' && name !== 'if-modified-since';

/** Whether this visit gets HTML for data. With `expose: routes` everyone does. */
function getsPages({ wishes }: Visit, target: Target): boolean {
  return wishes.takesHtml || !maySeeData(target);
}

/** Makes the browser's request of the API. An answer that is to be rendered is read whole; any other is not. */
export function callApi(visit: Visit, page: Page, target: Target, outgoing: Outgoing): Promise<Answer> {
  const { visitor, wishes, request } = visit;
  const { upstream } = target;
  const mayRender = getsPages(visit, target);
  const asksForData = wishes.prefersHtml || !maySeeData(target);
  const keep = asksForData && page.method === 'GET' ? IS_UNCONDITIONAL : undefined;
  const headers = proxyHeaders(visitor, upstream, keep);
  if (asksForData) askForData(headers, upstream, page.config.templates.platform);
  return upstream.send({
    // The headers of a page's HEAD depend on the body of its GET.
    method: request.method === 'HEAD' && !mayRender ? 'HEAD' : page.method,
    path: target.path,
    headers: Object.assign(headers, page.asked.negotiation, outgoing.headers),
    body: outgoing.body,
    timeoutMs: upstream.config.timeoutMs,
    limit: upstream.replyLimit,
    reads: (status, sent) => mayRender && isToRead(page, target, status, sent, outgoing),
    caller: request.id,
    cancellation: visitor.cancellation,
  });
}

function isToRead(
  page: Page,
  target: Target,
  status: number,
  headers: Headers,
  { isForm }: Outgoing,
): boolean {
  if (WITHOUT_CONTENT.includes(status) || status === 206 || isRedirect({ status, headers })) return false;
  const { essence } = parseMediaType(first(headers['content-type']));
  const isGuarded = !maySeeData(target);
  // Only its end tells whether an untyped reply has a body.
  if (essence === '') return isGuarded || isForm === true;
  // Many servers refuse a form in plain text, which belongs beside what was typed.
  if (essence === 'text/plain' && isForm && status >= 400 && !isGuarded) return true;
  if (!isGuarded && /^\s*attachment/i.test(first(headers['content-disposition']) ?? '')) return false;
  const format = formatOf(essence);
  if (format !== 'xml' || isGuarded) return format !== undefined;
  if (viewInHeaders(headers)) return true;
  if (status >= 300 || DOCUMENT_TYPES.includes(essence)) return false;
  const standing = standingView(target, page.method, page.asked.match, page.site, page.reading);
  return standing !== undefined && !(standing instanceof Promise);
}

export type Treatment = 'redirect' | 'empty' | 'render' | 'pass';

/** What to do with the API's answer. */
export function treatmentOf(visit: Visit, target: Target, answer: Answer): Treatment {
  const { status, headers, body, wasRead } = answer;
  if (!getsPages(visit, target)) return 'pass';
  if (isRedirect(answer)) return 'redirect';
  if (Buffer.isBuffer(body) && body.length === 0) {
    if (status >= 400) return 'render';
    const isEmptyFile =
      !wasRead && headers['content-type'] !== undefined && isSafeMethod(visit.request.method);
    return isEmptyFile && maySeeData(target) ? 'pass' : 'empty';
  }
  return (wasRead && headers['content-type'] !== undefined) || !maySeeData(target) ? 'render' : 'pass';
}
