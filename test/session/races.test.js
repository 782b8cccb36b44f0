import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { describe, expect, it } from 'vitest';
import { describeWith } from '../support/needs.js';
import { freePort, runRedis, until } from '../support/processes.js';
import { closeAfterTest, held, json } from '../support/servers.js';
import { startSignedIn, startSignedSite, startSignedWorkers, tokenApi } from '../support/sign-in.js';

const SETTINGS = {
  path: '/settings',
  api: 'PUT /api/user',
  signedIn: true,
  signIn: { token: '/user/token', user: '/user' },
  redirect: '/',
};

const isForAda = async (visitor, at) => (await visitor.get('/', { at })).text.includes('Hello ada');

/** What both stores must do. `storeOf` gives the keys that choose one. */
function outlastsRaces(storeOf) {
  it('keeps a new sign-in when a slow request of the one before is refused', async () => {
    const { visitor, api } = await startSignedIn(await storeOf());
    const slow = (api.routes['/slow'] = held(json({}, {}, 401)));
    const asked = visitor.get('/api/slow');
    await slow.asked;
    await visitor.signIn();
    slow.release();
    await asked;
    expect(await isForAda(visitor)).toBe(true);
  });

  async function startSaving() {
    const started = await startSignedIn({ ...(await storeOf()), refreshes: true, routes: [SETTINGS] });
    const save = (started.api.routes['PUT /user'] = held(json({ user: { name: 'ada' } })));
    const saved = started.visitor.post('/settings');
    await save.asked;
    return { ...started, finish: () => (save.release(), saved) };
  }

  it('does not renew a session that was ended while a profile was being saved', async () => {
    const { visitor, finish } = await startSaving();
    await visitor.post('/logout');
    await finish();
    expect(await isForAda(visitor)).toBe(false);
  });

  it('renews a session with the tokens of a refresh that was made meanwhile', async () => {
    const { visitor, api, issuer, finish } = await startSaving();
    issuer.tokens.clear();
    await visitor.get('/me');
    await finish();
    expect((await visitor.get('/me')).status).toBe(200);
    expect(api.to('/refresh')).toHaveLength(1);
  });

  it('sends a form that took longer to arrive than its token lasts', async () => {
    const issuer = tokenApi({ lifetime: 0.02 });
    const { visitor, api } = await startSignedIn({ ...(await storeOf()), refreshes: true, issuer });
    await sleep(30);
    issuer.state.lifetime = 0.2;
    const body = new PassThrough();
    body.write('text=typed');
    const posted = visitor.post('/note', {}, { body });
    await until(() => api.to('/refresh').length > 0);
    await sleep(300);
    issuer.tokens.clear();
    body.end();
    expect((await posted).headers.location).toBe('/me');
    expect(api.to('/notes')).toHaveLength(1);
  });
}

describe('the cookie store', () => {
  outlastsRaces(() => ({}));

  it('keeps a renewed session when a slow reply brings a refresh of the one before', async () => {
    const { visitor, api, issuer } = await startSignedIn({
      refreshes: true,
      issuer: tokenApi({ lifetime: 0.02 }),
      routes: [SETTINGS],
    });
    issuer.state.lifetime = 3600;
    await sleep(30);
    api.routes['PUT /user'] = json({ user: { name: 'ada' } });
    const slow = (api.routes['/slow'] = held(json({})));
    const asked = visitor.get('/api/slow');
    await slow.asked;
    await visitor.post('/settings');
    slow.release();
    await asked;
    expect(await isForAda(visitor)).toBe(true);
  });

  it('is not brought back on any worker by a slow reply that comes after the sign-out', async () => {
    const issuer = tokenApi({ lifetime: 0.02 });
    const { api, visitor } = await startSignedWorkers(issuer);
    const onEach = (one) => Promise.all(Array.from({ length: 8 }, () => isForAda(one.copy())));
    await visitor.signIn();
    issuer.state.lifetime = 3600;
    await sleep(30);
    const slow = (api.routes['/slow'] = held(json({})));
    const asked = visitor.get('/api/slow');
    await slow.asked;
    await visitor.post('/logout');
    slow.release();
    await asked;
    expect(await onEach(visitor)).not.toContain(true);

    await visitor.signIn();
    const thief = visitor.copy();
    expect(await onEach(thief)).not.toContain(false);
    await visitor.post('/logout');
    await expect.poll(() => onEach(thief), { timeout: 5000 }).not.toContain(true);
  });
});

describeWith('redis', 'the Redis store', () => {
  async function startRedis() {
    const redis = await runRedis(await freePort());
    closeAfterTest(() => redis.stop());
    const client = new Redis(redis.url);
    closeAfterTest(() => client.disconnect());
    return { client, keys: { cache: { redis: redis.url }, session: { store: 'redis' } } };
  }
  const start = (keys, options) => startSignedIn({ ...keys, refreshes: true, ...options });

  outlastsRaces(async () => (await startRedis()).keys);

  it('keeps a session that was refreshed again while a slow request had its token', async () => {
    const { visitor, api, issuer } = await start((await startRedis()).keys, {
      issuer: tokenApi({ lifetime: 0.02 }),
    });
    issuer.state.lifetime = 3600;
    await sleep(30);
    const slow = (api.routes['/slow'] = held(issuer.guarded(() => json({}))));
    const asked = visitor.get('/api/slow');
    await slow.asked;
    issuer.tokens.clear();
    expect((await visitor.get('/me')).status).toBe(200);
    slow.release();
    await asked;
    expect((await visitor.get('/me')).status).toBe(200);
  });

  it('keeps a refresh whose browser has left when the server stops', async () => {
    const { keys } = await startRedis();
    const { visitor, api, site, issuer } = await start(keys);
    const replica = await startSignedSite({ ...keys, refreshes: true, issuer });
    issuer.tokens.clear();
    const refresh = (api.routes['POST /refresh'] = held(api.routes['POST /refresh']));
    const leaving = new AbortController();
    const headers = { cookie: visitor.jar.header };
    const asked = fetch(`${site.url}/me`, { headers, signal: leaving.signal }).catch(() => {});
    await refresh.asked;
    leaving.abort();
    await asked;
    const closed = site.close();
    await sleep(100);
    refresh.release();
    await closed;
    expect((await visitor.get('/me', { at: replica.site })).status).toBe(200);
    expect(replica.api.to('/refresh')).toHaveLength(0);
  });

  it('lets go of a claim that Redis took too late', async () => {
    const { client, keys } = await startRedis();
    const { visitor, issuer } = await start(keys, { upstream: { timeoutMs: 60_000 } });
    issuer.tokens.clear();
    await client.client('PAUSE', 20_000, 'WRITE');
    expect((await visitor.get('/me')).status).toBe(503);
    await client.client('UNPAUSE');
    await until(() => isForAda(visitor));
    expect((await visitor.get('/me')).status).toBe(200);
  });

  it('does not spend a refresh token again after an outage that outlasts the claim', async () => {
    const { client, keys } = await startRedis();
    const { visitor, api, issuer } = await start(keys);
    issuer.tokens.clear();
    const refresh = (api.routes['POST /refresh'] = held(api.routes['POST /refresh']));
    const asked = visitor.get('/me');
    await refresh.asked;
    await client.acl('SETUSER', 'default', '-set', '-ping');
    refresh.release();
    expect((await asked).status).toBe(200);
    await client.del(await client.keys('viewgate:refresh:*'));
    await client.acl('SETUSER', 'default', '+@all');
    const firstAnswer = async () => {
      for (;;) {
        const { status } = await visitor.get('/me');
        if (status !== 503) return status;
      }
    };
    expect(await Promise.all([firstAnswer(), firstAnswer()])).toEqual([200, 200]);
    expect(api.to('/refresh')).toHaveLength(1);
  });
});
