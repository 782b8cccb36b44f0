import { Readable } from 'node:stream';
import { first, type Headers } from '../../formats/headers.js';
import { formatOf, parseMediaType } from '../../formats/media-type.js';
import type { Answer } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import type { Visit } from '../request/visit.js';
import { browserHeaders } from './api-headers.js';
import { matchesEtag } from './body.js';
import { unitedVary } from './cache-headers.js';
import { lengthLast, sendStream } from './send.js';

const ALL = (): boolean => true;
const NOT_ABOUT_BYTES = (name: string): boolean => name !== 'content-encoding' && name !== 'content-length';

/** Sends the API's answer as it came, but for the URLs in its headers. */
export function passThrough(
  visit: Visit,
  target: Target,
  { status, headers: sent, body, wasRead }: Answer,
): void {
  const { reply, gateway } = visit;
  const headers = lengthLast(
    browserHeaders(target, sent, gateway.site.mounts, wasRead ? NOT_ABOUT_BYTES : ALL),
  );
  // Another `Accept` would have made a page of it.
  if (status === 304 || formatOf(parseMediaType(first(sent['content-type'])).essence)) {
    headers.vary = unitedVary('Accept', [sent]);
  }
  if (status === 200 && isUnchanged(visit, sent)) {
    if (!Buffer.isBuffer(body)) body.destroy();
    delete headers['content-length'];
    reply.code(304).headers(headers).send();
  } else if (!Buffer.isBuffer(body) || (body.length > 0 && headers['content-type'] === undefined)) {
    sendStream(reply, status, headers, Buffer.isBuffer(body) ? Readable.from(body) : body);
  } else {
    reply.code(status).headers(headers);
    reply.send(body.length > 0 ? body : undefined);
  }
}

/** A request for a page goes to the API without its conditions, so for a file they are checked here. */
function isUnchanged({ request, wishes }: Visit, sent: Headers): boolean {
  if (!wishes.prefersHtml || (request.method !== 'GET' && request.method !== 'HEAD')) return false;
  const { 'if-none-match': tags, 'if-modified-since': since } = request.headers;
  const etag = first(sent.etag);
  if (tags !== undefined) return etag !== undefined && matchesEtag(tags, etag);
  return since !== undefined && Date.parse(first(sent['last-modified']) ?? '') <= Date.parse(since);
}
