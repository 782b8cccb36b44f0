import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import send from '@fastify/send';
import Fastify, { type FastifyInstance, type FastifyReply, LogController } from 'fastify';
import type { Logger } from 'pino';
import { MAX_REQUEST_HEAD_BYTES } from '../server/operations/http-server.js';
import { PACKAGE_FOLDER } from '../store/local-files.js';
import { DEV_PATH } from './dev-watcher.js';
import type { LiveSite } from './live-site.js';

const ASSETS = join(PACKAGE_FOLDER, 'assets', 'dev');
const RETRY_MS = 500;

/** The server for `--dev`, not yet listening. It answers for the tools, and passes all else to the site as it now is. */
export function createDevServer(site: LiveSite, log: Logger): FastifyInstance {
  const fastify: FastifyInstance = Fastify({
    loggerInstance: log as FastifyInstance['log'],
    logController: new LogController({ disableRequestLogging: true }),
    forceCloseConnections: true,
    serverFactory: (ownHandler) =>
      createServer({ maxHeaderSize: MAX_REQUEST_HEAD_BYTES }, (request, response) => {
        if (request.url?.startsWith(`${DEV_PATH}/`)) ownHandler(request, response);
        else site.current.fastify.routing(request, response);
      }),
  });
  fastify.addHook('onClose', () => site.close());

  for (const name of readdirSync(ASSETS)) {
    const bytes = readFileSync(join(ASSETS, name));
    fastify.get(`${DEV_PATH}/${name}`, (_request, reply) =>
      reply
        .type(`${send.mime.getType(name)}; charset=utf-8`)
        .header('cache-control', 'no-cache')
        .send(bytes),
    );
  }
  fastify.get<{ Params: { id: string } }>(`${DEV_PATH}/pages/:id`, ({ params }, reply) => {
    const report = site.current.watcher.report(params.id);
    return report ? reply.header('cache-control', 'no-store').send(report) : reply.callNotFound();
  });
  fastify.get(`${DEV_PATH}/events`, (_request, reply) => sendChanges(site, reply));
  return fastify;
}

/** Tells the state at once too, so that a page that was away for a change or a restart catches up. */
function sendChanges(site: LiveSite, reply: FastifyReply): void {
  const { raw } = reply.hijack();
  const tell = (): void => {
    const state = { version: site.current.watcher.version, problem: site.problem };
    raw.write(`retry: ${RETRY_MS}\ndata: ${JSON.stringify(state)}\n\n`);
  };
  raw.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' });
  site.on('change', tell);
  raw.on('close', () => site.off('change', tell));
  tell();
}
