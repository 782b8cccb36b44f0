/** @import { FastifyInstance, FastifyRequest } from 'fastify' */
/** @import { User, Users } from './users.js' */
import { credentials, read, registration, userChanges } from './inputs.js';
import { refuse } from './refusal.js';
import { profileJson } from './replies.js';

/** @param {FastifyInstance} api @param {Users} users */
export function addUserRoutes(api, users) {
  /** @param {User} user */
  async function account(user) {
    const { email, username, bio, image } = user;
    return { user: { email, username, bio, image, token: await users.tokenFor(user) } };
  }

  /** @param {FastifyRequest} request */
  function userAt({ params }) {
    const { username } = /** @type {{ username: string }} */ (params);
    return users.named(username) ?? refuse(404, 'profile', 'not found');
  }

  api.post('/api/users', async (request, reply) => {
    const user = await users.register(read(registration, request.body).user);
    return reply.code(201).send(await account(user));
  });

  api.post('/api/users/login', async ({ body }) => account(await users.signIn(read(credentials, body).user)));

  api.get('/api/user', async (request) => account(await users.signedIn(request)));

  api.put('/api/user', async (request) => {
    const user = await users.signedIn(request);
    await users.update(user, read(userChanges, request.body).user);
    return account(user);
  });

  api.get('/api/profiles/:username', async (request) => {
    const viewer = await users.viewerOf(request);
    return { profile: profileJson(userAt(request), viewer) };
  });

  api.route({
    method: ['POST', 'DELETE'],
    url: '/api/profiles/:username/follow',
    async handler(request) {
      const viewer = await users.signedIn(request);
      const user = userAt(request);
      if (request.method === 'POST') viewer.follows.add(user);
      else viewer.follows.delete(user);
      return { profile: profileJson(user, viewer) };
    },
  });
}
