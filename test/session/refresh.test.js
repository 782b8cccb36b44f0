import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { until } from '../support/processes.js';
import { held, json, open, reply } from '../support/servers.js';
import { startSignedIn, startSignedSite, tokenApi } from '../support/sign-in.js';

const start = (options) => startSignedIn({ refreshes: true, ...options });
/** Its first token is about to expire at once, and the later ones last. */
async function startExpiring(options) {
  const started = await start({ issuer: tokenApi({ lifetime: 0.02 }), ...options });
  started.issuer.state.lifetime = 3600;
  started.issuer.tokens.clear();
  await sleep(30);
  return started;
}
const withSlot = (node) => ({
  routes: [{ path: '/slots', view: 'slots.json' }],
  views: { slots: { template: 'slots', slots: { a: { template: 'me', 'x-source': '/api/me', ...node } } } },
  templates: { slots: '<p>{% slot "a" %}failed{% endslot %}</p>' },
});

describe('a token', () => {
  it.each([
    ['about to expire', startExpiring],
    ['refused', start],
  ])('that is %s is refreshed once for many requests, and for one that comes late', async (_state, begin) => {
    const { visitor, api, issuer } = await begin();
    issuer.tokens.clear();
    const late = visitor.copy();
    const pages = await Promise.all(Array.from({ length: 12 }, () => visitor.get('/me')));
    pages.push(await late.get('/me'), await visitor.get('/me'));
    expect(pages.filter(({ text }) => !text.includes('Page of ada'))).toEqual([]);
    expect(api.to('/refresh')).toHaveLength(1);
    expect([...visitor.jar.keys(), ...late.jar.keys()]).toEqual(['viewgate-session.1', 'viewgate-session.1']);
  });

  it('is caught up with from a cookie that is several refreshes behind', async () => {
    const { visitor, api, issuer } = await start();
    const behind = visitor.copy();
    for (const each of [visitor, visitor, behind]) {
      issuer.tokens.clear();
      expect((await each.get('/me')).status).toBe(200);
    }
    expect(api.to('/refresh')).toHaveLength(3);
  });

  it.each([
    ['a proxied reply', '/api/me', { accept: 'application/json' }],
    ['a download', '/api/file'],
    ['a redirect', '/api/moved'],
    ['an error page', '/api/missing'],
    ['a reply with no content', '/api/empty'],
    ['a streamed page', '/slots'],
  ])('reaches the cookie on %s, and works on another replica', async (_kind, path, headers) => {
    const { visitor, api, issuer } = await startExpiring(withSlot({ 'x-load': 'stream' }));
    api.routes['/file'] = (_request, response) => {
      response
        .writeHead(200, { 'content-type': 'application/zip', 'cache-control': 'public, max-age=9' })
        .write('a');
      setTimeout(() => response.end('b'), 10);
    };
    api.routes['/moved'] = reply('', { location: '/me' }, 302);
    api.routes['/empty'] = reply('', {}, 204);
    expect((await visitor.get(path, { headers })).headers['cache-control']).toMatch(/private|no-store/);
    const replica = await startSignedSite({ refreshes: true, issuer });
    expect((await visitor.get('/me', { at: replica.site })).status).toBe(200);
    expect(replica.calls()).toEqual(['GET /me']);
  });

  it('is refreshed for a source', async () => {
    const { visitor, issuer } = await start(withSlot());
    issuer.tokens.clear();
    expect((await visitor.get('/slots')).text).toContain('Page of ada');
    expect([...visitor.jar.keys()]).toEqual(['viewgate-session.1']);
  });

  it('is not spent once the head has been sent, but by the next request', async () => {
    const { visitor, api, site, issuer } = await start(withSlot({ 'x-load': 'stream' }));
    issuer.tokens.clear();
    const me = (api.routes['/me'] = held(api.routes['/me']));
    const response = await open(site.url, '/slots', { headers: { cookie: visitor.jar.header } });
    me.release();
    expect(String(Buffer.concat(await response.toArray()))).toContain('failed');
    expect(api.to('/refresh')).toHaveLength(0);
    expect((await visitor.get('/slots')).text).toContain('Page of ada');
    expect([...visitor.jar.keys()]).toEqual(['viewgate-session.1']);
  });

  it('is not lost when the browser leaves during the refresh', async () => {
    const { visitor, api, site } = await startExpiring();
    const refresh = (api.routes['POST /refresh'] = held(api.routes['POST /refresh']));
    const leaving = new AbortController();
    const asked = fetch(`${site.url}/me`, {
      headers: { cookie: visitor.jar.header },
      signal: leaving.signal,
    }).catch(() => {});
    await refresh.asked;
    leaving.abort();
    await asked;
    await until(() => site.operations.traffic.requests === 0);
    refresh.release();
    expect((await visitor.get('/me')).status).toBe(200);
    expect(api.to('/refresh')).toHaveLength(1);
  });

  it('can be refreshed with a header, and keeps its refresh token if no other comes', async () => {
    const refresh = { api: '/api/again', authorization: 'Bearer {refreshToken}', token: '/access' };
    const { visitor, api, issuer } = await start({ session: { refresh } });
    const [refreshToken] = issuer.refreshTokens.keys();
    api.routes['POST /again'] = (request, response) =>
      json({ access: issuer.grant('ada').user.token })(request, response);
    for (const _round of [1, 2]) {
      issuer.tokens.clear();
      expect((await visitor.get('/me')).status).toBe(200);
    }
    expect(api.to('/again').map(({ headers }) => headers.authorization)).toEqual([
      `Bearer ${refreshToken}`,
      `Bearer ${refreshToken}`,
    ]);
  });
});

describe('a form', () => {
  it('is sent once, with a new token, if the old one is known to have expired', async () => {
    const { visitor, calls } = await startExpiring();
    expect((await visitor.post('/note', { text: 'typed' })).headers.location).toBe('/me');
    expect(calls().slice(1)).toEqual(['POST /refresh', 'POST /notes']);
  });

  it('comes back as it was typed if the API refuses the token, and is not repeated', async () => {
    const { visitor, calls, issuer } = await start();
    issuer.tokens.clear();
    const { status, text } = await visitor.post('/note', { text: 'a long <text>' });
    expect(status).toBe(401);
    expect(text).toMatch(/<h1>Note.*send it again.*a long &lt;text&gt;/s);
    expect(calls().slice(1)).toEqual(['POST /notes', 'POST /refresh']);
    expect((await visitor.post('/note', { text: 'again' })).headers.location).toBe('/me');
  });
});

describe('a refresh that fails', () => {
  it.each([
    ['about to expire', startExpiring],
    ['refused', start],
  ])('for good ends a session whose token is %s', async (_state, begin) => {
    const { visitor, issuer } = await begin();
    issuer.tokens.clear();
    issuer.refreshTokens.clear();
    expect((await visitor.get('/me')).headers.location).toBe('/login');
    expect([...visitor.jar.keys()]).toEqual(['viewgate-return']);
  });

  it('ends the session if the new token is refused too', async () => {
    const { visitor, api, calls } = await start();
    api.routes['/me'] = json({}, {}, 401);
    expect((await visitor.get('/me')).headers.location).toBe('/login');
    expect(calls().slice(1)).toEqual(['GET /me', 'POST /refresh', 'GET /me']);
    expect([...visitor.jar.keys()]).toEqual(['viewgate-return']);
  });

  it.each([500, 301, 405])('for now, with a %i, keeps the session and what was typed', async (status) => {
    const { visitor, api } = await startExpiring();
    const working = api.routes['POST /refresh'];
    api.routes['POST /refresh'] = json({}, {}, status);
    expect(await visitor.get('/me')).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
    expect(await visitor.post('/note', { text: 'typed' })).toMatchObject({
      status: 503,
      text: expect.stringContaining('typed'),
    });
    api.routes['POST /refresh'] = working;
    await expect.poll(async () => (await visitor.get('/me')).status, { timeout: 10_000 }).toBe(200);
  });

  it("on one replica does not undo another's, whichever reply comes last", async () => {
    const { visitor, issuer } = await startExpiring();
    const replica = await startSignedSite({ refreshes: true, issuer });
    const headers = { cookie: visitor.jar.header };
    await visitor.get('/me');
    expect((await visitor.get('/me', { at: replica.site, headers })).status).toBe(303);
    expect((await visitor.get('/me', { at: replica.site })).status).toBe(200);
  });
});
