import fastify, {
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
} from 'fastify';
import { z, ZodError } from 'zod';
import { Refusal } from '../refusal.js';
import { additionSchema, changesFor, checkNameIsFree, profileSchema } from './commands.js';
import { newUser, sampleUsers, type User } from './directory.js';
import { colleaguesItem, userItem, usersItem } from './items.js';
import { placesIn } from './places.js';
import { readSearch, search } from './search.js';

type UserRequest = FastifyRequest<{ Params: { id: string } }>;

const HYPER_ITEM = 'application/vnd.hyper-item+json';
const MAX_USERS = 100;
const pageSchema = z.object({ page: z.coerce.number().int().min(1).catch(1) });

/** A user directory in Hyper-Item. Its state is in memory. */
export function createPeopleApi(): FastifyInstance {
  const app = fastify();
  const users = sampleUsers();
  let lastNumber = users.length;

  const userOf = ({ params }: UserRequest): User => {
    const user = users.find(({ id }) => id === params.id);
    if (!user) throw new Refusal(404, 'There is no such person.');
    return user;
  };
  const change = (user: User, changes: Partial<User>, reply: FastifyReply): FastifyReply => {
    Object.assign(user, changes, { updated: new Date().toISOString() });
    return reply.redirect(`/users/${user.id}`, 303);
  };

  app.addContentTypeParser(
    'multipart/form-data',
    { parseAs: 'buffer' },
    (request: FastifyRequest, body: Buffer) =>
      new Response(body, { headers: { 'content-type': request.headers['content-type'] ?? '' } }).formData(),
  );
  app.setErrorHandler((error: FastifyError, _request, reply) => {
    const isInvalid = error instanceof ZodError;
    const message = isInvalid ? z.prettifyError(error) : error.message;
    const status = isInvalid ? 422 : (error.statusCode ?? 400);
    return reply.code(status).type(HYPER_ITEM).send({ label: 'That is not possible', message });
  });

  app.get('/', (request, reply) => {
    const query = readSearch(request.url);
    const found = search(users, query);
    reply.header('vary', 'Accept');
    if (request.headers.accept !== 'text/csv') {
      return reply.type(HYPER_ITEM).send(usersItem(found, query, pageSchema.parse(request.query).page));
    }
    const rows = found.map(({ id, email, team }) => `${id},${email},${team}\r\n`);
    reply.header('content-disposition', 'attachment; filename="people.csv"');
    return reply.type('text/csv').send(`id,email,team\r\n${rows.join('')}`);
  });
  app.post('/', (request, reply) => {
    const { name, team } = additionSchema.parse(request.body);
    checkNameIsFree(name, users);
    if (users.length >= MAX_USERS) throw new Refusal(409, 'The directory is full.');
    const user = { ...newUser(++lastNumber, name), team };
    users.push(user);
    return reply.code(201).header('location', `/users/${user.id}`).send();
  });

  app.get('/users', (_request, reply) => reply.redirect('/', 302));
  app.get('/users/:id', (request: UserRequest, reply) =>
    reply.type(HYPER_ITEM).send(userItem(userOf(request))),
  );
  app.post('/users/:id', (request: UserRequest, reply) => {
    const user = userOf(request);
    return change(user, changesFor(request.body, user, users), reply);
  });
  app.patch('/users/:id', (request: UserRequest, reply) =>
    change(userOf(request), profileSchema.parse(request.body), reply),
  );
  app.delete('/users/:id', (request: UserRequest, reply) => {
    users.splice(users.indexOf(userOf(request)), 1);
    return reply.redirect('/', 303);
  });
  app.get('/users/:id/colleagues', (request: UserRequest, reply) =>
    reply.type(HYPER_ITEM).send(colleaguesItem(userOf(request), users)),
  );

  app.get('/users/:id/photo', (request: UserRequest, reply) => {
    const { photo } = userOf(request);
    if (!photo) throw new Refusal(404, 'There is no photo.');
    return reply.type(photo.type).send(photo.bytes);
  });
  app.put('/users/:id/photo', async (request: UserRequest, reply) => {
    const file = request.body instanceof FormData ? request.body.get('photo') : undefined;
    if (!(file instanceof File) || !['image/png', 'image/jpeg'].includes(file.type)) {
      throw new Refusal(422, 'The photo must be a PNG or a JPEG.');
    }
    return change(
      userOf(request),
      { photo: { type: file.type, bytes: Buffer.from(await file.arrayBuffer()) } },
      reply,
    );
  });

  for (const path of [
    '/countries',
    '/countries/:country/states',
    '/countries/:country/states/:state/cities',
  ]) {
    app.get<{ Params: { country?: string; state?: string } }>(path, ({ params }) =>
      placesIn(params.country, params.state).map((name) => ({ label: name, value: name })),
    );
  }
  return app;
}
