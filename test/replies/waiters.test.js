import { describe, expect, it } from 'vitest';
import { until } from '../support/processes.js';
import { held, reply } from '../support/servers.js';
import { rawClient } from '../server/operations/running.js';
import { counting, pass, PUBLIC, saying, startCached } from './caching.js';

const ASKING = (url) => `GET /a HTTP/1.1\r\nHost: ${new URL(url).host}\r\nHX-Request: true\r\n\r\n`;

/** Sends these requests while the API holds its answers, and gives what each was shown. */
async function together({ api, shown, waiting }, handler, everyHeaders) {
  const holding = (api.routes['/a'] = held(handler));
  const first = shown('/a', everyHeaders[0]);
  await holding.asked;
  const others = everyHeaders.slice(1).map((headers) => shown('/a', headers));
  await waiting(everyHeaders.length);
  holding.release();
  return Promise.all([first, ...others]);
}

const guests = (count) => Array.from({ length: count }, () => ({}));

describe('equal misses at the same moment', () => {
  it('make one call', async () => {
    const world = await startCached();
    const texts = await together(world, counting(PUBLIC), [{ cookie: 'id=ada' }, ...guests(9)]);
    expect([new Set(texts), world.api.to('/a').length]).toEqual([new Set(['1']), 1]);
  });

  it.each([
    ['private', { 'cache-control': 'private, max-age=60' }],
    ['a cookie', { ...PUBLIC, 'set-cookie': 'a=1' }],
    ['no-cache', { 'cache-control': 'no-cache', etag: '"1"' }],
    ['nothing', {}],
  ])('each make their own after a reply with %s, and for a while do not queue', async (_name, headers) => {
    const world = await startCached();
    const { api, shown } = world;
    expect((await together(world, counting(headers), guests(4))).sort()).toEqual(['1', '2', '3', '4']);

    const holding = (api.routes['/a'] = held(counting(PUBLIC)));
    const pages = guests(3).map(() => shown('/a'));
    await until(() => api.to('/a').length === 7);
    holding.release();
    await Promise.all(pages);

    pass(61);
    await together(world, counting(PUBLIC), guests(3));
    expect(api.to('/a')).toHaveLength(8);
  });

  it("give a guest's reply to guests alone, whoever came first", async () => {
    const about = ({ cookie }) => cookie ?? 'guest';
    for (const order of [
      [{}, { cookie: 'ada' }, {}, { cookie: 'bo' }],
      [{ cookie: 'ada' }, {}, {}, { cookie: 'bo' }],
    ]) {
      const world = await startCached();
      const texts = await together(world, counting({ 'cache-control': 'max-age=60' }, { about }), order);
      expect(texts.map((text) => text.replace(/\d/, ''))).toEqual(order.map(about));
      expect(world.api.to('/a')).toHaveLength(3);
    }
  });

  it('make one call for each variant', async () => {
    const world = await startCached();
    const about = (headers) => headers['accept-language'];
    const order = ['de', 'fr', 'de', 'nl', 'fr', 'nl'].map((language) => ({ 'accept-language': language }));
    const texts = await together(world, counting({ ...PUBLIC, vary: 'Accept-Language' }, { about }), order);
    expect(texts.map((text) => text.slice(0, 2))).toEqual(order.map(about));
    expect(world.api.to('/a')).toHaveLength(3);
  });

  it("are not failed by what failed the first one's call", async () => {
    const world = await startCached();
    const picky = (request, response) =>
      request.headers['x-bad'] ? request.socket.destroy() : saying('good', PUBLIC)(request, response);
    expect((await together(world, picky, [{ 'x-bad': '1' }, {}, {}])).slice(1)).toEqual(['good', 'good']);
  });

  it('time out together', async () => {
    const { api, site } = await startCached({ '/a': () => {} }, { upstream: { timeoutMs: 2000 } });
    const pages = await Promise.all(guests(4).map(() => site.get('/a')));
    expect([new Set(pages.map(({ status }) => status)), api.to('/a').length]).toEqual([new Set([504]), 1]);
  });

  it("do not time out with a call that is slow for one visitor's credentials", async () => {
    const world = await startCached({}, { upstream: { timeoutMs: 2000 } });
    const slowForAda = (request, response) =>
      request.headers.cookie || saying('good', PUBLIC)(request, response);
    expect((await together(world, slowForAda, [{ cookie: 'ada' }, {}, {}])).slice(1)).toEqual([
      'good',
      'good',
    ]);
  });

  it('each get a file of their own', async () => {
    const file = (request, response) => {
      response.writeHead(200, { 'content-type': 'text/csv', ...PUBLIC }).write('a,');
      setTimeout(() => response.end('b'), 10);
    };
    expect(await together(await startCached(), file, guests(3))).toEqual(['a,b', 'a,b', 'a,b']);
  });
});

it('gives back limits.bufferBytes after a shared call, and after a refresh', async () => {
  const large = saying('x'.repeat(400_000), { 'cache-control': 'max-age=10, stale-while-revalidate=60' });
  const world = await startCached();
  const { buffers } = world.site.gateway.site;
  await together(world, large, guests(3));
  await until(() => buffers.held === 0);
  pass(15);
  await world.shown('/a');
  await until(() => world.calls() === 2 && buffers.held === 0);
  expect(world.resultsOf('reply')).toEqual(['miss', 'hit', 'hit', 'stale']);
});

describe('the first caller leaving', () => {
  async function leftBy(handler) {
    const holding = held(handler);
    const world = await startCached({ '/a': holding });
    const { socket } = rawClient(world.site.url, ASKING(world.site.url));
    await holding.asked;
    return { ...world, holding, leave: () => socket.destroy() };
  }

  it('does not fail the others', async () => {
    const { api, shown, waiting, holding, leave } = await leftBy(counting(PUBLIC));
    const others = [shown('/a'), shown('/a')];
    await waiting(3);
    leave();
    await waiting(2);
    holding.release();
    expect([await Promise.all(others), api.to('/a').length]).toEqual([['1', '1'], 1]);
  });

  it('ends a call that nobody else waits for, and the next visitor makes another', async () => {
    const { api, shown, holding, leave } = await leftBy(reply(''));
    leave();
    await holding.abandoned;
    api.routes['/a'] = saying('next', PUBLIC);
    expect(await shown('/a')).toBe('next');
  });
});
