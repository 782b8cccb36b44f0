import type { FastifyInstance } from 'fastify';
import { followedUrl } from './follow.js';

/** Adds the endpoint that turns the form of a templated link into its URL. */
export function addFormRoutes(app: FastifyInstance): void {
  app.get('/_viewgate/follow', (request, reply) => {
    const query = new URLSearchParams(request.url.replace(/^[^?]*/, ''));
    return reply.redirect(followedUrl([...query]), 303);
  });
}
