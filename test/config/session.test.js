import { describe, expect, it } from 'vitest';
import { launch, listening, viewgate } from '../cli/command.js';
import { COMMAND } from '../support/processes.js';
import { folderWith, startApi, startViewgate } from '../support/servers.js';
import { routesFor, SECRET, TEMPLATES, tokenApi, visitorOf } from '../support/sign-in.js';

const upstreams = { api: { url: 'http://127.0.0.1:9', mount: '/api' } };
const login = { path: '/login', api: 'POST /api/login', signIn: { token: '/token' } };
const refreshing = [{ ...login, signIn: { token: '/a', refreshToken: '/b' } }];
const oidc = { issuer: 'http://127.0.0.1:9', clientId: 'a', clientSecret: 'b' };

describe('the keys of sign-in', () => {
  it.each([
    [{ session: { secret: undefined } }, /session.secret: is required.*openssl/],
    [{ session: { secret: [SECRET, 'hunter2'] } }, /session.secret: is too short(?!.*hunter2)/],
    [{ session: { secret: ' '.repeat(40) } }, /too short/],
    [{ session: { store: 'redis' } }, /session.store: .*cache.redis/],
    [{ session: { loginPath: '//evil.example' } }, /loginPath: must be a path/],
    [{ session: { loginPath: '/_viewgate/login' } }, /only with session.oidc/],
    [{ session: { oidc: { ...oidc, issuer: 'http://id.invalid' } } }, /issuer: must be https/],
    [{ session: { oidc: { ...oidc, scope: 'profile' } } }, /must include openid/],
    [{ session: { oidc: { ...oidc, parameters: { state: 'a' } } } }, /is set by Viewgate/],
    [{ upstreams: { api: { ...upstreams.api, authorization: 'Bearer' } } }, /must have \{token\}/],
    [{ routes: [{ ...login, signIn: { token: 'token' } }] }, /signIn.token: must be a JSON Pointer/],
    [{ routes: [{ ...login, api: '/api/login', methods: ['GET'] }] }, /could then sign a visitor in/],
    [
      { routes: [{ path: '/out', signOut: true, methods: ['GET', 'POST'] }] },
      /could then sign a visitor out/,
    ],
    [{ routes: [{ ...login, api: false, redirect: '/' }] }, /needs an API's reply/],
    [{ routes: refreshing }, /refreshToken: is of no use without session.refresh/],
    [{ session: { refresh: { api: '/api/r', body: '' } } }, /session.refresh: needs a route/],
    [{ routes: refreshing, session: { refresh: { api: '/api/r' } } }, /must send a token/],
    [{ routes: refreshing, session: { refresh: { api: '/api/r', body: { b: '/b' } } } }, /must send a token/],
    [
      { routes: refreshing, session: { refresh: { api: '/r', body: '' } } },
      /session.refresh.api: is under no mount/,
    ],
  ])('refuse %j', async (config, message) => {
    await expect(
      startViewgate({ upstreams, ...config, session: { secret: SECRET, ...config.session } }),
    ).rejects.toThrow(message);
  });

  it.each([
    { routes: [login] },
    { routes: [{ path: '/api/a', signedIn: true }] },
    { upstreams: { api: { ...upstreams.api, signedIn: true } } },
  ])('do nothing in silence: %j needs a secret', (config) =>
    expect(startViewgate({ upstreams, ...config })).rejects.toThrow('needs session.secret'),
  );

  it('are doubted by check if no upstream gets the token', async () => {
    const { folder } = folderWith({
      'viewgate.json': { upstreams, routes: [login], session: { secret: SECRET } },
    });
    const { stdout, stderr } = await viewgate(['check'], { cwd: folder });
    expect(stdout + stderr).toContain('routes.0.signIn: warning: no API gets the token');
  });

  it('say so if a login has no refresh token where they point', async () => {
    const api = await startApi({ 'POST /login': { a: 'the-token', refresh: 'another-token' } });
    const site = await startViewgate({
      upstreams: { api: { url: api.url, mount: '/api' } },
      routes: refreshing,
      session: { secret: SECRET, refresh: { api: '/api/r', body: '' } },
    });
    await site.post('/login', {});
    expect(JSON.stringify(site.logs)).toContain('no token where signIn.refreshToken points');
  });

  it('are doubted by check if the login has no page', async () => {
    const { folder } = folderWith({
      'viewgate.json': { upstreams, routes: [login], session: { secret: SECRET } },
    });
    const { stdout, stderr } = await viewgate(['check'], { cwd: folder });
    expect(stdout + stderr).toContain('guests are sent to /login, where there is no page');
  });

  it('find the login page by its form', async () => {
    const routes = [
      { path: '/enter', api: false, template: 'a' },
      { ...login, path: '/enter' },
      { path: '/api/a', signedIn: true },
    ];
    const site = await startViewgate({ upstreams, routes, session: { secret: SECRET } });
    expect((await site.get('/api/a')).headers.location).toBe('/enter');
  });
});

describe('a secret that is not set', () => {
  const siteFor = (url) =>
    folderWith({
      'templates/me.njk': TEMPLATES.me,
      'viewgate.json': {
        session: { secret: '${NO_SUCH_SECRET}' },
        upstreams: { api: { url, mount: '/api', authorization: 'Bearer {token}' } },
        routes: routesFor({}),
      },
    });

  it('stops the start', async () => {
    const { code, stderr } = await viewgate(['--port', '0'], { cwd: siteFor(upstreams.api.url).folder });
    expect([code, stderr]).toEqual([
      expect.toBeOneOf([1, 2]),
      expect.stringContaining('session.secret: the environment variable NO_SUCH_SECRET'),
    ]);
  });

  it('is made up by --dev, outlasts a reload, and the inspector shows no token', async () => {
    const issuer = tokenApi();
    const api = await startApi(issuer.replies);
    const { folder, write } = siteFor(api.url);
    const site = await listening(
      launch(process.execPath, [COMMAND, '--dev', '--port', '0'], { cwd: folder }),
    );
    await site.says(/--dev has made one up/);
    const visitor = visitorOf(site);
    await visitor.signIn();
    const [token] = issuer.tokens.keys();
    api.routes['/me'] = { said: `it is ${token}` };
    write('templates/me.njk', 'Changed for {{ $user.name }}');
    await expect
      .poll(async () => (await visitor.get('/me')).text, { timeout: 15_000 })
      .toContain('Changed for ada');
    const [, id] = /<!--viewgate:(\w+)-->/.exec((await visitor.get('/me')).text);
    const { text } = await visitor.get(`/_viewgate/dev/pages/${id}`);
    expect([text.includes('it is ***'), text.includes(token)]).toEqual([true, false]);
  });
});
