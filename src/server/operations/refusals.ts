import { STATUS_CODES } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Limits } from '../../config/schema.js';
import { HEAD_TOO_LARGE } from '../../failure.js';
import type { Headers } from '../../formats/headers.js';
import { refusalHeaders } from '../response/headers.js';
import { send } from '../response/send.js';

export type TrafficLimit = 'requests' | 'lagMs' | 'clientMs';

function reasonFor(limit: TrafficLimit, limits: Limits): string {
  const named = `limits.${limit} (${limits[limit]})`;
  return limit === 'clientMs'
    ? `The request was sent too slowly: see ${named}.\n`
    : `The site is too busy: see ${named}. Please try again in a moment.\n`;
}

/** Plain text and no template: this has to stay cheap when nothing else is. */
export function sendRefusal(reply: FastifyReply, limit: TrafficLimit, limits: Limits): void {
  const status = limit === 'clientMs' ? 408 : 503;
  if (status === 408) reply.raw.shouldKeepAlive = false;
  send(reply, status, refusalHeaders(status), reasonFor(limit, limits));
}

/** The same for a client that has not finished its head, and so has no reply object. */
export function slowHeadResponse(limits: Limits): string {
  return wholeResponse(408, refusalHeaders(408), reasonFor('clientMs', limits));
}

/** A page, since a visitor meets this on every address until they act. */
export function largeHeadResponse(): string {
  const title = STATUS_CODES[431];
  const html = `<!doctype html>\n<html lang="en">\n<title>${title}</title>\n<h1>${title}</h1>\n<p>${HEAD_TOO_LARGE}</p>\n`;
  return wholeResponse(431, { ...refusalHeaders(431), 'content-type': 'text/html; charset=utf-8' }, html);
}

function wholeResponse(status: number, headers: Headers, body: string): string {
  const fields = Object.entries({ ...headers, 'content-length': body.length, connection: 'close' });
  return [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    ...fields.map((field) => field.join(': ')),
    '',
    body,
  ].join('\r\n');
}
