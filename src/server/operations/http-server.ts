import { Server as NetServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyHttpOptions, FastifyInstance } from 'fastify';
import { maxHeaderSize, type Server } from 'node:http';
import type { Config } from '../../config/schema.js';
import type { Operations } from './operations.js';
import { largeHeadResponse, slowHeadResponse } from './refusals.js';

/** Node's own limit is four cookies of full size. */
export const MAX_REQUEST_HEAD_BYTES = 64 * 1024;
const MAX_CHECK_MS = 1000;
const LAST_BYTES_MS = 100;

/** For a server of our own. That of an application which uses the plugin is left as it is. */
export function serverOptions({ server, limits }: Config): FastifyHttpOptions<Server> {
  return {
    keepAliveTimeout: server.keepAliveMs,
    // A request that arrives on an open connection is served: its client could not know, and may not dare repeat it.
    return503OnClosing: false,
    http: {
      maxHeaderSize: Math.max(maxHeaderSize, MAX_REQUEST_HEAD_BYTES),
      // An upload may take any time, as long as it moves.
      requestTimeout: 0,
      headersTimeout: limits.clientMs,
      connectionsCheckingInterval: Math.ceil(Math.min(MAX_CHECK_MS, limits.clientMs / 4)),
    },
  };
}

export function refuseBadHeads({ server }: FastifyInstance, { gateway, traffic }: Operations): void {
  const response = slowHeadResponse(gateway.site.config.limits);
  server.prependListener('clientError', (error: NodeJS.ErrnoException, socket) => {
    if (error.code === 'HPE_HEADER_OVERFLOW' && socket.writable) {
      socket.write(largeHeadResponse());
      socket.destroy();
    }
    if (error.code !== 'ERR_HTTP_REQUEST_TIMEOUT') return;
    // Browsers open connections in advance that they may never use.
    if ('bytesRead' in socket && socket.bytesRead !== 0 && socket.writable) {
      traffic.noteRefusal('clientMs');
      socket.write(response);
    }
    socket.destroy();
  });
}

/** Turns `ready` false, goes on for `server.drainMs`, stops listening, and gives requests `server.shutdownMs`. */
export async function stopGracefully(
  fastify: FastifyInstance,
  { gateway, traffic }: Operations,
): Promise<void> {
  const { drainMs, shutdownMs } = gateway.site.config.server;
  const atMost = (ms: number, work: Promise<unknown>): Promise<unknown> =>
    Promise.race([work, sleep(ms, undefined, { ref: false })]);
  traffic.drain();
  await sleep(drainMs);
  // The HTTP server's own `close` would also cut every reply that is written but has not left yet.
  NetServer.prototype.close.call(fastify.server);
  await atMost(shutdownMs, traffic.finish());
  const unfinished = traffic.requests + traffic.streams;
  if (unfinished > 0) fastify.log.warn({ unfinished }, `server.shutdownMs (${shutdownMs}) is over`);
  const closing = fastify.close();
  await atMost(LAST_BYTES_MS, closing);
  fastify.server.closeAllConnections();
  await closing;
}
