import Fastify from 'fastify';
import { addArticleRoutes } from './article-routes.js';
import { Articles } from './articles.js';
import { Refusal, refuse } from './refusal.js';
import { seed } from './seed.js';
import { addUserRoutes } from './user-routes.js';
import { Users } from './users.js';

/** The RealWorld API under `/api`, not yet listening. Each call has its own sample data, in memory. */
export async function conduitApi() {
  const users = new Users();
  const articles = new Articles();
  await seed(users, articles);

  // Fastify's own limit on a path parameter is shorter than the longest user name.
  const api = Fastify({ forceCloseConnections: true, routerOptions: { maxParamLength: 4096 } });
  // Many clients say JSON on every request, even on one with no body, which Fastify would refuse.
  const parseJson = api.getDefaultJsonParser('error', 'error');
  api.addContentTypeParser('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null) : parseJson(request, String(body), done),
  );
  api.setNotFoundHandler(() => refuse(404, 'path', 'not found'));
  api.setErrorHandler((/** @type {import('fastify').FastifyError} */ error, _request, reply) => {
    if (error instanceof Refusal) return reply.code(error.status).send({ errors: error.errors });
    return reply.code(error.statusCode ?? 500).send({ errors: { request: [error.message] } });
  });
  addUserRoutes(api, users);
  addArticleRoutes(api, users, articles);
  return api;
}
