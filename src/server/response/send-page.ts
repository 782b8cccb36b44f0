import { Readable } from 'node:stream';
import type { Incident } from '../../autoview/composition.js';
import type { Composed } from '../../compose/compose.js';
import type { Page } from '../../compose/page.js';
import type { Eventual } from '../../eventual.js';
import { type Headers, lines } from '../../formats/headers.js';
import { isHtmxHeader } from '../../htmx/request.js';
import { failureFields } from '../../telemetry/log.js';
import type { Received } from '../../upstream/reply.js';
import type { Visit } from '../request/visit.js';
import { browserHeaders, sourceCookies } from './api-headers.js';
import { Body, flushingCompressor } from './body.js';
import { isForSharing, PAGE_VARY, strictestCacheControl, unitedVary } from './cache-headers.js';
import { chooseCoding, sendBody, sendStream } from './send.js';

// The API's other headers describe its data, not our page.
const FOR_THE_BROWSER =
  /^(?:(?:x-)?ratelimit|(?:set-cookie|www-authenticate|retry-after|location|refresh|allow|content-language|clear-site-data|x-robots-tag|strict-transport-security)$)/;

export function isForTheBrowser(name: string): boolean {
  return FOR_THE_BROWSER.test(name) || isHtmxHeader(name);
}

/** What a page was made from, and how long the API took over it. */
export interface Making {
  readonly page: Page;
  readonly received?: Received;
  readonly apiMs?: number;
}

/** Logs what failed, and sends the page. Gives its body if that is whole and sound enough to use again. */
export function sendPage(
  visit: Visit,
  making: Making,
  { html, status, incidents }: Composed,
): Eventual<Body | void> {
  const { page } = making;
  const { reply, gateway } = visit;
  report(visit, incidents);
  gateway.site.options.meter?.render(page.renderMs);
  const headers = pageHeaders(visit, making, incidents.length);
  const coding = chooseCoding(visit.request, page.config.server.compress);
  const shown = gateway.watcher?.finish(html, making, incidents) ?? html;
  if (page.streams.arePending) {
    const pieces = Readable.from(page.streams.pieces(shown, (later) => report(visit, later)));
    // Asks nginx and its kin not to collect the pieces.
    headers['x-accel-buffering'] = 'no';
    if (coding === 'identity') return sendStream(reply, status, headers, pieces);
    return sendStream(
      reply,
      status,
      { ...headers, 'content-encoding': coding },
      pieces,
      flushingCompressor(coding),
    );
  }
  const body = new Body(Buffer.from(shown));
  const isSound = status === 200 && page.method === 'GET' && incidents.length === 0;
  const sent = sendBody(reply.code(status).headers(headers), body, coding, isSound);
  const result = isSound ? body : undefined;
  return sent instanceof Promise ? sent.then(() => result) : result;
}

/** The headers are always this reply's own, so nobody gets another's cookie. */
export function sendAgain(visit: Visit, making: Making, body: Body): Eventual<void> {
  const coding = chooseCoding(visit.request, making.page.config.server.compress);
  return sendBody(visit.reply.headers(pageHeaders(visit, making, 0)), body, coding, true);
}

function pageHeaders(visit: Visit, making: Making, failures: number): Headers {
  const { page, received } = making;
  const { mounts } = page.site;
  const headers = received ? browserHeaders(received, received.headers, mounts, isForTheBrowser) : {};
  const sources = page.sources.wereUsed ? page.sources.parts : [];
  const cookies = sources.flatMap((part) =>
    part.gotCredentials ? sourceCookies(part, part.headers, mounts) : [],
  );
  if (cookies.length > 0) headers['set-cookie'] = [...lines(headers['set-cookie']), ...cookies];
  const parts = (received ? [received, ...sources] : sources).map((part) => part.headers);
  const isKept =
    failures === 0 && page.method === 'GET' && !page.streams.wereUsed && !page.draft && !page.asked.inspector;
  const isPrivate =
    page.reading.isPrivate ||
    cookies.length > 0 ||
    (parts.length > 1 && visit.visitor.headers.authorization !== undefined && !parts.every(isForSharing));
  headers['cache-control'] = isKept
    ? strictestCacheControl(parts.length > 0 ? parts : [{}], isPrivate)
    : 'no-store';
  headers.vary = unitedVary(page.asked.slots.length > 0 ? `${PAGE_VARY}, Sec-Fetch-Dest` : PAGE_VARY, parts);
  headers['x-request-id'] = visit.visitor.requestId;
  if (failures > 0) headers['viewgate-degraded'] = String(failures);
  if (page.config.server.timing) headers['server-timing'] = serverTiming(visit, making);
  return Object.assign(headers, visit.gateway.pageHeaders);
}

/** Sources are named by their upstream alone: a path could say more than the page does. */
function serverTiming({ started }: Visit, { page, apiMs }: Making): string {
  const metric = (name: string, ms: number): string => `${name};dur=${ms.toFixed(1)}`;
  const sources = page.sources.parts.map(
    ({ upstream, ms }) => `${metric('source', ms)};desc="${upstream.name.replace(/[^\w .-]/g, '_')}"`,
  );
  const api = apiMs === undefined ? [] : [metric('api', apiMs)];
  return [
    ...api,
    ...sources,
    metric('render', page.renderMs),
    metric('total', performance.now() - started),
  ].join(', ');
}

export function report({ request, visitor, gateway }: Visit, incidents: readonly Incident[]): void {
  // What fails because the browser left is nobody's fault.
  if (visitor.cancellation.isCancelled) return;
  for (const { slot, failure } of incidents) {
    gateway.site.options.meter?.slotFailure(failure.kind);
    const id = visitor.requestId === request.id ? undefined : visitor.requestId;
    request.log.warn({ slot, ...failureFields(failure), requestId: id }, 'a part of the page failed');
  }
}
