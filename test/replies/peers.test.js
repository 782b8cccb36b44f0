import { Redis } from 'ioredis';
import { describe, expect, it } from 'vitest';
import { startCable, startRedis } from '../server/operations/redis.js';
import { startCommand } from '../server/operations/running.js';
import { describeWith } from '../support/needs.js';
import { until } from '../support/processes.js';
import { reply, startApi } from '../support/servers.js';
import { PUBLIC, saying } from './caching.js';

/** An API whose `/a` has a version, which a PUT or `change` raises. */
async function startVersioned() {
  let version = 1;
  const api = await startApi({
    '/t': '{{ text }}',
    '/a': (request, response) =>
      saying(`v${version}`, { ...PUBLIC, 'surrogate-key': `a ${Buffer.from('café').toString('latin1')} 7` })(
        request,
        response,
      ),
    'PUT /a': (request, response) => (version++, reply('', {}, 204)(request, response)),
  });
  const config = (rest) => ({
    upstreams: { api: { url: api.url, cache: true, discovery: false } },
    admin: { port: 0 },
    server: { publicUrl: 'http://shop.example' },
    ...rest,
  });
  return { api, config, change: () => version++ };
}

const shown = async (site) => (await site.get('/a', { 'hx-request': 'true' })).text;
const write = (site) => site.send('/a', { method: 'PUT' });

describe('the admin port', () => {
  it('purges by tags, given in any way, and counts hits and misses', async () => {
    const { config, change } = await startVersioned();
    const site = await startCommand(config());
    const ways = [
      ['?tag=a'],
      ['?tag=x&tag=caf%C3%A9'],
      ['', { body: 'tag=x+a' }],
      ['', { body: '{"tag":["x",7]}' }],
    ];
    for (const [index, way] of ways.entries()) {
      await shown(site);
      change();
      expect(await shown(site)).toBe(`v${index + 1}`);
      expect((await site.purge(...way)).text).toBe('{"purged":1,"pending":false}');
    }
    expect(await shown(site)).toBe('v5');
    const lookups = (result) => site.metric('viewgate_cache_lookups_total', { cache: 'reply', result });
    expect([
      await lookups('hit'),
      await lookups('miss'),
      await site.metric('viewgate_api_calls_total'),
    ]).toEqual([4, 5, 5]);
    expect(await site.metric('viewgate_cache_bytes', { cache: 'replies' })).toBeGreaterThan(0);
  });

  it('purges nothing for a tag that is empty, is no text, or comes with a prefix', async () => {
    const { config, change } = await startVersioned();
    const site = await startCommand(config());
    await shown(site);
    change();
    for (const way of [
      ['?tag='],
      ['?tag=a&prefix='],
      ['', { body: '{"tag":[]}' }],
      ['', { body: '{"tag":{}}' }],
    ])
      expect((await site.purge(...way)).status).toBe(400);
    expect(await shown(site)).toBe('v1');
  });
});

describe('workers', () => {
  it('have all dropped a reply by the time that a write or a purge is answered', async () => {
    const { api, config, change } = await startVersioned();
    const site = await startCommand(config(), { args: ['--workers', '2'] });
    const fromBoth = async () =>
      new Set([await shown(site), await shown(site), await shown(site), await shown(site)]);
    expect(await fromBoth()).toEqual(new Set(['v1']));
    expect(api.to('/a')).toHaveLength(2);
    for (let version = 2; version < 8; version++) {
      await write(site);
      expect(await fromBoth()).toEqual(new Set([`v${version}`]));
    }
    change();
    expect((await site.purge('?tag=a')).text).toBe('{"purged":2,"pending":false}');
    expect(await fromBoth()).toEqual(new Set(['v8']));
  });
});

describeWith('redis', 'replicas with cache.redis', () => {
  const comesTo = (site, text) => until(async () => (await shown(site)) === text);
  const redisIs = (site, state) => until(async () => (await site.metric('viewgate_redis_up')) === state);

  it('hear of writes, and of purges by tag and by prefix', async () => {
    const [redis, { api, config, change }] = await Promise.all([startRedis(), startVersioned()]);
    const [one, other] = await Promise.all(
      [0, 1].map(() => startCommand(config({ cache: { redis: redis.url } }))),
    );
    expect([await shown(one), await shown(other)]).toEqual(['v1', 'v1']);
    await write(one);
    await comesTo(other, 'v2');
    for (const [index, query] of ['?tag=a', `?prefix=${api.url}/a`].entries()) {
      change();
      expect((await one.purge(query)).status).toBe(200);
      await comesTo(other, `v${index + 3}`);
    }
  });

  it('catch up, in both directions, on what happened while one was cut off', async () => {
    const [redis, { config, change }] = await Promise.all([startRedis(), startVersioned()]);
    const cable = await startCable(redis);
    const [near, far] = await Promise.all(
      [redis, cable].map(({ url }) => startCommand(config({ cache: { redis: url } }))),
    );
    await shown(far);
    cable.cut();
    await redisIs(far, 0);
    await write(near);
    expect([await shown(near), await shown(far)]).toEqual(['v2', 'v1']);
    cable.mend();
    await comesTo(far, 'v2');

    await redisIs(far, 1);
    cable.cut();
    await redisIs(far, 0);
    expect((await write(far)).status).toBe(204);
    change();
    expect((await far.purge('?tag=other')).status).toBe(202);
    expect([await shown(near), await shown(far)]).toEqual(['v2', 'v4']);
    cable.mend();
    await comesTo(near, 'v4');
  });

  it('drop everything if Redis has lost what they missed', async () => {
    const [redis, { config }] = await Promise.all([startRedis(), startVersioned()]);
    const cable = await startCable(redis);
    const [near, far] = await Promise.all(
      [redis, cable].map(({ url }) => startCommand(config({ cache: { redis: url } }))),
    );
    await shown(far);
    cable.cut();
    await redisIs(far, 0);
    await write(near);
    cable.leadTo(await startRedis());
    cable.mend();
    await redisIs(far, 1);
    expect(await shown(far)).toBe('v2');
  });

  it('keep their replies through a break in which nothing happened', async () => {
    const [redis, { config, change }] = await Promise.all([startRedis(), startVersioned()]);
    const cable = await startCable(redis);
    const site = await startCommand(config({ cache: { redis: cable.url } }));
    await shown(site);
    change();
    cable.cut();
    await redisIs(site, 0);
    cable.mend();
    await redisIs(site, 1);
    expect(await shown(site)).toBe('v1');
  });

  it('drop everything for a message in a format that they do not know', async () => {
    const [redis, { config, change }] = await Promise.all([startRedis(), startVersioned()]);
    const site = await startCommand(config({ cache: { redis: redis.url } }));
    await shown(site);
    change();
    const client = new Redis(redis.url, { protocol: 2 });
    await client.xadd('viewgate:reply-drops', '*', 'v2', '?');
    client.disconnect();
    await comesTo(site, 'v2');
  });
});
