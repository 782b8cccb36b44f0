// The only code that writes to a reply. It adds no headers but those that describe the bytes sent.
import type { OutgoingHttpHeaders } from 'node:http';
import { type Duplex, pipeline, type Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { messageOf } from '../../failure.js';
import { first, type Headers, lines } from '../../formats/headers.js';
import { isSessionCookie } from '../../routing/cookie-owners.js';
import type { Coding } from '../request/negotiation.js';
import { type Body, matchesEtag } from './body.js';
import { unitedVary } from './cache-headers.js';
import { flushingCompressor } from './compress.js';

/** An object as `payload` is sent as JSON. */
export function send(reply: FastifyReply, status: number, headers: Headers, payload?: string | object): void {
  setHeaders(reply, headers);
  void reply.code(status).send(payload);
}

/** Sends a body of our own, compressed. If `headers` has an ETag, a client that has it gets a 304. */
export async function sendBody(
  reply: FastifyReply,
  status: number,
  headers: Headers,
  body: Body,
  wished: Coding,
): Promise<void> {
  const etag = first(headers.etag);
  if (etag && matchesEtag(reply.request.headers['if-none-match'], etag)) return send(reply, 304, headers);
  const coding = body.codingFor(wished);
  // Awaited even if it is at hand, so that a batch's bodies are all made before the kernel's code takes the caches.
  const bytes = await body.bytesIn(coding);
  send(reply, status, describe(headers, body.type, coding), bytes);
}

/** Sends a body of our own that is still being made, each piece as soon as it is there. */
export function sendPieces(
  reply: FastifyReply,
  status: number,
  headers: Headers,
  { type, pieces }: { readonly type: string; readonly pieces: Readable },
  coding: Coding,
): void {
  const compressor = coding === 'identity' ? undefined : flushingCompressor(coding);
  sendStream(reply, status, describe(headers, type, coding), pieces, compressor);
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
  setHeaders(reply, headers);
  raw.writeHead(status, lengthLast(reply.getHeaders() as Headers) as OutgoingHttpHeaders);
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

/** Every reply's headers pass here, and meet those that the host application has set. */
export function setHeaders(reply: FastifyReply, headers: Headers): void {
  const hostVary = headers.vary === undefined ? undefined : reply.getHeader('vary');
  void reply.headers(lengthLast(headers));
  // Fastify adds to Set-Cookie, but replaces every other field.
  if (hostVary !== undefined) void reply.header('vary', unitedVary(String(hostVary), [headers]));
}

/** Set as soon as they are known, so that whatever reply follows has them. They replace those set before. */
export function setSessionCookies(reply: FastifyReply, cookies: readonly string[]): void {
  if (reply.raw.headersSent) return;
  const others = lines(reply.getHeader('set-cookie') as Headers[string]).filter(
    (line) => !isSessionCookie(line),
  );
  void reply.removeHeader('set-cookie').header('set-cookie', [...others, ...cookies]);
}

function describe(headers: Headers, type: string, coding: Coding): Headers {
  headers['content-type'] = type;
  if (coding !== 'identity') headers['content-encoding'] = coding;
  return headers;
}

/** Node rewrites the bytes of a `Content-Disposition` that follows a `Content-Length`. */
function lengthLast(headers: Headers): Headers {
  if (headers['content-disposition'] === undefined || headers['content-length'] === undefined) return headers;
  const { 'content-length': length, ...others } = headers;
  return { ...others, 'content-length': length };
}
