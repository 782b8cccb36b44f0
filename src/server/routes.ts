import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Failure, refusal } from '../failure.js';
import { warmCaches } from '../page/warm.js';
import { noSuchPage } from '../routing/access.js';
import { deferToTracer, screenTraceContext } from '../telemetry/trace-context.js';
import { addAssetRoutes, keepShortcutFromPages } from './files/etag-shortcut.js';
import { followedUrl } from './forms/follow.js';
import type { Gateway } from './gateway.js';
import { journey } from './journey.js';
import type { Operations } from './operations/operations.js';
import { readVisit } from './request/visit.js';
import { oneOffHeaders } from './response/headers.js';
import { sendSeeOther } from './response/redirects.js';
import { sendFailure } from './response/send-failure.js';
import { send } from './response/send.js';

type Handler = (request: FastifyRequest, reply: FastifyReply) => void;

/** Gives an encapsulated Fastify context over to a gateway. Returns what answers for the site's own paths. */
export function addRoutes(
  app: FastifyInstance,
  gateway: Gateway,
  operations: Operations,
  { isPlugin = false } = {},
): Handler {
  const { traffic } = operations;
  keepShortcutFromPages(app);
  // Bodies go to the API as streams, so nothing may read them first. A host's hook may have put another in its place.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, stream, done) => done(null, stream));
  app.setErrorHandler((error: FastifyError, request, reply) => answerError(gateway, error, request, reply));
  app.addHook('onReady', () => warmCaches(gateway.site));
  app.addHook('onClose', async () => {
    await gateway.signIn?.close();
    return operations.close();
  });

  const probe = (reply: FastifyReply, isWell: boolean): void =>
    send(reply, isWell ? 200 : 503, oneOffHeaders(), { status: isWell ? 'ok' : 'stopping' });
  // Neither asks an API or minds the load: every replica would fail together, and take the whole site away.
  app.get('/_viewgate/health', (_request, reply) => probe(reply, true));
  app.get('/_viewgate/ready', (_request, reply) => probe(reply, !traffic.isDraining));
  addAssetRoutes(app, gateway.assets);
  // Turns the form of a templated link into its URL.
  app.get('/_viewgate/follow', ({ url }, reply) => {
    sendSeeOther(reply, followedUrl([...new URLSearchParams(url.replace(/^[^?]*/, ''))]));
  });

  const serve: Handler = (request, reply) => {
    screenTraceContext(request.headers);
    deferToTracer();
    const visit = readVisit(gateway, request, reply);
    if (!visit.hasPlainPrefix) throw noSuchPage();
    if (traffic.admit(visit)) void journey(visit, gateway);
  };
  app.route({
    method: app.supportedMethods.filter((method) => method !== 'OPTIONS'),
    url: '/*',
    handler: serve,
  });
  // @fastify/cors declares `OPTIONS *`, before us or after. With a constraint, ours is another route.
  // It then needs a `Host`, which a load balancer's health check may leave out.
  app.options('/*', isPlugin ? { constraints: { host: /^/ } } : {}, serve);
  if (app.prefix !== '') app.all('', serve);
  return serve;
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
  const visit = readVisit(gateway, request, reply);
  // It was never admitted, so nothing else would release what its page holds.
  void sendFailure(visit, undefined, shown).then(() => visit.visitor.cancellation.cancel());
}
