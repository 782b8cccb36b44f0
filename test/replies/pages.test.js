import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { startAsPlugin } from '../support/applications.js';
import { until } from '../support/processes.js';
import { json, reply, send, startApi } from '../support/servers.js';
import { counting, pass, PUBLIC, saying, startCached } from './caching.js';

const LASTING = { 'cache-control': 'max-age=3600' };
const FRAME = '{{ text }} {% slot "part" %}none{% endslot %}';
const joined = (part = {}) => ({
  '/frame': reply(FRAME, LASTING),
  '/t': reply('{{ text }}', LASTING),
  '/a': json(
    {
      text: 'own',
      _view: { template: '/frame', slots: { part: { template: '/t', 'x-source': '/b', ...part } } },
    },
    { 'cache-control': 'public, max-age=600' },
  ),
});

describe('a request like one of a moment ago', () => {
  const SECRET = 'a secret of more than thirty-two characters';
  const withoutOwn = ({ status, text, headers: { 'x-request-id': _id, date: _date, ...headers } }) => ({
    status,
    text,
    headers,
  });

  it('gets what the long way gives, whatever was asked before it', async () => {
    pass(0);
    const about = (headers) => ['x-tenant', 'user-agent', 'cookie'].map((name) => headers[name]).join();
    const routes = {
      ...joined(),
      '/b': saying('part'.repeat(300), PUBLIC),
      '/list': json([{ id: 1, price: 1234.5 }], PUBLIC),
      '/all': (request, response) =>
        saying(about(request.headers), { ...PUBLIC, vary: 'X-Tenant, User-Agent, Cookie' })(
          request,
          response,
        ),
      '/cookie': (request, response) =>
        saying(`${request.headers.cookie}`, { ...PUBLIC, vary: 'Cookie' })(request, response),
    };
    const config = { server: { trustProxy: true }, session: { secret: SECRET, loginPath: '/a' } };
    const [quick, long] = await Promise.all([
      startCached(routes, { config }),
      startCached(routes, { config: { ...config, limits: { pageCacheBytes: 0 } } }),
    ]);
    const variations = [
      {},
      { cookie: 'a=1' },
      { cookie: 'a=2' },
      { cookie: 'viewgate-session=forged' },
      { authorization: 'Bearer a' },
      { 'user-agent': 'one' },
      { 'user-agent': 'two', referer: 'http://elsewhere.example/' },
      { 'x-tenant': 'north' },
      { 'accept-language': 'de' },
      { accept: 'application/json' },
      { 'accept-encoding': 'gzip' },
      { 'accept-encoding': 'gzip', cookie: 'a=1', 'sec-fetch-site': 'cross-site' },
      { 'if-none-match': '*' },
      { 'hx-request': 'true' },
      { 'hx-request': 'true', 'hx-target': 'part' },
      { 'x-forwarded-prefix': '/shop' },
    ];
    for (const path of ['/a', '/a?_slot=part', '/list', '/all', '/cookie']) {
      for (const variation of variations) {
        const headers = { host: 'shop.example', ...variation };
        const read = (page) =>
          withoutOwn({
            ...page,
            text: page.headers['content-encoding'] ? gunzipSync(page.body).toString() : page.text,
            headers: { ...page.headers, 'content-length': '' },
          });
        const expected = read(await long.site.get(path, headers));
        for (let turn = 0; turn < 3; turn++)
          expect(read(await quick.site.get(path, headers))).toEqual(expected);
      }
    }
  });

  it('gets no header of the visitor whose call confirmed the reply', async () => {
    pass(0);
    const { site } = await startCached({
      '/t': reply('{{ text }}', LASTING),
      '/a': saying('same', { ...PUBLIC, etag: '"1"', 'x-ratelimit-remaining': '7' }),
    });
    const left = async () => (await site.fragment('/a')).headers['x-ratelimit-remaining'];
    await left();
    pass(61);
    expect([await left(), await left()]).toEqual(['7', undefined]);
  });

  it('is not that of a visitor whose cookies were not for the API', async () => {
    pass(0);
    const about = ({ cookie }) => cookie ?? 'guest';
    const { inTurn } = await startCached({
      '/t': reply('{{ text }}', LASTING),
      '/a': counting({ 'cache-control': 'max-age=60' }, { about }),
    });
    const withheld = { cookie: '_vg-owner-a=1' };
    expect(await inTurn('/a', withheld, withheld, { cookie: 'ada' })).toEqual(['guest1', 'guest1', 'ada2']);
  });

  it("is told apart by the plugin's prefix, and by whom the host application identifies", async () => {
    pass(0);
    const about = (headers) => `${headers['x-forwarded-prefix']}:`;
    const api = await startApi({ '/a': counting({ ...PUBLIC, 'view-template': [] }, { about }) });
    const url = await startAsPlugin(
      {
        prefix: '/:shop',
        upstreams: { api: { url: api.url, cache: true, discovery: false } },
        routes: [{ path: '/a', template: 'page' }],
        session: { secret: SECRET, loginPath: '/login' },
        identify: ({ headers }) => headers.cookie === 'id=ada' && { user: { name: 'Ada' } },
      },
      { 'templates/page.njk': '{{ text }} {{ $user.name or "guest" }}' },
    );
    for (const [path, cookie, expected] of [
      ['/north/a', 'id=none', '/north:1 guest'],
      ['/north/a', 'id=ada', '/north:1 Ada'],
      ['/north/a', 'id=none', '/north:1 guest'],
      ['/south/a', 'id=none', '/south:2 guest'],
    ]) {
      const headers = { cookie, 'hx-request': 'true' };
      for (let turn = 0; turn < 3; turn++) expect((await send(url, path, { headers })).text).toBe(expected);
    }
  });

  it('has its own request id, counts as hits, and sees a write at once', async () => {
    pass(0);
    const { site, shown, resultsOf } = await startCached({
      ...joined(),
      '/b': counting(PUBLIC),
      'PUT /b': reply('', {}, 204),
    });
    const ids = new Set();
    for (let turn = 0; turn < 4; turn++) ids.add((await site.fragment('/a')).headers['x-request-id']);
    expect(ids.size).toBe(4);
    expect(resultsOf('page')).toEqual(['miss', 'hit', 'hit', 'hit']);
    expect(resultsOf('reply')).toEqual(['miss', 'miss', ...Array(6).fill('hit')]);
    await site.send('/b', { method: 'PUT' });
    expect(await shown('/a')).toBe('own 2');
  });
});

describe('a page whose replies are all cached', () => {
  it("is reused with the sources that its route's view asks for ahead", async () => {
    const config = { routes: [{ path: '/page', api: '/own', view: 'page' }], server: { timing: true } };
    const files = {
      'views/page.json': { template: 'frame', slots: { part: { template: 'part', 'x-source': '/b' } } },
      'templates/frame.njk': FRAME,
      'templates/part.njk': '{{ text }}',
    };
    const { inTurn, resultsOf } = await startCached(
      { '/own': json({ text: 'own' }, PUBLIC), '/b': counting(PUBLIC) },
      { config, files },
    );
    expect(await inTurn('/page', {}, {}, {})).toEqual(['own 1', 'own 1', 'own 1']);
    expect(resultsOf('page')).toEqual(['miss', 'hit', 'hit']);
    expect(resultsOf('reply')).toEqual(['miss', 'miss', 'hit', 'hit', 'hit', 'hit']);
  });

  it('is reused, with the strictest lifetime of its parts, until a source changes', async () => {
    const { api, site, twice, resultsOf } = await startCached({
      ...joined(),
      '/b': counting(PUBLIC),
      'PUT /b': reply('', {}, 204),
    });
    expect(await twice('/a')).toEqual(['own 1', 'own 1']);
    expect(resultsOf('page')).toEqual(['miss', 'hit']);
    pass(20);
    for (let turn = 0; turn < 3; turn++)
      expect((await site.fragment('/a')).headers['cache-control']).toMatch(/^public, max-age=(?:3\d|40)$/);
    await site.send('/b', { method: 'PUT' });
    expect(await twice('/a')).toEqual(['own 2', 'own 2']);
    pass(61);
    expect(await twice('/a')).toEqual(['own 3', 'own 3']);
    expect(resultsOf('page').slice(-4)).toEqual(['miss', 'hit', 'miss', 'hit']);
    expect(api.to('/a')).toHaveLength(1);
  });

  it('is not given to a visitor whom a source would answer otherwise', async () => {
    const about = (headers) => `${headers.cookie ?? headers['x-tenant'] ?? 'guest'}:`;
    const { inTurn } = await startCached({
      ...joined(),
      '/b': counting({ 'cache-control': 'max-age=60', vary: 'X-Tenant' }, { about }),
    });
    const [ada, tenant] = [{ cookie: 'ada' }, { 'x-tenant': 'north' }];
    expect(await inTurn('/a', {}, {}, {}, ada, ada, tenant, tenant, {})).toEqual(
      ['guest:1', 'guest:1', 'guest:1', 'ada:2', 'ada:3', 'north:4', 'north:4', 'guest:1'].map(
        (part) => `own ${part}`,
      ),
    );
  });

  it('is not reused while a source is uncached, or has failed', async () => {
    const { api, twice, resultsOf } = await startCached({ ...joined(), '/b': counting() });
    expect(await twice('/a')).toEqual(['own 1', 'own 2']);
    api.routes['/b'] = json({}, PUBLIC, 404);
    expect(await twice('/a')).toEqual(['own none', 'own none']);
    expect(resultsOf('page')).not.toContain('hit');
  });

  it('follows a source that is refreshed behind it', async () => {
    const headers = { 'cache-control': 'public, max-age=10, stale-while-revalidate=60' };
    const { shown, twice } = await startCached({ ...joined(), '/b': counting(headers) });
    await twice('/a');
    pass(15);
    expect(await shown('/a')).toBe('own 1');
    await until(async () => (await shown('/a')) === 'own 2');
  });

  it('follows its template', async () => {
    const { api, site, twice } = await startCached({ ...joined(), '/b': saying('part', PUBLIC) });
    await twice('/a');
    await twice('/a');
    api.routes['/frame'] = 'another';
    site.gateway.site.store.purge(`${api.url}/frame`);
    expect(await twice('/a')).toEqual(['another', 'another']);
  });

  it.each([
    ['its own call', '/own'],
    ['none', false],
  ])('is reused with context and a route of %s', async (_name, own) => {
    const config = {
      context: { tags: '/tags' },
      routes: [{ path: '/page/:id', api: own, template: 'page' }],
    };
    const files = { 'templates/page.njk': '<p>[{{ $request.params.id }} {{ $context.tags.text }}]</p>' };
    const routes = { '/own': json({}, PUBLIC), '/tags': counting(PUBLIC), 'POST /tags': reply('', {}, 204) };
    const { site, resultsOf } = await startCached(routes, { config, files });
    const shown = async (id) => /\[(.*)\]/.exec((await site.get(`/page/${id}`)).text)[1];
    expect([await shown('a'), await shown('b'), await shown('a'), await shown('b')]).toEqual([
      'a 1',
      'b 1',
      'a 1',
      'b 1',
    ]);
    expect(resultsOf('page')).toEqual(['miss', 'miss', 'hit', 'hit']);
    await site.send('/tags', { method: 'POST' });
    expect(await shown('a')).toBe('a 2');
  });
});
