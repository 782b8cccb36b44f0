import { Readable } from 'node:stream';
import { withoutStandIn } from '../../htmx/reply.js';
import type { Composed, Incident } from '../../page/rendered.js';
import type { Making } from '../../page/watcher.js';
import { failureFields } from '../../telemetry/log.js';
import { chooseCoding } from '../request/negotiation.js';
import type { Visit } from '../request/visit.js';
import { Body } from './body.js';
import { isLasting, pageHeaders, tagged } from './headers.js';
import { sendBody, sendPieces } from './send.js';
import { encodeUtf8 } from './utf8.js';

const HTML = 'text/html; charset=utf-8';

/** Logs what failed, and sends the page. Gives its body if that is whole and sound enough to use again. */
export async function sendPage(
  visit: Visit,
  making: Making,
  { html, status, incidents, showsNotices }: Composed,
): Promise<Body | undefined> {
  const { page } = making;
  const { reply, request, site, watcher } = visit;
  if (visit.visitor.identity) await visit.visitor.identity.settle();
  report(visit, incidents);
  site.options.meter?.render(page.budget.renderMs);
  const failure = making.failure ?? (status === 503 ? incidents.at(-1)?.failure : undefined);
  const headers = pageHeaders(visit, failure ? { ...making, failure } : making, incidents.length);
  const coding = chooseCoding(request.headers, site.config.server.compress);
  const shown = watcher?.finish(html, making, incidents) ?? html;
  if (page.streams.arePending) {
    const pieces = Readable.from(page.streams.pieces(shown, (later) => report(visit, later)));
    sendPieces(reply, status, headers, { type: HTML, pieces }, coding);
    return undefined;
  }
  const emptying = withoutStandIn(html);
  Object.assign(headers, emptying);
  const body = new Body(encodeUtf8(shown), HTML, showsNotices);
  const isSound = status === 200 && page.read('method') === 'GET' && incidents.length === 0;
  await sendBody(reply, status, isSound ? tagged(headers, body) : headers, body, coding);
  return isSound && !emptying && isLasting(page, 0) ? body : undefined;
}

/** The headers are always this reply's own, so nobody gets another's cookie. */
export async function sendAgain(visit: Visit, making: Making, body: Body): Promise<void> {
  const { reply, request, site, visitor } = visit;
  if (visitor.identity) await visitor.identity.settle();
  const coding = chooseCoding(request.headers, site.config.server.compress);
  return sendBody(reply, 200, tagged(pageHeaders(visit, making, 0), body), body, coding);
}

export function report({ request, visitor, site }: Visit, incidents: readonly Incident[]): void {
  // What fails because the browser left is nobody's fault.
  if (visitor.cancellation.isCancelled) return;
  for (const { slot, failure } of incidents) {
    site.options.meter?.slotFailure(failure.kind);
    const id = visitor.requestId === request.id ? undefined : visitor.requestId;
    request.log.warn({ slot, ...failureFields(failure), requestId: id }, 'a part of the page failed');
  }
}
