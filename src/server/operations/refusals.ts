import { STATUS_CODES } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { Limits } from '../../config/schema.js';

export type TrafficLimit = 'requests' | 'lagMs' | 'clientMs';

const HEADERS = {
  'content-type': 'text/plain; charset=utf-8',
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
};

function reasonFor(limit: TrafficLimit, limits: Limits): string {
  const named = `limits.${limit} (${limits[limit]})`;
  return limit === 'clientMs'
    ? `The request was sent too slowly: see ${named}.\n`
    : `The site is too busy: see ${named}. Please try again in a moment.\n`;
}

/** Plain text and no template: this has to stay cheap when nothing else is. */
export function sendRefusal(reply: FastifyReply, limit: TrafficLimit, limits: Limits): void {
  if (limit === 'clientMs') reply.code(408).raw.shouldKeepAlive = false;
  else reply.code(503).header('retry-after', 1);
  reply.headers(HEADERS).send(reasonFor(limit, limits));
}

/** The same for a client that has not finished its head, and so has no reply object. */
export function slowHeadResponse(limits: Limits): string {
  const body = reasonFor('clientMs', limits);
  const fields = Object.entries({ ...HEADERS, 'content-length': body.length, connection: 'close' });
  return [`HTTP/1.1 408 ${STATUS_CODES[408]}`, ...fields.map((field) => field.join(': ')), '', body].join(
    '\r\n',
  );
}
