import { Readable } from 'node:stream';
import { first, type Headers } from '../../formats/headers.js';
import { mayPassOn } from '../../routing/access.js';
import type { Answer } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import type { Visit } from '../request/visit.js';
import { matchesEtag } from './body.js';
import { bodilessHeaders, passedHeaders } from './headers.js';
import { send, sendStream } from './send.js';

/** Sends the API's answer as it came, but for the URLs in its headers. Of data that is not to be seen, only the head. */
export function passThrough(visit: Visit, target: Target, answer: Answer): void {
  const { reply } = visit;
  const { status, body } = answer;
  if (!mayPassOn(target)) return send(reply, status, bodilessHeaders(visit, target, answer));
  const headers = passedHeaders(visit, target, answer);
  if (status === 200 && isUnchanged(visit, answer.headers)) {
    if (!Buffer.isBuffer(body)) body.destroy();
    const { 'content-length': _length, ...others } = headers;
    send(reply, 304, others);
  } else if (!Buffer.isBuffer(body) || (body.length > 0 && headers['content-type'] === undefined)) {
    sendStream(reply, status, headers, Buffer.isBuffer(body) ? Readable.from(body) : body);
  } else {
    send(reply, status, headers, body.length > 0 ? body : undefined);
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
