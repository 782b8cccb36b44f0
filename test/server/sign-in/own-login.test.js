import { describe, expect, it } from 'vitest';
import { json, reply, startApi } from '../../support/servers.js';
import { jwtOf, startSignedIn, startSignedSite, tokenApi } from '../../support/sign-in.js';

const JSON_ONLY = { headers: { accept: 'application/json' } };

describe('signIn', () => {
  it('keeps the token, and gives the user to templates and addresses', async () => {
    const { visitor, api, issuer } = await startSignedSite({
      routes: [
        {
          path: '/all',
          api: '/api/open?by={$user.name}',
          template: 'all',
          context: { mine: '/api/me?of={{ $user.name }}' },
        },
      ],
      templates: { all: '{{ $user | dump | safe }} {{ $context.mine.owner }}' },
    });
    const signedIn = await visitor.signIn('ada & co');
    const [token] = issuer.tokens.keys();
    expect(signedIn).toMatchObject({
      status: 303,
      text: '',
      headers: { location: '/', 'cache-control': 'no-store' },
    });
    expect(JSON.stringify(signedIn.headers)).not.toContain(token);
    expect((await visitor.get('/all')).text).toMatch(/\{"name":"ada (&|\\u0026) co"\} ada &amp; co/);
    expect(
      api.requests
        .slice(1)
        .map(({ url, headers }) => [url, headers.authorization, headers.cookie])
        .sort(),
    ).toEqual([
      ['/me?of=ada%20%26%20co', `Bearer ${token}`, undefined],
      ['/open?by=ada%20%26%20co', `Bearer ${token}`, undefined],
    ]);
  });

  it('shows the form again for a wrong password, and leaves an earlier session alone', async () => {
    const { visitor } = await startSignedIn();
    const { status, text } = await visitor.post('/login', { name: 'bob', password: 'wrong' });
    expect(status).toBe(401);
    expect(text).toMatch(/Wrong password.*value="bob"/s);
    expect((await visitor.get('/me')).text).toContain('Page of ada for ada');
  });

  it.each([
    ['no token', json({ user: { name: 'bob' } })],
    ['a token that no header could carry', json({ user: { token: 'a\r\nx-admin: 1' } })],
    ['broken JSON', reply('{"user":{"token":secret-value}}', { 'content-type': 'application/json' })],
    ['no body', reply('', {}, 204)],
  ])('fails for a 2xx with %s', async (_what, answer) => {
    const { visitor, api, site } = await startSignedSite();
    api.routes['POST /login'] = answer;
    const { status, text } = await visitor.signIn();
    expect([status, visitor.jar.size]).toEqual([502, 0]);
    expect(text).toContain('Signing in failed');
    expect(JSON.stringify(site.logs)).toContain('signIn.token');
    expect(JSON.stringify(site.logs)).not.toContain('secret-val');
  });

  it('takes $user from a JWT where no pointer names it, and gives a JSON client nothing of the reply', async () => {
    const { visitor, api } = await startSignedSite({
      routes: [{ path: '/api/token', signIn: { token: '/access' } }],
    });
    api.routes['POST /token'] = json(
      { access: jwtOf({ name: 'eve' }) },
      { 'x-token': 'told', 'set-cookie': 'a=1' },
    );
    const { status, text, headers } = await visitor.post('/api/token', {}, JSON_ONLY);
    expect([status, text, headers['x-token'], [...visitor.jar.keys()]]).toEqual([
      204,
      '',
      undefined,
      ['viewgate-session'],
    ]);
    expect((await visitor.get('/')).text).toContain('Hello eve');
  });

  it('takes every token out of a $user that is the whole reply, and out of the data of its view', async () => {
    const { visitor, api } = await startSignedSite({
      routes: [{ path: '/in', api: 'POST /api/in', signIn: { token: '/key', user: '' }, template: 'all' }],
      templates: { all: '[{{ $user | dump | safe }} {{ $model | dump | safe }}]' },
    });
    api.routes['POST /in'] = json({ key: 'k1', id: 7, refresh_token: 'r', more: ['k1', jwtOf({})] });
    expect((await visitor.post('/in')).text).toContain('[{"id":7,"more":[]} {"id":7,"more":[]}]');
  });

  it.each([
    ['with a new token', (issuer) => issuer.grant('ada lovelace'), 'ada lovelace'],
    ['with none', () => ({ user: { name: 'ada lovelace' } }), 'ada'],
  ])('renews the session from a later write, %s', async (_how, answer, owner) => {
    const signIn = { token: '/user/token', user: '/user' };
    const { visitor, api, issuer } = await startSignedIn({
      routes: [
        { path: '/settings', api: 'PUT /api/user', signedIn: true, signIn, redirect: '/people/{$user.name}' },
      ],
    });
    api.routes['PUT /user'] = issuer.guarded(() => json(answer(issuer)));
    expect((await visitor.post('/settings')).headers.location).toBe('/people/ada%20lovelace');
    expect((await visitor.get('/me')).text).toContain(`Page of ${owner} for ada lovelace`);
  });

  it('is refused from another site', async () => {
    const { visitor, calls } = await startSignedSite();
    expect((await visitor.signIn('eve', { headers: { 'sec-fetch-site': 'cross-site' } })).status).toBe(403);
    expect(calls()).toEqual([]);
  });
});

describe('signedIn', () => {
  it('sends a guest to the login and afterwards to the page, past a wrong password', async () => {
    const { visitor, calls } = await startSignedSite();
    expect(await visitor.get('/me?tab=a%20b')).toMatchObject({
      status: 303,
      headers: { location: '/login' },
    });
    expect(calls()).toEqual([]);
    await visitor.post('/login', { name: 'ada', password: 'wrong' });
    expect((await visitor.signIn()).headers.location).toBe('/me?tab=a%20b');
    expect((await visitor.signIn()).headers.location).toBe('/');
  });

  it('answers htmx, JSON clients and images each in its own way', async () => {
    const { visitor, site } = await startSignedSite();
    const headers = { 'hx-request': 'true', 'hx-current-url': `${site.url}/note` };
    expect(await visitor.get('/me?_slot=a', { headers })).toMatchObject({
      status: 200,
      headers: { 'hx-redirect': '/login' },
    });
    expect(await visitor.get('/me', JSON_ONLY)).toMatchObject({
      status: 401,
      headers: { 'content-type': expect.stringContaining('problem+json') },
    });
    expect((await visitor.get('/me', { headers: { 'sec-fetch-dest': 'script' } })).status).toBe(401);
    expect((await visitor.signIn()).headers.location).toBe('/note');
  });

  it("comes back from a write to the form's page", async () => {
    const { visitor, site } = await startSignedSite();
    await visitor.post('/note', { text: 'a' }, { headers: { referer: `${site.url}/note?draft=1` } });
    expect((await visitor.signIn()).headers.location).toBe('/note?draft=1');
  });

  it.each([
    'https://evil.example/',
    '//evil.example',
    '/\\evil.example',
    '/a/../..//evil.example',
    'javascript:1',
    '/_viewgate/logout',
    '/login',
  ])('never comes back to %s', async (page) => {
    const { visitor } = await startSignedSite();
    visitor.jar.set('viewgate-return', encodeURIComponent(page));
    expect((await visitor.signIn()).headers.location).toBe('/');
    const named = await visitor.post(`/login?returnTo=${encodeURIComponent(page)}`, {
      name: 'a',
      password: 'right',
    });
    expect(named.headers.location).toBe('/');
  });

  it('closes a whole upstream, but for its login and the routes that say otherwise', async () => {
    const { visitor, calls, site } = await startSignedSite({
      upstream: { signedIn: true },
      context: { mine: '/api/me' },
      routes: [
        { path: '/api/open', signedIn: false },
        { path: '/slots', view: 'slots.json' },
      ],
      views: { slots: { template: 'slots', slots: { a: { template: 'me', 'x-source': '/api/me' } } } },
      templates: { slots: '{% slot "a" %}closed{% endslot %}' },
    });
    expect((await visitor.get('/api/me')).headers.location).toBe('/login');
    expect((await visitor.get('/login')).headers['viewgate-degraded']).toBeUndefined();
    expect((await visitor.get('/slots')).text).toContain('closed');
    expect(calls()).toEqual([]);
    expect((await site.get('/api/open')).status).toBe(200);
    await visitor.signIn();
    expect((await visitor.get('/slots')).text).toContain('Page of ada');
  });

  it("does not show a closed page as the place of a guest's refused form", async () => {
    const { visitor, site } = await startSignedSite({
      templates: { note: 'Members only<form method="post" action="/login"><input name="name"></form>' },
    });
    const { text } = await visitor.post(
      '/login',
      { name: 'eve', password: 'wrong' },
      { headers: { referer: `${site.url}/note` } },
    );
    expect(text).toContain('Wrong password');
    expect(text).not.toContain('Members only');
  });
});

describe('a 401', () => {
  it("ends the session if it is the page's, and fails only the slot if it is a source's", async () => {
    const { visitor, issuer } = await startSignedIn({
      routes: [{ path: '/slots', view: 'slots.json' }],
      views: { slots: { template: 'slots', slots: { a: { template: 'me', 'x-source': '/api/me' } } } },
      templates: { slots: '{{ $user.name }}: {% slot "a" %}failed{% endslot %}' },
    });
    issuer.tokens.clear();
    expect((await visitor.get('/slots')).text).toContain('ada: failed');
    expect((await visitor.get('/me')).headers.location).toBe('/login');
    expect([...visitor.jar.keys()]).toEqual(['viewgate-return']);
  });

  it('leads a guest to the login, and leaves the session alone if it is from an API that gets no token', async () => {
    const other = await startApi({ '*': json({}, {}, 401) });
    const { visitor, site } = await startSignedIn({
      upstreams: { other: { url: other.url, mount: '/other' } },
    });
    expect((await site.get('/api/me')).headers.location).toBe('/login');
    expect((await visitor.get('/other/x')).status).toBe(401);
    expect((await visitor.get('/me')).status).toBe(200);
  });
});

describe('signOut', () => {
  it.each(['/logout', '/_viewgate/logout'])(
    'ends the session at %s, but not on a GET or from another site',
    async (path) => {
      const { visitor } = await startSignedIn();
      expect((await visitor.get(path)).status).toBeGreaterThan(400);
      expect(
        (await visitor.post(path, { _method: 'GET' }, { headers: { origin: 'https://evil.example' } }))
          .status,
      ).toBe(403);
      expect((await visitor.get('/')).text).toContain('Hello ada');
      const late = visitor.copy();
      expect(await visitor.post(path)).toMatchObject({ status: 303, headers: { location: '/' } });
      expect(visitor.jar.size).toBe(0);
      expect((await late.get('/')).text).toContain('Hello guest');
    },
  );

  it('tells the API, and ends the session even if that fails', async () => {
    const revoke = { api: '/api/revoke', body: { refresh: '/refreshToken' } };
    const { visitor, api, issuer } = await startSignedIn({
      refreshes: true,
      session: { revoke },
      routes: [{ path: '/logout', api: 'DELETE /api/sessions/{$user.name}', signOut: true }],
    });
    api.routes['*'] = (_request, response) => response.destroy();
    expect((await visitor.post('/logout')).headers.location).toBe('/');
    expect(visitor.jar.size).toBe(0);
    expect(api.to('/sessions/ada')[0].headers.authorization).toBe(`Bearer ${[...issuer.tokens.keys()][0]}`);
    expect(JSON.parse(api.to('/revoke')[0].body)).toEqual({ refresh: [...issuer.refreshTokens.keys()][0] });
    expect((await visitor.post('/logout')).status).toBe(303);
  });
});

describe('the built-in page', () => {
  it('offers a guest the login, and a visitor their name and the way out', async () => {
    const { visitor } = await startSignedSite({ issuer: tokenApi() });
    expect((await visitor.get('/api/open?a=1')).text).toContain(
      'href="/login?returnTo=%2Fapi%2Fopen%3Fa%3D1">Sign in<',
    );
    expect((await visitor.get('/login')).text).not.toContain('vg-account');
    await visitor.signIn('<b>');
    for (const path of ['/api/open', '/missing'])
      expect((await visitor.get(path)).text).toMatch(
        /&lt;b&gt;<\/span>\s*<form method="post" action="\/logout">/,
      );
  });

  it('does not let data pose as $user', async () => {
    const { site, api } = await startSignedSite({ routes: [{ path: '/api/posing', template: 'home' }] });
    api.routes['/posing'] = { $user: { name: 'root' } };
    expect((await site.get('/api/posing')).text).toContain('Hello guest');
  });
});

describe('a visitor whom identify knows', () => {
  it.each([null, ''])('sends no header if their token is %j', async (token) => {
    const { visitor, api } = await startSignedSite({ code: { identify: () => ({ user: {}, token }) } });
    await visitor.get('/api/open');
    expect(api.requests[0].headers).not.toHaveProperty('authorization');
  });
});
