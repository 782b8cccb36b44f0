import { describe, expect, it, vi } from 'vitest';
import { json, reply, startApi, startViewgate } from '../../support/servers.js';

/** A site that counts how often it reused a page. */
async function counting(routes, { config, ...options } = {}) {
  const api = await startApi({ '/t': '{{ name }}', ...routes });
  const reuses = [];
  const ignore = () => {};
  const meter = {
    request: ignore,
    apiCall: ignore,
    render: ignore,
    slotFailure: ignore,
    cache: (cache, result) => cache === 'page' && result === 'hit' && reuses.push(1),
  };
  const site = await startViewgate(
    { upstreams: { api: { url: api.url } }, ...config },
    { meter, ...options },
  );
  const warm = async (path, headers) => {
    let page;
    for (let turn = 0; turn < 5; turn++) page = await site.fragment(path, headers);
    return page;
  };
  return { api, site, reuses, warm };
}

const named = (name, headers) => json({ name }, { 'view-template': '/t', ...headers });

describe('a page whose data repeats', () => {
  it("is reused, though the API is called each time and the headers are each reply's own", async () => {
    const { api, site, reuses, warm } = await counting({
      '/a': (request, response) =>
        named('Ada', { 'set-cookie': `s=${request.headers.cookie}` })(request, response),
    });
    await warm('/a', { cookie: 'one' });
    const before = reuses.length;
    expect(await site.fragment('/a', { cookie: 'two' })).toMatchObject({
      text: 'Ada',
      headers: { 'set-cookie': ['s=two'] },
    });
    expect([reuses.length, api.to('/a').length]).toEqual([before + 1, 6]);
  });

  it('is never shown to a user whose data differs, even with an equal checksum', async () => {
    // These two words have the same CRC-32, and so has any text that differs only in them.
    const { site, reuses, warm } = await counting({
      '/a': (request, response) =>
        reply(`{"name":"${request.headers.cookie}"}`, {
          'content-type': 'application/json',
          'view-template': '/t',
        })(request, response),
    });
    await warm('/a', { cookie: 'syyzbwlk' });
    expect(reuses).not.toEqual([]);
    const users = ['ada', 'bo', 'syyzbwlk', 'rqqcwcqq'];
    const pages = await Promise.all(
      Array.from({ length: 80 }, (_, n) => site.fragment('/a', { cookie: users[n % 4] })),
    );
    expect(pages.map(({ text }) => text)).toEqual(pages.map((_, n) => users[n % 4]));
  });

  it('is kept apart by everything else that the page read', async () => {
    const { api, site, warm } = await counting({
      '/a': named('Ada'),
      '/b': named('Ada'),
      '/t': '{{ $request.path }} {{ $request.query.q }} {{ $request.locale }}',
      '/other': 'other',
    });
    await warm('/a');
    expect((await site.fragment('/b')).text).toBe('/b  en');
    expect((await site.fragment('/a?q=1')).text).toBe('/a 1 en');
    expect((await site.fragment('/a', { 'accept-language': 'fr' })).text).toBe('/a  fr');
    expect((await site.get('/a')).text).toContain('<!doctype');
    api.routes['/a'] = named('Ada', { 'view-template': '/other' });
    expect((await site.fragment('/a')).text).toBe('other');
  });

  it('is shared by requests that differ only in what it did not read', async () => {
    const { site, reuses, warm } = await counting({ '/a': named('Ada') });
    await warm('/a', { 'accept-language': 'en' });
    const before = reuses.length;
    expect((await site.fragment('/a', { 'accept-language': 'fr' })).text).toBe('Ada');
    expect(reuses.length).toBe(before + 1);
  });

  it('is kept apart by what only some of its renders read', async () => {
    const { site, warm } = await counting({
      '/a': { _view: { template: '/t', slots: { plain: { template: '/p' }, local: { template: '/l' } } } },
      '/t': '{% slot "plain" %}{% endslot %} {% slot "local" %}{% endslot %}',
      '/p': 'plain',
      '/l': '{{ $request.locale }}',
    });
    for (const language of ['en', 'fr', 'en']) {
      const ask = async (path) => (await warm(path, { 'accept-language': language })).text;
      expect(await ask('/a?_slot=plain')).toBe('plain');
      expect(await ask('/a?_slot=local')).toBe(language);
      expect(await ask('/a')).toBe(`plain ${language}`);
    }
    expect((await site.fragment('/a', { 'hx-target': 'plain' })).text).toBe('plain');
  });

  it('does not outlive a change of a template that it includes', async () => {
    const part = (text) => reply(text, { 'cache-control': 'max-age=60, must-revalidate' });
    const { api, site, reuses, warm } = await counting({
      '/a': named('Ada'),
      '/t': reply('{% include "/part" %}', { 'cache-control': 'max-age=9999' }),
      '/part': part('old'),
    });
    await warm('/a');
    expect(reuses).not.toEqual([]);
    api.routes['/part'] = part('new');
    vi.setSystemTime(Date.now() + 61_000);
    try {
      expect((await site.fragment('/a')).text).toBe('new');
    } finally {
      vi.useRealTimers();
    }
  });

  it('is kept apart by the headers that a generated page shows', async () => {
    const { site, warm } = await counting({
      '/a': (request, response) =>
        json([{ n: 1 }], { 'x-total-count': request.headers.cookie })(request, response),
    });
    expect((await warm('/a', { cookie: '765' })).text).toContain('765');
    expect((await site.fragment('/a', { cookie: '1' })).text).not.toContain('765');
  });

  it('does not outlive a purge', async () => {
    const { api, site, warm } = await counting({ '/a': named('Ada') });
    await warm('/a');
    api.routes['/t'] = 'new';
    site.gateway.site.store.purge(`${api.url}/t`);
    expect((await site.fragment('/a')).text).toBe('new');
  });

  it.each([
    ['is no-store', { '/a': named('Ada', { 'cache-control': 'no-store' }) }],
    ['has a source', { '/a': { _view: { template: '/t', 'x-source': '/b' } }, '/b': { name: 'B' } }],
    [
      'has a failure',
      {
        '/a': { _view: { template: '/s', slots: { a: { template: '/none' } } } },
        '/s': '{% slot "a" %}{% endslot %}',
      },
    ],
    ['uses random', { '/a': named('Ada'), '/t': '{{ [1, 2] | random }}' }],
    ["uses a user's filter", { '/a': named('Ada'), '/t': '{{ 1 | own }}' }],
    ['uses a mapper', { '/a': { _view: { template: '/t', transform: { $mapper: 'own' } } } }],
    [
      "has a template fetched with the user's credentials",
      {
        '/a': named('Ada'),
        '/t': (request, response) => reply('x', {}, request.headers.cookie ? 200 : 401)(request, response),
      },
    ],
  ])('is not reused if it %s', async (_name, routes) => {
    const { reuses, warm } = await counting(routes, {
      filters: { own: Date.now },
      mappers: { own: () => ({}) },
    });
    expect((await warm('/a', { cookie: 'a' })).status).toBe(200);
    expect(reuses).toEqual([]);
  });

  it('stays within limits.pageCacheBytes', async () => {
    const { site, warm } = await counting(
      { '*': named('x'.repeat(1000)) },
      { config: { limits: { pageCacheBytes: 40_000 } } },
    );
    for (let page = 0; page < 20; page++) await warm(`/p${page}`);
    expect(site.gateway.pages.bytes).toBeGreaterThan(0);
    expect(site.gateway.pages.bytes).toBeLessThanOrEqual(40_000);
  });
});
