import { STATUS_CODES } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Limits } from '../../config/schema.js';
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
  const body = reasonFor('clientMs', limits);
  const fields = Object.entries({
    ...refusalHeaders(408),
    'content-length': body.length,
    connection: 'close',
  });
  return [`HTTP/1.1 408 ${STATUS_CODES[408]}`, ...fields.map((field) => field.join(': ')), '', body].join(
    '\r\n',
  );
}
