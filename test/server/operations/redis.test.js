import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { Redis } from 'ioredis';
import { expect, it } from 'vitest';
import { describeWith } from '../../support/needs.js';
import { closeAfterTest, folderWith, reply, startApi, startViewgate } from '../../support/servers.js';
import { until } from '../../support/processes.js';
import { startCable, startRedis } from './redis.js';
import { before, launch, shownBy, startCommand } from './running.js';

function clientOf({ url }) {
  const client = new Redis(url, { protocol: 2, retryStrategy: () => 50 }).on('error', () => {});
  closeAfterTest(() => client.disconnect());
  return client;
}

async function startWorld(args) {
  const redis = await startRedis(undefined, args);
  const host = await startApi({ '/t/a': 'a1', '/u/b': 'b1' });
  const api = await startApi({ '/a': shownBy(`${host.url}/t/a`), '/b': shownBy(`${host.url}/u/b`) });
  const config = (url = redis.url) =>
    before(api, { templates: { allow: [host.url] }, cache: { redis: url }, admin: { port: 0 } });
  const client = clientOf(redis);
  const keys = () => client.keys('viewgate:resource:*');
  const holds = (count) => until(async () => (await keys()).length === count);
  return { redis, host, api, config, client, keys, holds };
}

const shown = async (site, path, headers) =>
  (await site.get(path, { 'hx-request': 'true', ...headers })).text;
const redisIs = (site, state) => until(async () => (await site.metric('viewgate_redis_up')) === state);

describeWith('redis', 'cache.redis', () => {
  it('lets a new replica serve while the template host is down, even what is stale', async () => {
    const { host, config, holds } = await startWorld();
    host.routes['/u/b'] = reply('b1 é', { 'cache-control': 'max-age=0' });
    const first = await startViewgate(config());
    for (const path of ['/a', '/b']) await first.get(path);
    await holds(2);
    await Promise.all([first.close(), host.close()]);

    const second = await startViewgate(config());
    expect([await shown(second, '/a'), await shown(second, '/b')]).toEqual(['a1', 'b1 é']);
  });

  it('is given nothing that was fetched as a user or may not be stored', async () => {
    const { api, config, keys, holds } = await startWorld();
    Object.assign(api.routes, {
      '/mine': shownBy('/t/mine'),
      '/t/mine': (request, response) =>
        reply('mine', {}, request.headers.cookie ? 200 : 401)(request, response),
      '/once': shownBy('/t/once'),
      '/t/once': reply('once', { 'cache-control': 'no-store' }),
      '/open': shownBy('/t/open'),
      '/t/open': 'open',
    });
    const site = await startViewgate({ ...config(), templates: {} });
    for (const name of ['mine', 'once', 'open'])
      expect(await shown(site, `/${name}`, { cookie: 'u=1' })).toBe(name);
    await holds(1);
    expect(await keys()).toEqual([expect.stringContaining('/t/open')]);
  });

  it('carries a purge to every replica and worker, and to one that was cut off when it is back', async () => {
    const { redis, host, config } = await startWorld();
    const cable = await startCable(redis);
    const [told, near, far] = await Promise.all([
      startCommand(config(), { args: ['--workers', '2'] }),
      startViewgate(config()),
      startViewgate(config(cable.url)),
    ]);
    for (const site of [told, told, near, far]) for (const path of ['/a', '/b']) await site.get(path);
    Object.assign(host.routes, { '/t/a': 'a2', '/u/b': 'b2' });
    cable.cut();

    expect((await told.purge(`?prefix=${host.url}/t/`)).status).toBe(200);
    for (const site of [told, told, near]) await until(async () => (await shown(site, '/a')) === 'a2');
    expect(await shown(far, '/a')).toBe('a1');
    cable.mend();
    await until(async () => (await shown(far, '/a')) === 'a2');
    for (const site of [told, near, far]) expect(await shown(site, '/b')).toBe('b1');
  });

  it('passes on a purge that was made while Redis was out of reach', async () => {
    const { redis, host, config } = await startWorld();
    const cable = await startCable(redis);
    const [told, other] = await Promise.all([startCommand(config(cable.url)), startViewgate(config())]);
    for (const site of [told, other]) await site.get('/a');
    host.routes['/t/a'] = 'a2';
    cable.cut();
    await redisIs(told, 0);

    expect(await told.purge()).toMatchObject({
      status: 202,
      text: expect.stringContaining('"pending":true'),
    });
    expect([await shown(told, '/a'), await shown(other, '/a')]).toEqual(['a2', 'a1']);
    cable.mend();
    await until(async () => (await shown(other, '/a')) === 'a2');
  });

  it('ignores a copy that arrives after its purge, and values that it did not write', async () => {
    const { host, config, client, keys, holds } = await startWorld();
    const first = await startCommand(config());
    for (const path of ['/a', '/b']) await first.get(path);
    await holds(2);
    const [a, b] = (await keys()).toSorted();
    const late = await client.getBuffer(a);
    await first.purge();
    expect(await keys()).toEqual([]);
    await client.mset(a, late, b, 'nonsense');
    Object.assign(host.routes, { '/t/a': 'a2', '/u/b': 'b2' });

    const second = await startViewgate(config());
    expect([await shown(second, '/a'), await shown(second, '/b')]).toEqual(['a2', 'b2']);
  });

  it('goes on without Redis, says so once, and fills it again when it is back', async () => {
    const { redis, config, holds } = await startWorld();
    const site = await startCommand(config());
    await site.get('/a');
    await redis.stop();
    expect([await shown(site, '/a'), await shown(site, '/b')]).toEqual(['a1', 'b1']);
    await redisIs(site, 0);
    expect(await shown(await startViewgate(config()), '/a')).toBe('a1');

    await startRedis(redis.port);
    await holds(2);
    await redisIs(site, 1);
    expect(site.lines.filter((line) => line.includes('out of reach'))).toHaveLength(1);
    expect(await site.stop('SIGTERM')).toBe(0);
  });

  it('does not wait for a Redis that hangs', async () => {
    const { redis, config } = await startWorld();
    const site = await startViewgate(config());
    redis.child.kill('SIGSTOP');
    expect([await shown(site, '/a'), await shown(site, '/b')]).toEqual(['a1', 'b1']);
    expect(site.logs.map(({ error }) => error)).toContain('No answer within 250 ms');
  });

  it('leaves other databases alone when its own is not there, and says why', async () => {
    const { redis, config, client } = await startWorld(['--databases', '2']);
    await client.set('viewgate:resource:of another site', 'kept');
    const cable = await startCable(redis);
    cable.cut();
    const site = await startCommand(config(`${cable.url}/5`));
    cable.mend();
    await site.says(/DB index is out of range/);
    expect(await shown(site, '/a')).toBe('a1');
    expect((await site.purge()).status).toBe(202);
    expect(await client.keys('*')).toEqual(['viewgate:resource:of another site']);
    expect(await site.metric('viewgate_redis_up')).toBe(0);
  });

  it.each(['before', 'after'])('follows an address that moves %s its primary is demoted', async (when) => {
    const { redis, host, config, client, holds } = await startWorld();
    const [cable, next] = [await startCable(redis), await startRedis()];
    const [site, idle] = await Promise.all([1, 2].map(() => startViewgate(config(cable.url))));
    for (const each of [site, idle]) await each.get('/a');
    await holds(1);
    await until(async () => /blocked_clients:2/.test(await client.info('clients')));

    if (when === 'before') cable.leadTo(next);
    // Of a primary that never answers, so that no purge comes by replication.
    await client.replicaof('127.0.0.1', (await startApi()).port);
    expect(await shown(site, '/b')).toBe('b1');
    cable.leadTo(next);
    const primary = clientOf(next);
    await until(async () => (await primary.keys('viewgate:resource:*')).length === 2);

    host.routes['/t/a'] = 'a2';
    expect((await (await startCommand(config(next.url))).purge()).status).toBe(200);
    for (const each of [site, idle]) await until(async () => (await shown(each, '/a')) === 'a2');
  });

  it('still reads from an address that only ever leads to a replica', async () => {
    const { host, config, client, holds } = await startWorld();
    await (await startViewgate(config())).get('/a');
    await holds(1);
    await client.replicaof('127.0.0.1', (await startApi()).port);
    const site = await startViewgate(config());
    await site.get('/b');
    await until(() => site.logs.some(({ msg }) => msg.includes('replica')));
    expect(await shown(site, '/a')).toBe('a1');
    expect(host.to('/t/a')).toHaveLength(1);
  });

  describeWith('openssl', 'over TLS', () => {
    it.each([
      ['localhost', 'localhost'],
      ['127.0.0.1', false],
    ])('to %s names the server %s on both connections', async (hostname, servername) => {
      const { redis, config, holds } = await startWorld();
      const { folder } = folderWith();
      const line =
        'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=redis -keyout key -out cert ' +
        '-addext subjectAltName=DNS:localhost,IP:127.0.0.1';
      execFileSync('openssl', line.split(' '), { cwd: folder, stdio: 'pipe' });
      const [key, cert] = ['key', 'cert'].map((name) => readFileSync(`${folder}/${name}`));
      const names = [];
      const front = createTlsServer({ key, cert }, (near) => {
        names.push(near.servername);
        const far = connect(redis.port, '127.0.0.1').on('error', () => {});
        near
          .on('error', () => {})
          .pipe(far)
          .pipe(near);
      });
      await once(front.listen(0, '127.0.0.1'), 'listening');
      closeAfterTest(() => void front.close());

      const site = await startCommand(config(`rediss://${hostname}:${front.address().port}/0`), {
        env: { NODE_EXTRA_CA_CERTS: `${folder}/cert` },
      });
      await site.get('/a');
      await holds(1);
      expect(names).toEqual([servername, servername]);
    });
  });

  it('logs no password, whether it is right, wrong or malformed', async () => {
    const { port } = await startRedis(undefined, ['--requirepass', 'secret/right']);
    const api = await startApi({ '/a': {} });
    const config = (password) =>
      before(api, { cache: { redis: `redis://:${password}@127.0.0.1:${port}/1` }, log: { level: 'trace' } });
    const malformed = launch(config('secret/right'));
    const [right, wrong] = await Promise.all([
      startCommand(config('secret%2Fright')),
      startCommand(config('secret-wrong')),
    ]);
    await right.says(/sharing the cache/);
    await wrong.says(/WRONGPASS|NOAUTH/);
    expect((await wrong.get('/a')).status).toBe(200);
    expect(await malformed.ended).toBe(1);
    expect(malformed.lines).toEqual([expect.stringMatching(/^cache\.redis: must look like/)]);
    expect([right, wrong, malformed].flatMap(({ lines }) => lines).join()).not.toContain('secret');
  });
});
