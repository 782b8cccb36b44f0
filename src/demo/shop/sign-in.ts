import type { FastifyInstance, FastifyRequest } from 'fastify';

const PASSWORD = 'fern';
const FORM_VIEW = { 'view-template': '/templates/login.njk' };

/** The demo keeps the name in the cookie itself. A real API would keep a session. */
export function userOf({ headers }: FastifyRequest): string | undefined {
  const name = /(?:^|;\s*)gardener=([\w-]+)/.exec(headers.cookie ?? '')?.[1];
  return name && Buffer.from(name, 'base64url').toString();
}

function form(name = '', error?: string): object {
  return {
    action: '/login',
    error,
    fields: [
      { name: 'name', label: 'Name', type: 'text', autocomplete: 'username', value: name },
      {
        name: 'password',
        label: 'Password',
        type: 'password',
        autocomplete: 'current-password',
        hint: `It is “${PASSWORD}”.`,
      },
    ],
  };
}

export function addSignIn(app: FastifyInstance): void {
  app.get('/login', (_request, reply) => reply.headers(FORM_VIEW).send(form()));
  app.post<{ Body: { name?: unknown; password?: unknown } | undefined }>('/login', ({ body }, reply) => {
    const name = typeof body?.name === 'string' ? body.name.trim().slice(0, 40) : '';
    if (name === '' || body?.password !== PASSWORD) {
      return reply.code(422).headers(FORM_VIEW).send(form(name, 'That name and password do not match.'));
    }
    const cookie = `gardener=${Buffer.from(name).toString('base64url')}; Path=/; HttpOnly; SameSite=Lax`;
    return reply.header('set-cookie', cookie).redirect('/dashboard');
  });
  app.delete('/login', (_request, reply) =>
    reply.header('set-cookie', 'gardener=; Path=/; Max-Age=0').redirect('/login'),
  );
}
