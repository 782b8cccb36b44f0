import { describe, expect, it } from 'vitest';
import { until } from '../support/processes.js';
import { held, json, reply, startApi, startViewgate } from '../support/servers.js';
import { counting, pass, PUBLIC, saying, startCached } from './caching.js';

const PATHS = [
  '/items',
  '/items?page=2',
  '/items/',
  '/items/7',
  '/items/7?full',
  '/Items/%37.json',
  '/items/8',
  '/items/7/notes',
  '/other',
];

/** Gives the paths that are called for anew after `act`. */
async function droppedBy(act, routes, options) {
  const world = await startCached({ '*': counting(PUBLIC), ...routes }, options);
  const texts = () => Promise.all(PATHS.map((path) => world.shown(path)));
  const before = await texts();
  await act(world);
  const after = await texts();
  return PATHS.filter((_path, index) => before[index] !== after[index]);
}

const sending =
  (method, path) =>
  ({ site }) =>
    site.send(path, { method, headers: { accept: 'application/json' } });

describe('a write', () => {
  it.each(['PUT', 'PATCH', 'DELETE', 'POST'])(
    'by %s drops its URL and the collection above, with any query',
    async (method) => {
      const routes = { [`${method} /items/7`]: reply('', {}, 204) };
      expect(await droppedBy(sending(method, '/items/7?force'), routes)).toEqual(PATHS.slice(0, 6));
    },
  );

  it('finds the collection of an OData key', async () => {
    expect(await droppedBy(sending('PATCH', "/items('7')"))).toEqual(PATHS.slice(0, 3));
  });

  it.each([
    ['a path', () => '/items/8#top'],
    ['a relative one', () => 'items/8'],
    ["the API's URL", ({ host }) => `http://${host}/items/8`],
    ["a URL on the site's host", (headers) => `http://${headers['x-forwarded-host']}/items/8`],
  ])('drops its Location: %s', async (_name, location) => {
    const routes = {
      'POST /make': (request, response) =>
        reply('', { location: location(request.headers) }, 303)(request, response),
    };
    expect(await droppedBy(sending('POST', '/make'), routes)).toEqual(['/items/8']);
  });

  it('drops nothing on another host, and nothing if it is refused', async () => {
    const routes = {
      'POST /make': reply('', { location: 'http://elsewhere.example/items/8' }, 201),
      'PUT /items/7': json({}, {}, 422),
    };
    expect(await droppedBy(sending('POST', '/make'), routes)).toEqual([]);
    expect(await droppedBy(sending('PUT', '/items/7'), routes)).toEqual([]);
  });

  it('drops them if it gets no answer, since it may have been carried out', async () => {
    const routes = { 'PUT /other': (request) => request.socket.destroy() };
    expect(await droppedBy(sending('PUT', '/other'), routes)).toEqual(['/other']);
  });

  it("counts from a form, and from a route's own call", async () => {
    const routes = { 'DELETE /other': reply('', {}, 204) };
    expect(await droppedBy(({ site }) => site.post('/other', { _method: 'DELETE' }), routes)).toEqual([
      '/other',
    ]);
    const config = { routes: [{ path: '/remove', api: 'DELETE /other', redirect: '/items' }] };
    expect(await droppedBy(({ site }) => site.post('/remove', {}), routes, { config })).toEqual(['/other']);
  });

  it('counts through a second mount of the API, which has no cache', async () => {
    const api = await startApi({ '/t': '{{ text }}', '/a': counting(PUBLIC), 'PUT /a': reply('', {}, 204) });
    const site = await startViewgate({
      upstreams: { shop: { url: api.url, cache: true }, admin: { url: api.url, mount: '/admin' } },
    });
    await site.get('/a');
    await site.send('/admin/a', { method: 'PUT' });
    expect((await site.fragment('/a')).text).toBe('2');
  });

  it('has its page made of what the API says now, which later pages then get too', async () => {
    const view = { template: '/sum', 'x-source': '/total' };
    const { site, shown } = await startCached({
      '/sum': 'total {{ text }}',
      '/total': counting(PUBLIC),
      '/page': { _view: view },
      'POST /a': { _view: view },
    });
    expect(await shown('/page')).toBe('total 1');
    expect((await site.post('/a', {}, { 'hx-request': 'true' })).text).toBe('total 2');
    expect(await shown('/page')).toBe('total 2');
  });
});

describe('a purge', () => {
  const tagged = (headers) => counting({ ...PUBLIC, ...headers });
  const routes = () => ({
    '/items/7': tagged({ 'surrogate-key': 'item-7 items' }),
    '/items/8': tagged({ 'cache-tag': 'item-8,items' }),
  });
  const purging =
    (purge) =>
    ({ site }) =>
      site.operations.purge(purge);

  it('goes by whole tags', async () => {
    expect(await droppedBy(purging({ tags: ['items'] }), routes())).toEqual([
      '/items/7',
      '/items/7?full',
      '/items/8',
    ]);
    expect(await droppedBy(purging({ tags: ['item', 'item-8'] }), routes())).toEqual(['/items/8']);
  });

  it('goes by prefix, or drops everything', async () => {
    const byPrefix = ({ api, site }) => site.operations.purge({ prefix: `${api.url}/items/7` });
    expect(await droppedBy(byPrefix)).toEqual(['/items/7', '/items/7?full', '/items/7/notes']);
    expect(await droppedBy(purging({ prefix: '' }))).toEqual(PATHS);
  });
});

describe.each([
  ['a write', ({ site }) => site.send('/a', { method: 'PUT' })],
  ['a purge by tag', ({ site }) => site.operations.purge({ tags: ['a'] })],
  ['a purge by prefix', ({ api, site }) => site.operations.purge({ prefix: `${api.url}/a` })],
])('during %s', (_name, drop) => {
  const headers = {
    'cache-control': 'public, max-age=10, stale-while-revalidate=20, stale-if-error=100',
    'cache-tag': 'a',
  };
  const WRITE = { 'PUT /a': reply('', {}, 204) };

  it('a reply in flight is not kept', async () => {
    const old = held(saying('old', headers));
    const world = await startCached({ '/a': old, ...WRITE });
    const first = world.shown('/a');
    await old.asked;
    await drop(world);
    old.release();
    expect(await first).toBe('old');
    world.api.routes['/a'] = saying('new', headers);
    expect(await world.shown('/a')).toBe('new');
  });

  it('a later visitor does not wait for it', async () => {
    const old = held(saying('old', headers));
    const world = await startCached({ '/a': old, ...WRITE });
    const first = world.shown('/a');
    await old.asked;
    await drop(world);
    world.api.routes['/a'] = saying('new', headers);
    expect(await world.shown('/a')).toBe('new');
    old.release();
    expect([await first, await world.shown('/a')]).toEqual(['old', 'new']);
  });

  it('a refresh in flight is not kept', async () => {
    const world = await startCached({ '/a': saying('oldest', headers), ...WRITE });
    await world.shown('/a');
    pass(15);
    const old = (world.api.routes['/a'] = held(saying('old', headers)));
    await world.shown('/a');
    await old.asked;
    await drop(world);
    old.release();
    await until(
      () => world.calls() === 2 + world.api.requests.filter(({ method }) => method === 'PUT').length,
    );
    world.api.routes['/a'] = saying('new', headers);
    expect(await world.shown('/a')).toBe('new');
  });

  it('the dropped copy does not stand in for an error', async () => {
    const world = await startCached({ '/a': saying('old', headers), ...WRITE });
    await world.shown('/a');
    pass(50);
    const failing = (world.api.routes['/a'] = held(json({}, {}, 503)));
    const page = world.site.get('/a');
    await failing.asked;
    await drop(world);
    failing.release();
    expect((await page).status).toBe(503);
  });
});

it('keeps a reply in flight that a purge was not about', async () => {
  const slow = held(counting({ ...PUBLIC, 'cache-tag': 'a' }));
  const { api, site, shown } = await startCached({ '/a': slow });
  const first = shown('/a');
  await slow.asked;
  await site.operations.purge({ tags: ['b'] });
  await site.operations.purge({ prefix: `${api.url}/b` });
  slow.release();
  expect([await first, await shown('/a')]).toEqual(['1', '1']);
});
