import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { Redis } from 'ioredis';
import { describe, expect, it } from 'vitest';
import { describeWith } from '../support/needs.js';
import { freePort, runRedis, until } from '../support/processes.js';
import { closeAfterTest, folderWith, held } from '../support/servers.js';
import {
  OTHER_SECRET,
  SECRET,
  startSignedIn,
  startSignedSite,
  startSignedWorkers,
  tokenApi,
  visitorOf,
} from '../support/sign-in.js';
import VERSION_1 from './version-1.json';

const greeting = async (visitor, at) => /Hello (\w+)/.exec((await visitor.get('/', { at })).text)?.[1];

/** What both stores must do. `storeOf` gives the keys that choose one. */
function keepsSessions(storeOf) {
  const both = async (first = {}, second = first) => {
    const store = await storeOf();
    const keys = (own) => ({ ...own, ...store, session: { ...store.session, ...own.session } });
    const one = await startSignedIn(keys(first));
    const replica = async (own) => (await startSignedSite(keys({ ...own, issuer: one.issuer }))).site;
    return { ...one, other: await replica(second), replica };
  };

  it('works on another replica, with tokens of 8 kB, and leaves no part of a cookie behind', async () => {
    const { visitor, other, issuer } = await both({
      refreshes: true,
      issuer: tokenApi({ tokenLength: 8192 }),
    });
    expect((await visitor.get('/me', { at: other })).text).toContain('Page of ada');
    issuer.tokens.clear();
    expect((await visitor.get('/me')).status).toBe(200);
    issuer.state.tokenLength = 0;
    await visitor.signIn('bob');
    expect([...visitor.jar.keys(), await greeting(visitor, other)]).toEqual(['viewgate-session', 'bob']);
  });

  it('survives a rotation of the secret', async () => {
    const { visitor, other, replica } = await both({}, { session: { secret: [OTHER_SECRET, SECRET] } });
    const rotated = await replica({ session: { secret: OTHER_SECRET } });
    expect([
      await greeting(visitor, rotated),
      await greeting(visitor, other),
      await greeting(visitor, rotated),
    ]).toEqual(['guest', 'ada', 'ada']);
  });

  it('ends at maxAgeMs, whatever the browser keeps', async () => {
    const { visitor, other } = await both({}, { session: { maxAgeMs: 1 } });
    await sleep(2);
    expect([await greeting(visitor, other), await greeting(visitor)]).toEqual(['guest', 'ada']);
  });

  it('makes a new session at each sign-in, and ends the one before', async () => {
    const { visitor } = await both();
    const planter = visitor.copy();
    await visitor.signIn('bob');
    expect([await greeting(visitor), await greeting(planter)]).toEqual(['bob', 'guest']);
  });

  it('takes a cookie that is cut, changed or made up for none', async () => {
    const { visitor, site } = await both();
    const sound = visitor.jar.get('viewgate-session');
    expect(await greeting(visitor)).toBe('ada');
    const place = fc.nat(sound.length - 2);
    const damaged = fc.oneof(
      place.map((at) => sound.slice(0, at)),
      place.map((at) => sound.slice(0, at) + sound.slice(at + 1)),
      fc.stringMatching(/^[\w.~%"=-]{1,60}$/),
      fc.constant(`99~${sound.slice(9)}`),
    );
    const isGuest = async (value) =>
      (await site.get('/', { cookie: `viewgate-session=${value}` })).text.includes('Hello guest');
    await fc.assert(fc.asyncProperty(damaged, isGuest), { seed: 14, numRuns: 80 });
  });
}

describe('the cookie store', () => {
  keepsSessions(() => ({}));

  it('opens version 1', async () => {
    const { site, api } = await startSignedSite({ session: { maxAgeMs: Number.MAX_SAFE_INTEGER } });
    expect((await site.get('/api/open', { cookie: VERSION_1.cookie })).text).toContain('<span>ada</span>');
    expect(api.requests[0].headers.authorization).toBe('Bearer the-token');
  });

  it('refuses a session that no browser could send back, and says what to do', async () => {
    const { visitor, site } = await startSignedSite({ issuer: tokenApi({ tokenLength: 40_000 }) });
    expect([(await visitor.signIn()).status, visitor.jar.size]).toEqual([500, 0]);
    expect(JSON.stringify(site.logs)).toContain('session.store: redis');
  });

  it('refreshes once among workers', async () => {
    const issuer = tokenApi();
    const { api, visitor } = await startSignedWorkers(issuer);
    await visitor.signIn();
    issuer.tokens.clear();
    const pages = await Promise.all(Array.from({ length: 16 }, () => visitor.get('/me')));
    expect(new Set(pages.map(({ status }) => status))).toEqual(new Set([200]));
    expect(new Set(pages.map(({ headers }) => headers['x-request-id'].split('-')[0])).size).toBe(2);
    expect(api.to('/refresh')).toHaveLength(1);
  });
});

describeWith('redis', 'the Redis store', () => {
  async function startRedis(port, args) {
    const redis = await runRedis(port ?? (await freePort()), args);
    closeAfterTest(() => redis.stop());
    return { redis, keys: { cache: { redis: redis.url }, session: { store: 'redis' } } };
  }
  function clientOf({ url }) {
    const client = new Redis(url);
    closeAfterTest(() => client.disconnect());
    return client;
  }
  /** One that has its data again after it is killed. */
  async function startLasting() {
    const args = ['--appendonly', 'yes', '--appendfsync', 'always', '--dir', folderWith().folder];
    const started = await startRedis(undefined, args);
    return { ...started, restart: () => startRedis(started.redis.port, args) };
  }
  const isBack = (visitor, at) => until(async () => (await greeting(visitor, at)) === 'ada');

  keepsSessions(async () => (await startRedis()).keys);

  it('opens version 1', async () => {
    const { redis, keys } = await startRedis();
    await clientOf(redis).set(VERSION_1.key, VERSION_1.stored);
    const { site } = await startSignedSite({
      ...keys,
      session: { ...keys.session, maxAgeMs: Number.MAX_SAFE_INTEGER },
    });
    expect((await site.get('/', { cookie: VERSION_1.ticket })).text).toContain('Hello ada');
  });

  it('keeps nothing readable, and nothing for longer than the session', async () => {
    const { redis, keys } = await startRedis();
    await startSignedIn(keys);
    const client = clientOf(redis);
    const [key, ...others] = await client.keys('viewgate:session:*');
    const parts = (await client.get(key)).split('.').map((part) => String(Buffer.from(part, 'base64url')));
    expect([others, /token-|"ada"/.test(parts.join())]).toEqual([[], false]);
    expect(await client.pttl(key)).toBeGreaterThan(1_209_000_000);
  });

  it('shares one refresh among replicas, and ends a copied cookie at sign-out', async () => {
    const { keys } = await startRedis();
    const { visitor, api, issuer } = await startSignedIn({ ...keys, refreshes: true });
    const replica = await startSignedSite({ ...keys, refreshes: true, issuer });
    issuer.tokens.clear();
    const pages = await Promise.all(
      Array.from({ length: 12 }, (_, index) => visitor.get('/me', index % 2 ? { at: replica.site } : {})),
    );
    expect(new Set(pages.map(({ status }) => status))).toEqual(new Set([200]));
    expect([...api.to('/refresh'), ...replica.api.to('/refresh')]).toHaveLength(1);
    const thief = visitor.copy(replica.site);
    await visitor.post('/logout');
    expect(await greeting(thief)).toBe('guest');
  });

  it('does not bring back a session that ended during its refresh', async () => {
    const { keys } = await startRedis();
    const { visitor, api, issuer } = await startSignedIn({ ...keys, refreshes: true });
    issuer.tokens.clear();
    const refresh = (api.routes['POST /refresh'] = held(api.routes['POST /refresh']));
    const thief = visitor.copy();
    const asked = thief.copy().get('/me');
    await refresh.asked;
    await visitor.post('/logout');
    refresh.release();
    expect([(await asked).status, await greeting(thief)]).toEqual([303, 'guest']);
  });

  it('gives a 503 while Redis is down, and the visitor keeps their cookie and what they typed', async () => {
    const { redis, keys, restart } = await startLasting();
    const { visitor, site, calls } = await startSignedIn(keys);
    await redis.stop();
    const needing = [
      await visitor.get('/me'),
      await visitor.post('/note', { text: 'typed' }),
      await visitor.post('/api/notes'),
      await visitor.post('/logout'),
      await visitor.signIn(),
    ];
    expect(needing.map(({ status, headers }) => [status, headers['set-cookie']])).toEqual(
      needing.map(() => [503, undefined]),
    );
    expect(needing[1].text).toContain('typed');
    expect(calls()).toEqual(['POST /login']);
    expect([
      (await visitor.get('/api/me')).status,
      (await site.get('/me')).status,
      await greeting(visitor),
    ]).toEqual([503, 303, 'guest']);
    await restart();
    await isBack(visitor);
  });

  it('still gives the sessions that it has when it is full', async () => {
    const { redis, keys } = await startRedis();
    const { visitor, site } = await startSignedIn(keys);
    await clientOf(redis).config('SET', 'maxmemory', '1');
    expect([(await visitorOf(site).signIn()).status, (await visitor.get('/me')).status]).toEqual([503, 200]);
    expect(JSON.stringify(site.logs)).toContain('is full');
  });

  it('keeps a refresh that was answered while Redis was down', async () => {
    const { redis, keys, restart } = await startLasting();
    const { visitor, api, issuer } = await startSignedIn({ ...keys, refreshes: true });
    const replica = await startSignedSite({ ...keys, refreshes: true, issuer });
    issuer.tokens.clear();
    const refresh = (api.routes['POST /refresh'] = held(api.routes['POST /refresh']));
    const asked = visitor.get('/me');
    await refresh.asked;
    await redis.stop();
    refresh.release();
    expect((await asked).status).toBe(200);
    await restart();
    await isBack(visitor, replica.site);
    expect((await visitor.get('/me', { at: replica.site })).status).toBe(200);
    expect(replica.api.to('/refresh')).toHaveLength(0);
  });
});
