import { afterEach, describe, expect, it, vi } from 'vitest';
import { Reading } from '../../src/store/reading.js';
import { held, json, reply, startApi, startViewgate } from '../support/servers.js';
import { brief, layout, siteShowing } from '../support/views.js';

afterEach(() => vi.useRealTimers());

const later = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);

/** Headers in which a number is a date, in seconds from now. */
const dated = (headers) =>
  Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [
      name,
      typeof value === 'number' ? new Date(Date.now() + value * 1000).toUTCString() : value,
    ]),
  );

/** A page whose one slot is the template `/t`, served with `headers`. */
async function cached(headers, config) {
  const view = { template: 'local:root', slots: { a: { template: '/t' } } };
  const { api, site } = await siteShowing(
    view,
    { '/t': reply('old', headers) },
    { files: { 'templates/root.njk': '{% slot "a" %}{% endslot %}' }, config },
  );
  const show = async () => brief((await site.fragment('/page')).text);
  expect(await show()).toBe('old');
  return { api, site, show };
}

describe('freshness', () => {
  const DATE = 'Mon, 01 Jan 2024 00:00:00 GMT';

  it.each([
    [{}, 60],
    [{ 'last-modified': DATE }, 60],
    [{ 'cache-control': 'public', 'set-cookie': 'a=1' }, 60],
    [{ 'cache-control': 'Max-Age=300', 'set-cookie': 'a=1' }, 300],
    [{ 'cache-control': 'max-age=300', age: '200' }, 100],
    [{ 'cache-control': 'max-age=30, s-maxage=300' }, 300],
    [{ date: 0, expires: 300 }, 300],
    [{ date: -200, expires: 100 }, 100],
    [{ date: 200, expires: 300 }, 100],
    [{ date: -200, 'cache-control': 'max-age=300', age: '50' }, 100],
    [{ date: -50, 'cache-control': 'max-age=300', age: '200' }, 100],
    [{ 'cache-control': 'max-age=100', age: '-200' }, 100],
  ])('with %j lasts %i s, and then the refresh is in the background', async (headers, seconds) => {
    const { api, show } = await cached(dated(headers));
    const slow = (api.routes['/t'] = held(reply('new')));
    later(seconds - 20);
    expect(await show()).toBe('old');
    expect(api.to('/t')).toHaveLength(1);
    later(21);
    expect([await show(), await show()]).toEqual(['old', 'old']);
    slow.release();
    await expect.poll(show, { timeout: 5000 }).toBe('new');
    expect(api.to('/t')).toHaveLength(2);
  });

  it.each(['no-cache', 'no-store', 'private', 'max-age=0, must-revalidate'])(
    'with %s is checked for every page',
    async (control) => {
      const { api, show } = await cached({ 'cache-control': control });
      api.routes['/t'] = reply('new', { 'cache-control': control });
      expect(await show()).toBe('new');
    },
  );

  it.each([
    ['etag', '"1"', 'if-none-match'],
    ['last-modified', DATE, 'if-modified-since'],
  ])('is renewed by a 304 to its %s, and nothing is compiled again', async (validator, value, condition) => {
    const { api, site, show } = await cached({ 'cache-control': 'no-cache', [validator]: value });
    const compile = vi.spyOn(site.gateway.site.engine, 'compile');
    api.routes['/t'] = reply('', { 'cache-control': 'max-age=60' }, 304);
    expect([await show(), await show()]).toEqual(['old', 'old']);
    expect(api.to('/t').map(({ headers }) => headers[condition])).toEqual([undefined, value]);
    expect(compile).not.toHaveBeenCalled();
  });

  it('may be over on arrival', async () => {
    const { api, show } = await cached(dated({ date: -7200, expires: -3600 }));
    api.routes['/t'] = 'new';
    await expect.poll(show).toBe('new');
  });

  it('is not renewed by a 304 that is old itself', async () => {
    const { api, show } = await cached({ 'cache-control': 'no-cache', etag: '"1"' });
    api.routes['/t'] = reply('', dated({ 'cache-control': 'max-age=60', date: -100 }), 304);
    expect(await show()).toBe('old');
    api.routes['/t'] = 'new';
    await expect.poll(show).toBe('new');
  });

  it('counts the time on the way', async () => {
    const slow = (request, response) => {
      later(2);
      reply('old', dated({ 'cache-control': 'max-age=60', age: '59', date: 0 }))(request, response);
    };
    const { api, site } = await siteShowing({ template: '/t' }, { '/t': slow });
    await site.get('/page');
    api.routes['/t'] = 'new';
    await expect.poll(async () => (await site.fragment('/page')).text).toBe('new');
  });

  it("of another replica's copy ends with its Expires", async () => {
    const { api, site } = await siteShowing({ template: '/t' }, { '/t': 'new' });
    const headers = dated({ expires: -3600 });
    const copy = {
      url: `${api.url}/t`,
      bytes: Buffer.from('old'),
      headers,
      freshUntil: Date.now() + 3_600_000,
    };
    site.gateway.site.store.cache.shared = { get: async () => copy, set() {}, delete() {} };
    expect((await site.fragment('/page')).text).toBe('old');
    await expect.poll(async () => (await site.fragment('/page')).text).toBe('new');
  });

  it('of a temporary redirect bounds that of its target', async () => {
    const version = (text) => reply(text, { 'cache-control': 'max-age=9999' });
    const { api, site } = await siteShowing(
      { template: '/latest' },
      { '/latest': reply('', { location: '/1' }, 302), '/1': version('one'), '/2': version('two') },
    );
    expect((await site.fragment('/page')).text).toBe('one');
    api.routes['/latest'] = reply('', { location: '/2' }, 302);
    later(61);
    await expect.poll(async () => (await site.fragment('/page')).text).toBe('two');
  });

  it('of a local file is a minute', async () => {
    const { site } = await siteShowing({ template: 'local:t' }, {}, { files: { 'templates/t.njk': 'old' } });
    expect((await site.fragment('/page')).text).toBe('old');
    site.write('templates/t.njk', 'new');
    later(61);
    await expect.poll(async () => (await site.fragment('/page')).text).toBe('new');
  });
});

describe('fetching', () => {
  it('asks for all templates of a view at once, and once for all the pages that wait', async () => {
    const templates = Object.fromEntries(
      ['/root', '/inner', '/x', '/y'].map((path) => [path, held(reply(layout('a')))]),
    );
    const view = {
      template: '/root',
      slots: {
        a: [{ template: '/inner', slots: { a: { template: '/x' } } }, { template: '/y' }, { template: '/y' }],
      },
    };
    const { api, site } = await siteShowing(view, templates, {
      config: { templates: { timeoutMs: 20_000 } },
    });
    const pages = Array.from({ length: 10 }, () => site.fragment('/page'));
    await Promise.all(Object.values(templates).map(({ asked }) => asked));
    for (const { release } of Object.values(templates)) release();
    expect(new Set((await Promise.all(pages)).map(({ text }) => text))).toEqual(new Set(['[[[]][][]]']));
    expect(api.requests).toHaveLength(10 + 4);
  });

  it('remembers a failure for a few seconds', async () => {
    const { api, site } = await siteShowing({ template: '/t' }, { '/t': reply('', {}, 500) });
    vi.setSystemTime(Date.now());
    await site.get('/page');
    api.routes['/t'] = 'back';
    expect((await site.fragment('/page')).headers['viewgate-degraded']).toBe('1');
    expect(api.to('/t')).toHaveLength(1);
    later(5);
    expect((await site.fragment('/page')).text).toBe('back');
  });

  it.each([
    ['a 503', reply('', {}, 503)],
    ['a syntax error', reply('{% if %}')],
  ])('forgets %s as soon where a template may be missing', async (_name, failure) => {
    const routes = { '/t': '{% include "/part" ignore missing %}', '/part': failure };
    const { api, site } = await siteShowing({ template: '/t' }, routes);
    expect((await site.fragment('/page')).headers['viewgate-degraded']).toBe('1');
    api.routes['/part'] = 'back';
    later(4);
    expect((await site.fragment('/page')).text).toBe('back');
  });

  it('stays within limits.cacheBytes, and still serves what does not fit', async () => {
    const named = (request, response) => json({}, { 'view-template': `/t${request.url}` })(request, response);
    const api = await startApi({
      '*': (request, response) =>
        (request.url.startsWith('/t/') ? reply('x'.repeat(Number(request.url.slice(3)))) : named)(
          request,
          response,
        ),
    });
    const site = await startViewgate({
      upstreams: { api: { url: api.url } },
      limits: { cacheBytes: 50_000 },
    });
    for (const size of [1001, 1002, 1003, 1004, 1005, 1006, 1007, 1008, 1009, 100_000])
      expect((await site.fragment(`/${size}`)).text).toHaveLength(size);
    expect(site.gateway.site.store.cache.bytes).toBeLessThanOrEqual(50_000);
  });

  it('stops compiling for a page whose templates would fill the process', async () => {
    const view = {
      template: 'local:root',
      slots: { a: Array.from({ length: 100 }, (_, n) => ({ template: `/t${n}` })) },
    };
    const options = {
      files: { 'templates/root.njk': layout('a') },
      config: { templates: { timeoutMs: 25_000 } },
    };
    const { site } = await siteShowing(view, { '*': `{# ${'x'.repeat(1_000_000)} #}.` }, options);
    const { text } = await site.fragment('/page');
    expect(text).toMatch(/^\[\.{5,70}\]$/);
    expect(site.logs.find(({ cause }) => cause === 'limit').error).toContain('limits.cacheBytes');
  });

  it('keeps no stack trace, which would hold on to the request that first failed', async () => {
    const { site } = await siteShowing({ template: '/none' });
    const { store } = site.gateway.site;
    for (const id of ['local:none', 'https://elsewhere.invalid/t']) {
      const { failure } = await store.find(
        { kind: store.kinds.template, id, base: 'local:', naming: 'descriptor' },
        new Reading(),
      );
      expect(failure.stack).not.toMatch(/\n\s+at /);
    }
  });

  it('does not keep what was on its way during a purge', async () => {
    const slow = held(reply('old'));
    const { api, site } = await siteShowing({ template: '/t' }, { '/t': slow });
    const first = site.fragment('/page');
    await slow.asked;
    api.routes['/t'] = 'new';
    site.gateway.purge();
    slow.release();
    await first;
    expect((await site.fragment('/page')).text).toBe('new');
  });
});

describe('the last good version', () => {
  it.each([
    ['is down', reply('', {}, 503)],
    ['hangs up', (request) => request.socket.destroy()],
    ['publishes one that does not parse', reply('{% if %}')],
  ])('keeps serving while its host %s, and the log says so', async (_name, handler) => {
    for (const control of ['max-age=1', 'no-cache']) {
      const { api, site, show } = await cached({ 'cache-control': control });
      api.routes['/t'] = handler;
      later(2);
      expect(await show()).toBe('old');
      await expect
        .poll(() => site.logs.some(({ msg, url }) => /last good/.test(msg) && url === `${api.url}/t`))
        .toBe(true);
      expect(await show()).toBe('old');
      api.routes['/t'] = 'new';
      later(5);
      await expect.poll(show).toBe('new');
    }
  });

  it('of a descriptor outlasts an invalid one', async () => {
    const { api, site } = await siteShowing(
      {},
      {
        '/page': json({ name: 'Ada' }, { link: '</v>; rel=view-descriptor' }),
        '/v': json({ template: '/leaf' }, { 'cache-control': 'no-cache' }),
      },
    );
    await site.get('/page');
    api.routes['/v'] = { tempalte: '/leaf' };
    expect((await site.fragment('/page')).text).toBe('Ada');
  });

  it('is not served under must-revalidate, nor once it is withdrawn', async () => {
    const strict = await cached({ 'cache-control': 'max-age=0, must-revalidate' });
    strict.api.routes['/t'] = reply('', {}, 503);
    expect(await strict.show()).toBe('!fetch');
    const withdrawn = await cached({ 'cache-control': 'no-cache' });
    delete withdrawn.api.routes['/t'];
    expect(await withdrawn.show()).toBe('!missing');
  });
});
