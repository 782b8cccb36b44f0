import { randomBytes } from 'node:crypto';
import { METHODS } from 'node:http';
import Fastify, { type FastifyInstance, LogController } from 'fastify';
import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { climbs, decodeLeniently, pathOf } from '../formats/url.js';
import { traceIdOf } from '../telemetry/trace-context.js';
import { type GatewayOptions, type Started, startGateway } from './gateway.js';
import { refuseBadHeads, serverOptions, stopGracefully } from './operations/http-server.js';
import { addRoutes, answerError } from './routes.js';

// A tunnel is not a request to pass on.
const UNSERVED_METHODS = ['CONNECT'];
// The router refuses a path that is not UTF-8, so it is shown this one instead.
const UNDECODED = '/_viewgate/undecoded';
// A bad escape, or an overlong form that an old decoder would take for a dot or a slash.
const MALFORMED = /%(?![\da-f]{2})|%c[01]%[89ab]|%e0%[89]|%f[08c]%8/i;

export interface App extends Started {
  readonly fastify: FastifyInstance;
  /** Closes the server once the requests in flight have finished. */
  readonly stop: () => Promise<void>;
}

/** Viewgate as a server of its own, not yet listening. */
export async function createApp(
  config: Config,
  log: Logger,
  options: Partial<GatewayOptions> = {},
): Promise<App> {
  const { gateway, operations } = await startGateway(config, { prefix: '', log, ...options });
  const fastify: FastifyInstance = Fastify({
    ...serverOptions(config),
    loggerInstance: log as FastifyInstance['log'],
    // Its own lines would have the query, which may hold a token.
    logController: new LogController({ disableRequestLogging: true }),
    rewriteUrl: ({ url = '/' }) => (isForeignText(url) ? UNDECODED : url),
    genReqId: requestIds(),
    frameworkErrors: (error, request, reply) => answerError(gateway, error, request, reply),
  });
  for (const method of METHODS) {
    const isNew = !fastify.supportedMethods.includes(method) && !UNSERVED_METHODS.includes(method);
    if (isNew) fastify.addHttpMethod(method, { hasBody: true });
  }
  if (log.isLevelEnabled('info')) {
    fastify.addHook('onResponse', (request, { statusCode: status, elapsedTime }, done) => {
      const { method, url, headers } = request;
      const ms = Math.round(elapsedTime * 10) / 10;
      const fields = { method, path: pathOf(url), status, ms, traceId: traceIdOf(headers) };
      request.log[url.startsWith('/_viewgate/') ? 'debug' : 'info'](fields, 'request');
      done();
    });
  }
  refuseBadHeads(fastify, operations);
  const serve = addRoutes(fastify, gateway, operations);
  fastify.all(UNDECODED, (request, reply) => {
    request.raw.url = request.originalUrl;
    serve(request, reply);
  });
  return { fastify, gateway, operations, stop: () => stopGracefully(fastify, operations) };
}

/** Whether the path has well-formed escapes for bytes that are not UTF-8, such as Latin-1's `caf%E9`. */
function isForeignText(url: string): boolean {
  const path = pathOf(url);
  if (!path.includes('%') || MALFORMED.test(path) || decodeLeniently(path) !== path) return false;
  // Some decoders drop the bytes that they cannot read, which makes `..` of `.%FF.`.
  return !climbs(path.replace(/%[89a-f][\da-f]/gi, ''));
}

/** Unique across replicas, at the cost of a counter. */
function requestIds(): () => string {
  const process = randomBytes(6).toString('hex');
  let count = 0;
  return () => `${process}-${(++count).toString(36)}`;
}
