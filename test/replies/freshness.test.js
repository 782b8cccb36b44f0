import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { until } from '../support/processes.js';
import { held, reply } from '../support/servers.js';
import { counting, pass, PUBLIC, saying, startCached } from './caching.js';

const DATA = { ...PUBLIC, 'content-type': 'application/json', 'view-template': '/t' };
const control = (value) => ({ 'cache-control': value });
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toUTCString();

describe('a reply', () => {
  it.each([
    ['max-age', control('max-age=60')],
    ['upper case and quotes', control('Public, MAX-AGE="60"')],
    ['two fields', control(['public', 'max-age=60'])],
    ['s-maxage, before max-age', control('max-age=0, s-maxage=60')],
    ['must-revalidate', control('max-age=60, must-revalidate')],
    ['proxy-revalidate', control('max-age=60, proxy-revalidate')],
    ['Age', { ...control('max-age=100'), age: '40' }],
    [
      'Expires',
      {
        get expires() {
          return inSeconds(60);
        },
      },
    ],
    [
      'an old Date',
      {
        ...control('max-age=100'),
        get date() {
          return inSeconds(-40);
        },
      },
    ],
  ])('is used for as long as it is fresh: %s', async (_name, headers) => {
    const { twice, shown, resultsOf } = await startCached({ '/a': counting(headers) });
    expect(await twice('/a')).toEqual(['1', '1']);
    pass(50);
    expect(await shown('/a')).toBe('1');
    pass(13);
    expect(await shown('/a')).toBe('2');
    expect(resultsOf('reply')).toEqual(['miss', 'hit', 'hit', 'miss']);
  });

  it.each([
    ['no-store', control('public, max-age=60, No-Store')],
    ['private', control('Private, max-age=60')],
    ['private fields', control('private="x-who", s-maxage=60')],
    ['no-cache', control('no-cache, max-age=60')],
    ['Pragma', { pragma: 'no-cache' }],
    ['max-age=0', control('max-age=0')],
    ['a lifetime that is no number', control('max-age=soon')],
    ['Expires: 0', { expires: '0' }],
    ['Expires in seconds', { expires: '3600' }],
    ['a cookie', { ...PUBLIC, 'set-cookie': 'a=1' }],
    ['Vary: *', { ...PUBLIC, vary: 'Accept, *' }],
    ['an Age beyond its life', { ...PUBLIC, age: '61' }],
  ])('is not used again, even with ttlMs: %s', async (_name, headers) => {
    const { twice } = await startCached(
      { '/a': counting(headers) },
      { upstream: { cache: { ttlMs: 60_000 } } },
    );
    expect(await twice('/a')).toEqual(['1', '2']);
  });

  it('that says nothing is kept only with ttlMs, which browsers are not told', async () => {
    const silent = { 'last-modified': 'Mon, 01 Jan 2001 00:00:00 GMT', ...control('immutable') };
    expect(await (await startCached({ '/a': counting(silent) })).twice('/a')).toEqual(['1', '2']);
    const { twice, site } = await startCached(
      { '/a': counting() },
      { upstream: { cache: { ttlMs: 30_000 } } },
    );
    expect(await twice('/a')).toEqual(['1', '1']);
    expect((await site.get('/a')).headers['cache-control']).toBe('private, no-cache');
    pass(31);
    expect(await twice('/a')).toEqual(['2', '2']);
  });

  it.each([
    [404, 1],
    [410, 1],
    [400, 2],
    [401, 2],
    [405, 2],
    [414, 2],
    [429, 2],
    [500, 2],
    [501, 2],
  ])('with the status %i takes %i calls for two pages', async (status, calls) => {
    const { api, site } = await startCached({ '/a': counting(PUBLIC, { status }) });
    expect([(await site.get('/a')).status, (await site.get('/a')).status]).toEqual([status, status]);
    expect(api.to('/a')).toHaveLength(calls);
  });

  it.each([
    ['no cache key', { upstream: { cache: undefined } }],
    ['no room', { config: { limits: { replyCacheBytes: 0 } } }],
  ])('is not kept with %s', async (_name, options) => {
    const { twice, resultsOf } = await startCached({ '/a': counting(PUBLIC) }, options);
    expect([await twice('/a'), resultsOf('reply')]).toEqual([['1', '2'], []]);
  });

  it('gives its page only the life that it has left', async () => {
    const { site } = await startCached({ '/a': counting({ ...PUBLIC, age: '10' }) });
    await site.get('/a');
    pass(20);
    expect((await site.get('/a')).headers['cache-control']).toMatch(/^public, max-age=(?:2\d|30)$/);
  });

  it("is used whatever the browser's Cache-Control says, but not for a range or a client of the API", async () => {
    const { inTurn, site } = await startCached({ '/a': counting(PUBLIC) });
    const reloads = [{}, { ...control('no-cache'), pragma: 'no-cache' }, control('max-age=0')];
    expect(await inTurn('/a', ...reloads, { range: 'bytes=0-' }, {})).toEqual(['1', '1', '1', '2', '1']);
    expect((await site.get('/a', { accept: 'application/json' })).text).toBe('{"text":"3"}');
  });

  it('that is a file is passed on each time', async () => {
    const { api, twice } = await startCached({
      '/a': reply('text', { 'content-type': 'text/csv', ...PUBLIC }),
    });
    expect([await twice('/a'), api.to('/a').length]).toEqual([['text', 'text'], 2]);
  });

  it.each([
    ['compressed', reply(gzipSync('{"text":"kept"}'), { ...DATA, 'content-encoding': 'gzip' }), 'kept'],
    ['XML', reply('<a><text>kept</text></a>', { ...DATA, 'content-type': 'text/xml' }), 'kept'],
  ])('that is %s makes the same page again', async (_name, handler, text) => {
    const { api, twice } = await startCached(
      { '/a': handler, '/t': '{{ text or a.text }}' },
      { config: { limits: { pageCacheBytes: 0 } } },
    );
    expect([await twice('/a'), api.to('/a').length]).toEqual([[text, text], 1]);
  });

  it('makes room for others, and is not kept if it would take over a quarter of it', async () => {
    const routes = {
      '*': counting(PUBLIC, { about: () => 'x'.repeat(5000) }),
      '/large': saying('x'.repeat(30_000), PUBLIC),
    };
    const { api, site, shown, twice } = await startCached(routes, {
      config: { limits: { replyCacheBytes: 100_000 } },
    });
    for (let index = 0; index < 30; index++) await shown(`/${index}`);
    await Promise.all([shown('/0'), shown('/29'), twice('/large')]);
    expect(['/0', '/29', '/large'].map((path) => api.to(path).length)).toEqual([2, 1, 2]);
    expect(site.gateway.site.replies.bytes).toBeGreaterThan(50_000);
    expect(site.gateway.site.replies.bytes).toBeLessThanOrEqual(100_000);
  });
});

describe('a reply that is no longer fresh', () => {
  const DATE = 'Mon, 01 Jan 2001 00:00:00 GMT';

  it.each([
    [{ etag: 'W/"1"' }, { 'if-none-match': 'W/"1"' }],
    [{ 'last-modified': DATE }, { 'if-modified-since': DATE }],
  ])('is confirmed by %j, and takes the new lifetime', async (validator, condition) => {
    const { api, site, shown, twice } = await startCached({
      '/a': saying('kept', { ...validator, ...control('no-cache') }),
    });
    await shown('/a');
    api.routes['/a'] = reply('', PUBLIC, 304);
    expect(await twice('/a', { 'if-none-match': '"of the page"' })).toEqual(['kept', 'kept']);
    expect(api.to('/a')).toMatchObject([{}, { headers: condition }]);
    expect((await site.get('/a')).headers['cache-control']).toMatch(/^public/);
  });

  it('is asked for whole if the 304 is about another', async () => {
    const { api, shown } = await startCached({ '/a': saying('old', { etag: '"1"' }) });
    await shown('/a');
    api.routes['/a'] = (request, response) =>
      (request.headers['if-none-match'] ? reply('', { etag: '"2"' }, 304) : saying('new'))(request, response);
    expect(await shown('/a')).toBe('new');
  });

  it('gives the cookie of a 304 to its own visitor alone', async () => {
    const { api, site } = await startCached({ '/a': saying('kept', { etag: '"1"' }) });
    await site.get('/a');
    api.routes['/a'] = reply('', { ...PUBLIC, 'set-cookie': 'a=1' }, 304);
    expect(await site.fragment('/a')).toMatchObject({ text: 'kept', headers: { 'set-cookie': ['a=1'] } });
    api.routes['/a'] = saying('next');
    const next = await site.fragment('/a');
    expect([next.text, next.headers['set-cookie']]).toEqual(['next', undefined]);
  });

  it('is shown under stale-while-revalidate, while one call fetches the next', async () => {
    const headers = control('s-maxage=10, stale-while-revalidate=20');
    const { api, shown, twice, resultsOf } = await startCached({ '/a': saying('old', headers) });
    await shown('/a');
    pass(15);
    const next = (api.routes['/a'] = held(saying('new', headers)));
    expect(await twice('/a')).toEqual(['old', 'old']);
    expect(resultsOf('reply')).toEqual(['miss', 'stale', 'stale']);
    next.release();
    await until(async () => (await shown('/a')) === 'new');
    expect(api.to('/a')).toHaveLength(2);

    pass(35);
    api.routes['/a'] = saying('latest', headers);
    expect(await shown('/a')).toBe('latest');
  });

  it('is shown no more once the refresh finds it gone', async () => {
    const { api, site } = await startCached({
      '/a': saying('old', control('max-age=1, stale-while-revalidate=600')),
    });
    await site.get('/a');
    pass(5);
    delete api.routes['/a'];
    expect((await site.get('/a')).status).toBe(200);
    await until(async () => (await site.get('/a')).status === 404);
  });

  it.each([
    ['a 503', saying('down', {}, 503), 503],
    ['a 500 that is no data', reply('<h1>Down</h1>', { 'content-type': 'text/html' }, 500), 500],
    ['a lost connection', (request) => request.socket.destroy(), 502],
    ['silence', () => {}, 504],
  ])('stands in for %s under stale-if-error, and the log says so', async (_name, failing, status) => {
    const routes = { '/a': saying('old', control('max-age=10, stale-if-error=20')) };
    const { api, site } = await startCached(routes, { upstream: { timeoutMs: 500 } });
    await site.get('/a');
    api.routes['/a'] = failing;
    pass(15);
    expect(await site.fragment('/a')).toMatchObject({
      status: 200,
      text: 'old',
      headers: { 'cache-control': expect.stringMatching(/^max-age=0/) },
    });
    expect(site.logs).toContainEqual(
      expect.objectContaining({ upstream: 'api', msg: expect.stringMatching(/stale/) }),
    );
    pass(20);
    expect((await site.get('/a')).status).toBe(status);
  });

  it.each([
    ['max-age=10', 503],
    ['max-age=10, stale-if-error=60, stale-while-revalidate=60, must-revalidate', 503],
    ['max-age=10, stale-if-error=60', 403],
  ])('with %s does not stand in for a %i', async (policy, status) => {
    const { api, site } = await startCached({ '/a': saying('old', control(policy)) });
    await site.get('/a');
    api.routes['/a'] = saying('no', {}, status);
    pass(15);
    expect((await site.get('/a')).status).toBe(status);
  });
});
