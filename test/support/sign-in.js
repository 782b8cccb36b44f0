import { randomUUID } from 'node:crypto';
import { startApplication } from './applications.js';
import { CookieJar } from './cookie-jar.js';
import { COMMAND, listening, run } from './processes.js';
import { closeAfterTest, folderWith, json, send, startApi } from './servers.js';

export const SECRET = 'a secret of more than thirty-two characters';
export const OTHER_SECRET = 'another secret, also of thirty-two characters';

export const jwtOf = (claims) =>
  [{ alg: 'HS256', typ: 'JWT' }, claims, 'signature']
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');

/** A client that keeps cookies. `site` is anything with a `url`, and each request may name another with `at`. */
export function visitorOf(site, jar = new CookieJar()) {
  const ask = async (path, { at = site, headers, ...request } = {}) => {
    const cookie = jar.size > 0 && { cookie: jar.header };
    const reply = await send(at.url, path, { ...request, headers: { ...cookie, ...headers } });
    jar.take(reply.headers['set-cookie']);
    return reply;
  };
  const post = (path, fields = {}, { headers, ...request } = {}) =>
    ask(path, {
      method: 'POST',
      body: new URLSearchParams(fields).toString(),
      headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
      ...request,
    });
  return {
    jar,
    get: ask,
    post,
    signIn: (name = 'ada', request) => post('/login', { name, password: 'right' }, request),
    /** Someone who has the cookies as they now are. */
    copy: (at = site) => visitorOf(at, new CookieJar(jar)),
  };
}

/** An API with bearer tokens. Each refresh token is good for one use. `state` may be changed while it runs. */
export function tokenApi(state = {}) {
  const [tokens, refreshTokens] = [new Map(), new Map()];
  const grant = (name) => {
    const [token, refresh] = ['token', 'refresh'].map((kind) =>
      `${kind}-${randomUUID()}`.padEnd(state.tokenLength ?? 0, 'x'),
    );
    tokens.set(token, name);
    refreshTokens.set(refresh, name);
    return { user: { name, token }, refresh, lifetime: state.lifetime };
  };
  const guarded = (handler) => (request, response) => {
    const name = tokens.get(request.headers.authorization?.replace('Bearer ', ''));
    (name ? handler(name, request) : json({ title: 'Who are you?' }, {}, 401))(request, response);
  };
  const replies = {
    'POST /login': (request, response) => {
      const { name, password } = JSON.parse(request.body);
      const answer = password === 'right' ? json(grant(name)) : json({ title: 'Wrong password' }, {}, 401);
      answer(request, response);
    },
    'POST /refresh': (request, response) => {
      const { refresh } = JSON.parse(request.body);
      const name = refreshTokens.get(refresh);
      refreshTokens.delete(refresh);
      (name ? json(grant(name)) : json({}, {}, 401))(request, response);
    },
    '/me': guarded((name) => json({ owner: name }, { 'cache-control': 'public, max-age=60' })),
    'POST /notes': guarded(() => json({ id: 1 }, {}, 201)),
    '/open': json({ news: 'none' }, { 'cache-control': 'public, max-age=60' }),
  };
  return { replies, guarded, grant, tokens, refreshTokens, state };
}

export const TEMPLATES = {
  login:
    '<h1>Sign in</h1><form method="post" action="/login"><input name="name" aria-label="Name"><input name="password" type="password" aria-label="Password"><button>Go</button></form>',
  me: '<h1>Page of {{ owner }} for {{ $user.name }}</h1>',
  home: '<h1>Hello {{ $user.name or "guest" }}</h1>',
  note: '<h1>Note</h1><form method="post" action="/note"><textarea name="text" aria-label="Text"></textarea><button>Save</button></form>',
};

export function routesFor({ refreshes }) {
  const signIn = {
    token: '/user/token',
    user: '/user',
    ...(refreshes && { refreshToken: '/refresh', expiresIn: '/lifetime' }),
  };
  return [
    { path: '/', api: false, template: 'home' },
    { path: '/login', api: false, template: 'login' },
    { path: '/login', api: 'POST /api/login', body: '', signIn, redirect: '/' },
    { path: '/logout', api: false, signOut: true, redirect: '/' },
    { path: '/me', api: '/api/me', template: 'me', signedIn: true },
    { path: '/note', api: false, template: 'note', signedIn: true },
    { path: '/note', api: 'POST /api/notes', body: '', redirect: '/me', signedIn: true },
  ];
}

export const REFRESH = { api: 'POST /api/refresh', body: { refresh: '/refreshToken' } };

/** A site with a login in front of `tokenApi`. Give `issuer` of an earlier one for a replica of it. */
export async function startSignedSite({
  refreshes,
  issuer = tokenApi(),
  routes = [],
  session,
  templates,
  upstream,
  ...config
} = {}) {
  const started = await startApplication(issuer.replies, [...routes, ...routesFor({ refreshes })], {
    session: { secret: SECRET, ...(refreshes && { refresh: REFRESH }), ...session },
    upstream: { authorization: 'Bearer {token}', ...upstream },
    templates: { ...TEMPLATES, ...templates },
    ...config,
  });
  return { ...started, issuer, visitor: visitorOf(started.site) };
}

/** The same, with its visitor signed in as ada. */
export async function startSignedIn(options) {
  const started = await startSignedSite(options);
  const { status, text } = await started.visitor.signIn();
  if (status !== 303) throw new Error(`Signing in gave ${status}: ${text}`);
  return started;
}

/** The command with two workers, in front of `issuer`. */
export async function startSignedWorkers(issuer) {
  const api = await startApi(issuer.replies);
  const { folder } = folderWith({
    'templates/home.njk': TEMPLATES.home,
    'templates/me.njk': TEMPLATES.me,
    'viewgate.json': {
      server: { port: 0, workers: 2 },
      upstreams: { api: { url: api.url, mount: '/api', authorization: 'Bearer {token}' } },
      session: { secret: SECRET, refresh: REFRESH },
      routes: routesFor({ refreshes: true }),
    },
  });
  const command = run(process.execPath, [COMMAND], { cwd: folder });
  closeAfterTest(() => command.stop('SIGTERM'));
  return { api, visitor: visitorOf(await listening(command)) };
}
