// Where a token, a cookie and a visitor's page may go.
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { startAsPlugin } from '../../support/applications.js';
import { json, reply, send, startApi, startViewgate } from '../../support/servers.js';
import {
  jwtOf,
  routesFor,
  SECRET,
  startSignedIn,
  startSignedSite,
  tokenApi,
  visitorOf,
} from '../../support/sign-in.js';

const JSON_ONLY = { headers: { accept: 'application/json' } };

describe('the token', () => {
  it("goes only to upstreams with authorization, over the browser's own header", async () => {
    const [plain, keyed] = [await startApi({ '*': {} }), await startApi({ '*': {} })];
    const { visitor, api, issuer } = await startSignedIn({
      upstreams: {
        plain: { url: plain.url, mount: '/plain', sharedSession: true },
        keyed: { url: keyed.url, mount: '/keyed', authorization: 'X-Token: {token}' },
      },
    });
    const [token] = issuer.tokens.keys();
    await visitor.get('/api/me', { headers: { authorization: 'Bearer mine', accept: 'application/json' } });
    await Promise.all([visitor.get('/plain'), visitor.get('/keyed')]);
    expect(api.to('/me')[0].headers.authorization).toBe(`Bearer ${token}`);
    expect(JSON.stringify(plain.requests)).not.toMatch(/token-|viewgate-session/);
    expect(keyed.requests[0].headers['x-token']).toBe(token);
    expect((await visitor.get('/api/me', { method: 'TRACE' })).status).toBe(405);
  });

  it('is hidden where an API says it back: in pages, proxied bodies, streams and headers', async () => {
    const { visitor, api, issuer } = await startSignedIn();
    const [token] = issuer.tokens.keys();
    api.routes['/echo'] = json({ said: token }, { 'x-said': `Bearer ${token}` });
    api.routes['/pieces'] = async (_request, response) => {
      response.writeHead(200, { 'content-type': 'text/plain' }).write(`a ${token.slice(0, 30)}`);
      await sleep(30);
      response.end(`${token.slice(30)} b`);
    };
    const stars = '*'.repeat(token.length);
    expect((await visitor.get('/api/echo')).text).toContain(stars);
    expect(await visitor.get('/api/echo', JSON_ONLY)).toMatchObject({
      text: `{"said":"${stars}"}`,
      headers: { 'x-said': `Bearer ${stars}` },
    });
    expect((await visitor.get('/api/pieces')).text).toBe(`a ${stars} b`);
  });

  it('is hidden when it is issued again, and another JWT is not', async () => {
    const { visitor, api } = await startSignedSite();
    api.routes['POST /login'] = json({ user: { token: jwtOf({ id: 1, iat: 1 }) } });
    const [again, link] = [jwtOf({ id: 1, iat: 2 }), jwtOf({ file: 1 })];
    api.routes['/user'] = { again, link };
    await visitor.signIn();
    expect(JSON.parse((await visitor.get('/api/user', JSON_ONLY)).text)).toEqual({
      again: '*'.repeat(again.length),
      link,
    });
  });

  it('is hidden when it is issued again in two pieces, wherever they part', async () => {
    const { visitor, api } = await startSignedSite();
    const [token, again] = [1, 2].map((iat) => jwtOf({ id: 1, iat }));
    api.routes['POST /login'] = json({ user: { token } });
    await visitor.signIn();
    for (const cut of [2, 40, again.lastIndexOf('.') + 1, again.length - 3, again.length]) {
      api.routes['/pieces'] = async (_request, response) => {
        response.writeHead(200, { 'content-type': 'text/plain' }).write(again.slice(0, cut));
        await sleep(20);
        response.end(again.slice(cut));
      };
      expect((await visitor.get('/api/pieces')).text).toBe('*'.repeat(again.length));
    }
  });

  it.each([
    'application/javascript',
    'application/x-www-form-urlencoded',
    'application/yaml',
    'message/http',
  ])('is hidden in %s', async (type) => {
    const { visitor, api, issuer } = await startSignedIn();
    const [token] = issuer.tokens.keys();
    api.routes['/echo'] = reply(token, { 'content-type': type });
    expect((await visitor.get('/api/echo')).text).toBe('*'.repeat(token.length));
  });

  it('is soon looked for in text that only resembles it', async () => {
    const { visitor, api } = await startSignedSite();
    const token = jwtOf({ id: 1 });
    api.routes['POST /login'] = json({ user: { token } });
    api.routes['/post'] = [token.slice(0, 30), 'eyJ'.repeat(200_000), 'eyJa.a. '.repeat(200_000)];
    await visitor.signIn();
    const started = performance.now();
    expect(JSON.parse((await visitor.get('/api/post', JSON_ONLY)).text)).toHaveLength(3);
    expect(performance.now() - started).toBeLessThan(2000);
  });

  it.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
  ])("is hidden in an API's own page that comes as %s", async (coding, pack) => {
    const { visitor, api, issuer } = await startSignedIn();
    const [token] = issuer.tokens.keys();
    api.routes['/debug'] = reply(
      pack(`<p>${token}</p>`),
      { 'content-type': 'text/html', 'content-encoding': coding },
      500,
    );
    const { text, headers } = await visitor.get('/api/debug', { headers: { 'accept-encoding': coding } });
    expect([text, headers['content-encoding']]).toEqual([`<p>${'*'.repeat(token.length)}</p>`, undefined]);
  });

  it('fetches a private template, but never data as one', async () => {
    const { visitor, api, issuer } = await startSignedIn();
    api.routes['/private.njk'] = issuer.guarded((name, { headers }) =>
      reply(`For ${name} alone: ${headers.authorization}`),
    );
    api.routes['/a'] = json({}, { 'view-template': '/private.njk' });
    api.routes['/b'] = json({}, { 'view-template': '/me' });
    expect((await visitor.get('/api/a')).text).toContain('For ada alone: Bearer ***');
    expect((await visitor.get('/api/b')).text).not.toContain('owner');
  });
});

describe('the cookie', () => {
  const attributesOf = ({ headers }) => headers['set-cookie'][0].replace(/=[^;]*/, '');

  it('is Secure with a __Host- name over HTTPS, where no other name counts', async () => {
    const { visitor: plain } = await startSignedSite();
    expect(attributesOf(await plain.signIn())).toBe(
      'viewgate-session; Max-Age=1209600; Path=/; HttpOnly; SameSite=Lax',
    );
    const { visitor, site } = await startSignedSite({ server: { publicUrl: 'https://shop.example.com' } });
    expect(attributesOf(await visitor.signIn())).toBe(
      '__Host-Http-viewgate-session; Max-Age=1209600; Path=/; HttpOnly; Secure; SameSite=Lax',
    );
    expect((await plain.get('/', { at: site })).text).toContain('Hello guest');
    expect((await visitor.get('/')).text).toContain('Hello ada');
  });

  it('reaches no upstream, not even from an error page, and none can set it', async () => {
    const { visitor, api } = await startSignedIn({
      context: { news: '/api/open' },
      templates: { 'viewgate/errors/400': '{{ $context.news.news }}' },
      upstream: { sharedSession: true },
    });
    const planted = [
      'viewgate-session=x',
      '=viewgate-session.1=x',
      '__Host-Http-viewgate-session=x',
      'viewgate-return=/x',
    ];
    api.routes['/plant'] = json({}, { 'set-cookie': [...planted, 'theirs=1; Path=/'] });
    expect((await visitor.get('/api/plant', JSON_ONLY)).headers['set-cookie']).toEqual(['theirs=1; Path=/']);
    api.requests.length = 0;
    await Promise.all([visitor.get('/me'), visitor.get('/%zz')]);
    expect(api.requests.map(({ headers }) => headers.cookie)).toEqual(['theirs=1', 'theirs=1', 'theirs=1']);
  });

  it('passes like any other on a site without sessions', async () => {
    const api = await startApi({ '*': {} });
    const { headers } = await (await startViewgate(api)).get('/', { cookie: 'viewgate-session=1' });
    expect([api.requests[0].headers.cookie, /cookie/i.test(headers.vary)]).toEqual([
      'viewgate-session=1',
      false,
    ]);
  });
});

describe('caches', () => {
  it("are told that a session's replies are private, and that others vary on Cookie", async () => {
    const { visitor, site, api } = await startSignedIn();
    const lax = {
      'cache-control': 'public, s-maxage=60',
      'cdn-cache-control': 'max-age=60',
      'access-control-allow-credentials': 'true',
    };
    api.routes['/file'] = reply('x', { 'content-type': 'image/png', ...lax });
    api.routes['/moved'] = reply('', { location: '/open', ...lax }, 301);
    for (const [path, request] of [['/'], ['/me'], ['/api/me', JSON_ONLY], ['/api/file'], ['/api/moved']]) {
      const { headers } = await visitor.get(path, request);
      expect([path, headers['cache-control'], headers.vary]).toEqual([
        path,
        expect.stringMatching(/^private/),
        expect.stringContaining('Cookie'),
      ]);
      expect(Object.keys(headers).filter((name) => /^cdn|credentials/.test(name))).toEqual([]);
    }
    expect((await site.get('/api/open')).headers).toMatchObject({
      'cache-control': 'public, max-age=60',
      vary: expect.stringContaining('Cookie'),
    });
  });

  it('of our own give nobody the page of another, though the reply is the same', async () => {
    const { site } = await startSignedSite();
    const visitors = { ada: visitorOf(site), bob: visitorOf(site), 'Sign in': visitorOf(site) };
    await Promise.all([visitors.ada.signIn('ada'), visitors.bob.signIn('bob')]);
    for (let round = 0; round < 4; round++) {
      for (const [name, visitor] of Object.entries(visitors))
        expect((await visitor.get('/api/open')).text.match(/(?<=>)(?:ada|bob|Sign in)(?=<)/g)).toEqual([
          name,
        ]);
    }
    expect(site.gateway.pages.bytes).toBeGreaterThan(0);
  });
});

describe('server.publicUrl', () => {
  it('is where the site is, whatever the request says', async () => {
    const { visitor, api } = await startSignedSite({ server: { publicUrl: 'https://example.com/shop/' } });
    expect((await visitor.get('/me', { headers: { host: 'evil.example' } })).headers.location).toBe(
      '/shop/login',
    );
    expect(
      (await visitor.signIn('ada', { headers: { origin: 'https://example.com' } })).headers.location,
    ).toBe('/shop/me');
    expect(api.requests[0].headers).toMatchObject({
      'x-forwarded-host': 'example.com',
      'x-forwarded-proto': 'https',
      'x-forwarded-prefix': '/shop/api',
    });
  });
});

describe('the plugin', () => {
  const files = {
    'templates/me.njk': '{{ owner }} as {{ $user | dump | safe }}',
    'templates/login.njk': 'Log in',
  };

  it("takes the application's word for who is signed in", async () => {
    const issuer = tokenApi();
    const { token } = issuer.grant('ada').user;
    const api = await startApi(issuer.replies);
    const identify = async ({ headers }) =>
      headers['x-user'] && { user: { name: headers['x-user'], token, save() {} }, token };
    const upstreams = {
      api: { url: api.url, mount: '/api', authorization: 'Bearer {token}', signedIn: true },
    };
    const url = await startAsPlugin(
      { upstreams, identify, routes: [{ path: '/api/me', template: 'me' }] },
      files,
    );
    const known = await send(url, '/api/me', { headers: { 'x-user': 'Ada' } });
    expect(known.text).toContain('ada as {"name":"Ada"}');
    expect([
      known.headers['cache-control'],
      known.headers['set-cookie'],
      known.text.includes('Sign out'),
    ]).toEqual(['private, max-age=60', undefined, false]);
    expect((await send(url, '/api/me')).headers.location).toBe('/login');
  });

  it('blames the application for a token that no header could carry', async () => {
    const api = await startApi({ '*': {} });
    const url = await startAsPlugin({
      upstreams: { api: { url: api.url, authorization: 'Bearer {token}' } },
      identify: () => ({ token: 'a\nb' }),
    });
    expect([(await send(url, '/')).status, api.requests]).toEqual([500, []]);
  });

  it('keeps the sessions of two prefixes apart, and refuses one that its server could not read again', async () => {
    const issuer = tokenApi();
    const api = await startApi(issuer.replies);
    const options = {
      upstreams: { api: { url: api.url, mount: '/api', authorization: 'Bearer {token}' } },
      session: { secret: SECRET },
      routes: routesFor({}),
    };
    const visitor = visitorOf({ url: await startAsPlugin({ ...options, prefix: '/:tenant' }, files) });
    await visitor.get('/a/me');
    expect((await visitor.post('/a/login', { name: 'ada', password: 'right' })).headers.location).toBe(
      '/a/me',
    );
    expect([(await visitor.get('/a/me')).status, (await visitor.get('/b/me')).status]).toEqual([200, 303]);
    const [[name, value]] = [...visitor.jar].filter(([each]) => each.includes('session'));
    const renamed = name.replace(
      /\w+$/,
      [...visitor.jar.keys()].find((each) => each.includes('return')).slice(-8),
    );
    expect((await visitor.get('/b/me', { headers: { cookie: `${renamed}=${value}` } })).status).toBe(303);
    issuer.state.tokenLength = 13_000;
    expect((await visitor.post('/b/login', { name: 'ada', password: 'right' })).status).toBe(500);
    expect((await visitor.get('/a/me')).status).toBe(200);
  });
});
