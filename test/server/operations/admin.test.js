import Fastify from 'fastify';
import { describe, expect, it } from 'vitest';
import viewgate from '../../../src/index.js';
import { closeAfterTest, json, reply, send, startApi } from '../../support/servers.js';
import { freePort, sumOf, until } from '../../support/processes.js';
import { before, eventStream, launch, shownBy, startCommand, WANTS_EVENTS } from './running.js';

const ADMIN = { admin: { port: 0 } };

/** Two pages whose templates say `version` until they are published again. */
async function startPages() {
  const api = await startApi({ '/a': shownBy('/t/a'), '/b': shownBy('/u/b') });
  const publish = (version) => Object.assign(api.routes, { '/t/a': `a${version}`, '/u/b': `b${version}` });
  publish(1);
  return { api, publish };
}

const shown = (site) =>
  Promise.all(['/a', '/b'].map(async (path) => (await site.get(path, { 'hx-request': 'true' })).text));

describe('/metrics', () => {
  it('counts requests, API calls, renders, cache lookups and slot failures, and shows breakers', async () => {
    const view = { template: '/t', slots: { side: { template: '/missing' } } };
    const api = await startApi({
      '/a': { _view: view },
      '/t': '{% slot "side" %}{% endslot %}',
      '/down': reply('', {}, 502),
    });
    const site = await startCommand(before(api, { ...ADMIN, breaker: { failures: 1, resetMs: 60_000 } }));
    for (const path of ['/a', '/a']) await site.get(path);
    expect(await site.metric('viewgate_render_duration_seconds_count')).toBe(2);
    expect(await site.metric('viewgate_breaker_open')).toBe(0);
    expect(await site.metric('viewgate_slot_failures_total', { cause: 'missing' })).toBe(2);
    for (const path of ['/down', '/down']) await site.get(path);

    const { text, headers } = await send(site.adminUrl, '/metrics');
    expect(headers['content-type']).toMatch(/^text\/plain; version=0\.0\.4/);
    expect(sumOf(text, 'viewgate_requests_total', { upstream: 'api', method: 'GET', status: 200 })).toBe(2);
    expect(sumOf(text, 'viewgate_request_duration_seconds_count')).toBe(4);
    expect(sumOf(text, 'viewgate_api_calls_total', { outcome: 'breaker' })).toBe(1);
    expect(sumOf(text, 'viewgate_api_duration_seconds_count', { upstream: 'api' })).toBe(3);
    expect(sumOf(text, 'viewgate_cache_lookups_total', { cache: 'template', result: 'hit' })).toBeGreaterThan(
      0,
    );
    expect(sumOf(text, 'viewgate_breaker_open', { kind: 'api', name: 'api' })).toBe(1);
    expect(sumOf(text, 'viewgate_cache_bytes', { cache: 'resources' })).toBeGreaterThan(0);
    expect(text.split('\n').filter((line) => line && !/^(?:# \w+ )?viewgate_/.test(line))).toEqual([]);
  });

  it('gets no new series from new paths, methods or statuses', async () => {
    const api = await startApi({
      '*': (request, response) => json({}, {}, Number(request.url.slice(1)))(request, response),
    });
    const site = await startCommand(before(api, ADMIN));
    const series = async () => (await send(site.adminUrl, '/metrics')).text.split('\n').length;
    for (const times of [1, 2]) await site.send(`/29${times}`, { method: 'MKCOL' });
    const atFirst = await series();
    for (const [index, method] of ['COPY', 'LOCK', 'MOVE'].entries())
      await site.send(`/28${index}`, { method });
    expect(await series()).toBe(atFirst);
  });

  it('is on loopback even when the site is not, and never on the public port', async () => {
    const site = await startCommand(before(await startApi(), ADMIN), { env: { HOST: 'localhost' } });
    expect(site.adminUrl).toMatch(/^http:\/\/127\.0\.0\.1:/);
    for (const path of ['/metrics', '/_viewgate/metrics']) expect((await site.get(path)).status).toBe(404);
    expect((await site.send('/_viewgate/purge', { method: 'POST' })).status).toBe(404);
  });

  it('costs no memory unless it is configured, nor does Redis', async () => {
    const report = `process.on('exit', () => console.log('loaded', Object.keys(require.cache).join()));`;
    const loaded = async (config) => {
      const site = await startCommand(config, {
        files: { 'report.cjs': report },
        node: ['-r', './report.cjs'],
      });
      await site.stop('SIGTERM');
      return ['prom-client', 'ioredis'].filter((name) => site.lines.at(-1).includes(name));
    };
    const api = await startApi();
    expect(await Promise.all([loaded(before(api)), loaded(before(api, ADMIN))])).toEqual([
      [],
      ['prom-client'],
    ]);
  });
});

describe('POST /purge', () => {
  it('drops everything, or a prefix given in the query, as JSON or as a form', async () => {
    const { api, publish } = await startPages();
    const site = await startCommand(before(api, ADMIN));
    const prefix = `${api.url}/t/`;
    const form = new URLSearchParams({ prefix }).toString();
    expect(await shown(site)).toEqual(['a1', 'b1']);
    const ways = [
      [`?${form}`],
      ['', { body: form }],
      ['', { body: `\ufeff${JSON.stringify({ prefix })}\r\n` }],
    ];
    for (const [index, way] of ways.entries()) {
      publish(index + 2);
      expect(await shown(site)).toEqual([`a${index + 1}`, 'b1']);
      expect(await site.purge(...way)).toMatchObject({ status: 200, text: '{"purged":1,"pending":false}' });
      expect(await shown(site)).toEqual([`a${index + 2}`, 'b1']);
    }
    await site.purge();
    expect(await shown(site)).toEqual(['a4', 'b4']);
  });

  it('drops nothing when it is asked wrongly, or by a web page', async () => {
    const { api, publish } = await startPages();
    const site = await startCommand(before(api, ADMIN));
    await shown(site);
    publish(2);
    for (const [status, query, request] of [
      [400, '?prefx=http://a/'],
      [400, '?prefix=/t/'],
      [400, '', { body: '{"prefix": 1}' }],
      [400, '', { body: '{"prefix"' }],
      [413, '', { body: 'x'.repeat(20_000) }],
      [403, '', { headers: { origin: 'https://other.example' } }],
      [405, '', { method: 'GET' }],
      [404, '/all'],
    ]) {
      expect((await site.purge(query, request)).status).toBe(status);
    }
    expect(await shown(site)).toEqual(['a1', 'b1']);
  });
});

describe('the admin port', () => {
  it('names its key when it is in use', async () => {
    const api = await startApi();
    const command = launch(before(api, { admin: { port: api.port } }));
    expect(await command.ended).toBe(1);
    expect(command.lines).toEqual([`admin.port: port ${api.port} is already in use on 127.0.0.1`]);
  });

  it('opens and closes with an application that uses the plugin, which event streams do not hold up', async () => {
    const { api } = await startPages();
    api.routes['/events'] = eventStream();
    const port = await freePort();
    const app = Fastify();
    closeAfterTest(() => app.close());
    await app.register(viewgate, { ...before(api, { admin: { port } }), prefix: '/shop' });
    const url = await app.listen({ host: '127.0.0.1', port: 0 });
    const admin = `http://127.0.0.1:${port}`;
    await send(url, '/shop/a');
    expect(sumOf((await send(admin, '/metrics')).text, 'viewgate_requests_total')).toBe(1);
    expect(JSON.parse((await send(admin, '/purge', { method: 'POST' })).text).purged).toBeGreaterThan(0);

    const events = send(url, '/shop/events', WANTS_EVENTS).catch(({ code }) => code);
    await until(() => api.to('/events').length === 1);
    await app.close();
    expect(await events).toBe('ECONNRESET');
    await expect(send(admin, '/metrics')).rejects.toThrow('ECONNREFUSED');
  });
});
