// An API with bearer tokens. They last a few seconds, so that a visit to the demo sees some refreshed.
import { randomUUID } from 'node:crypto';
import Fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';

const PASSWORD = 'fern';
const TOKEN_SECONDS = 20;
const MAX_KEPT = 1000;
const MAX_NOTES = 20;
const FIRST_NOTES = ['Repot the monstera in spring', 'The ferns like the bathroom'];

interface Holder {
  readonly name: string;
  /** How many tokens this sign-in has had. */
  readonly count: number;
}

type Posted = { Body: Partial<Record<string, unknown>> | undefined };

/** The part of the demo's configuration that is for this API. */
export const GARDEN_SITE = {
  upstream: { mount: '/garden-api', authorization: 'Bearer {token}', expose: 'routes' },
  session: {
    refresh: { api: 'POST /garden-api/refresh', body: { refresh: '/refreshToken' } },
    revoke: { api: 'POST /garden-api/revoke', body: { refresh: '/refreshToken' } },
  },
  routes: [
    { path: '/login', api: false, template: 'garden/login' },
    {
      path: '/login',
      api: 'POST /garden-api/login',
      body: '',
      signIn: { token: '/access', refreshToken: '/refresh', expiresIn: '/seconds', user: '/user' },
      redirect: '/garden',
    },
    { path: '/garden', api: '/garden-api/notes', template: 'garden/notes', signedIn: true },
    { path: '/garden', api: 'POST /garden-api/notes', body: '', redirect: '/garden', signedIn: true },
  ],
};

export function createGardenApi(): FastifyInstance {
  const app = Fastify();
  const tokens = new LRUCache<string, Holder>({ max: MAX_KEPT, ttl: TOKEN_SECONDS * 1000 });
  const refreshTokens = new LRUCache<string, Holder>({ max: MAX_KEPT });
  const notes = new LRUCache<string, string[]>({ max: MAX_KEPT });
  const holderOf = ({ headers }: FastifyRequest): Holder | undefined =>
    tokens.get(headers.authorization?.replace('Bearer ', '') ?? '');
  const grant = (holder: Holder): object => {
    const [access, refresh] = [randomUUID(), randomUUID()];
    tokens.set(access, holder);
    refreshTokens.set(refresh, holder);
    return { access, refresh, seconds: TOKEN_SECONDS, user: { name: holder.name } };
  };

  app.post<Posted>('/login', ({ body }, reply) => {
    const name = textOf(body?.name, 40);
    if (name !== '' && body?.password === PASSWORD) return grant({ name, count: 1 });
    return reply.code(401).send({ title: 'That name and password do not match.' });
  });
  app.post<Posted>('/refresh', ({ body }, reply) => {
    const holder = refreshTokens.get(String(body?.refresh));
    refreshTokens.delete(String(body?.refresh));
    return holder ? grant({ ...holder, count: holder.count + 1 }) : reply.code(401).send();
  });
  app.post<Posted>('/revoke', ({ body }) => ({ revoked: refreshTokens.delete(String(body?.refresh)) }));
  app.get('/notes', (request, reply) => {
    const holder = holderOf(request);
    if (!holder) return reply.code(401).send();
    return {
      notes: notes.get(holder.name) ?? FIRST_NOTES,
      tokenNumber: holder.count,
      tokenSeconds: TOKEN_SECONDS,
    };
  });
  app.post<Posted>('/notes', (request, reply) => {
    const [holder, text] = [holderOf(request), textOf(request.body?.text, 200)];
    if (!holder) return reply.code(401).send();
    if (text === '') return reply.code(422).send({ errors: { text: ['Write something first.'] } });
    notes.set(holder.name, [...(notes.get(holder.name) ?? FIRST_NOTES), text].slice(-MAX_NOTES));
    return reply.code(204).send();
  });
  return app;
}

function textOf(value: unknown, maxLength: number): string {
  return typeof value === 'string' ? value.trim().slice(0, maxLength) : '';
}
