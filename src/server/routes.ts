import caching from '@fastify/caching';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { warmCaches } from '../compose/warm.js';
import { Failure, refusal } from '../failure.js';
import { deferToTracer, screenTraceContext } from '../telemetry/trace-context.js';
import { addFormRoutes } from './forms/routes.js';
import type { Gateway } from './gateway.js';
import { journey } from './journey.js';
import type { Operations } from './operations/operations.js';
import { readVisit } from './request/visit.js';
import { sendFailure } from './response/send-failure.js';

// @fastify/caching answers 304 to any ETag in its store, whatever the URL or user, so its store stays empty.
const EMPTY_STORE = {
  get: (_key: unknown, done: (error: null, found: null) => void) => done(null, null),
  set: (_key: unknown, _value: unknown, _lifetime: number, done: (error: null) => void) => done(null),
} as unknown as caching.AbstractCacheCompliantObject;

/** Gives an encapsulated Fastify context over to a gateway. */
export async function addRoutes(app: FastifyInstance, operations: Operations): Promise<void> {
  const { gateway, traffic } = operations;
  if (!app.hasReplyDecorator('etag')) await app.register(caching, { cache: EMPTY_STORE });
  // Bodies go to the API as streams, so nothing may read them first.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _body, done) => done(null));
  app.setErrorHandler((error: FastifyError, request, reply) => answerError(gateway, error, request, reply));
  app.addHook('onReady', () => warmCaches(gateway.site));
  app.addHook('onClose', () => operations.close());

  const probe = (reply: FastifyReply, isWell: boolean): FastifyReply =>
    reply
      .code(isWell ? 200 : 503)
      .header('cache-control', 'no-store')
      .send({ status: isWell ? 'ok' : 'stopping' });
  // Neither asks an API or minds the load: every replica would fail together, and take the whole site away.
  app.get('/_viewgate/health', (_request, reply) => probe(reply, true));
  app.get('/_viewgate/ready', (_request, reply) => probe(reply, !traffic.isDraining));
  for (const name of gateway.assets.names) {
    app.get(`/_viewgate/${name}`, async (_request, reply) => {
      await gateway.assets.send(name, reply);
      return reply;
    });
  }
  addFormRoutes(app);

  const serve = (request: FastifyRequest, reply: FastifyReply): void => {
    screenTraceContext(request.headers);
    deferToTracer();
    const visit = readVisit(gateway, request, reply);
    if (traffic.admit(visit)) void journey(visit);
  };
  app.all('/*', serve);
  if (app.prefix !== '') app.all('', serve);
}

/** For errors that Fastify raises itself, such as a malformed URL, and those of our own endpoints. */
export function answerError(
  gateway: Gateway,
  error: FastifyError,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  const { statusCode = 500 } = error;
  const isRefusal = !(error instanceof Failure) && statusCode < 500;
  const shown = isRefusal
    ? refusal(statusCode, error.code === 'FST_ERR_BAD_URL' ? 'The address is malformed.' : error.message)
    : error;
  void sendFailure(readVisit(gateway, request, reply), undefined, shown);
}
