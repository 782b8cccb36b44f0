import type { OutgoingHttpHeaders } from 'node:http';
import { type Duplex, pipeline, type Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { after, type Eventual } from '../../eventual.js';
import { messageOf } from '../../failure.js';
import type { Headers } from '../../formats/headers.js';
import { type Coding, codingFor } from '../request/negotiation.js';
import { type Body, matchesEtag } from './body.js';

/** The coding for a page. */
export function chooseCoding({ headers }: FastifyRequest, isEnabled: boolean): Coding {
  // Another site could learn a page's secrets from its compressed size (BREACH), given the visitor's cookies.
  const isProbed = headers['sec-fetch-site'] === 'cross-site' && headers.cookie !== undefined;
  return isEnabled && !isProbed ? codingFor(headers['accept-encoding'] ?? '') : 'identity';
}

/** Sends a body of our own, compressed. With `isTagged` it gets an ETag, and a client that has it a 304. */
export function sendBody(reply: FastifyReply, body: Body, wished: Coding, isTagged: boolean): Eventual<void> {
  if (isTagged) {
    // With no lifetime the plugin stores nothing: its own 304 would answer before the API had seen this user.
    reply.etag(body.etag, 0);
    if (matchesEtag(reply.request.headers['if-none-match'], body.etag)) {
      return void reply.code(304).removeHeader('content-type').send();
    }
  }
  const coding = body.codingFor(wished);
  if (coding !== 'identity') reply.header('content-encoding', coding);
  return after(body.in(coding), (bytes) => void reply.send(bytes));
}

/** Sends the head at once, since the first byte of an event stream may be long in coming. */
export function sendStream(
  reply: FastifyReply,
  status: number,
  headers: Headers,
  body: Readable,
  through?: Duplex,
): void {
  const { raw, request } = reply;
  raw.writeHead(status, lengthLast({ ...reply.getHeaders(), ...headers } as Headers) as OutgoingHttpHeaders);
  reply.hijack();
  if (request.method === 'HEAD') {
    body.destroy();
    return void raw.end();
  }
  if (body.readableLength === 0) raw.flushHeaders();
  pipeline(through ? [body, through, raw] : [body, raw], (error) => {
    if (error) request.log.debug({ error: messageOf(error) }, 'the stream ended early');
  });
}

/** Node rewrites the bytes of a `Content-Disposition` that follows a `Content-Length`. */
export function lengthLast(headers: Headers): Headers {
  if (headers['content-disposition'] === undefined || headers['content-length'] === undefined) return headers;
  const { 'content-length': length, ...others } = headers;
  return { ...others, 'content-length': length };
}
