import { createGunzip } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { held, json, reply, startApi, startViewgate } from '../support/servers.js';
import { brief, failuresOf, layout, siteShowing } from '../support/views.js';

const from = (source, more) => ({ template: '/leaf', 'x-source': source, ...more });
const root = (slots) => ({ template: '/root', slots });

/** Two APIs, and a route `/shop/:id` whose view has these slots. */
async function twoApis(slots, { shop = {}, stock = {}, settings = {}, route, config } = {}) {
  const apis = {
    shop: await startApi({ '*': { name: 'Shop' }, ...shop }),
    stock: await startApi({ '*': { name: 'Stock' }, ...stock }),
  };
  const site = await startViewgate(
    {
      upstreams: {
        shop: { url: apis.shop.url, mount: '/shop' },
        stock: { url: apis.stock.url, mount: '/stock', ...settings },
      },
      routes: [{ path: '/shop/:id', view: 'v.json', ...route }],
      ...config,
    },
    {
      files: {
        'views/v.json': root(slots),
        'templates/root.njk': layout(...Object.keys(slots).map((name) => `${name}=-`)),
        'templates/leaf.njk': '{{ name }}',
      },
    },
  );
  return { ...apis, site };
}

describe('sources', () => {
  it("are the data of their node and those below, and no other's", async () => {
    const view = root({
      a: { ...root({ a: { template: '/leaf' } }), 'x-source': '/b' },
      b: { template: '/leaf' },
    });
    const { site } = await siteShowing(view, {
      '/root': `{{ name }}${layout('a', 'b')}`,
      '/b': { name: 'Bo' },
    });
    expect((await site.fragment('/page')).text).toBe('Ada[Bo[Bo][]][Ada]');
  });

  it("all run at once, beside the page's own call where they can, and equal ones once", async () => {
    const [page, one, two] = [
      held(json({ owner: { id: 5 } })),
      held(json({ name: '1' })),
      held(json({ name: '2' })),
    ];
    const slots = {
      a: from('/stock/one?of={id}'),
      b: { ...from('/stock/one?of={id}'), template: 'root', slots: { a: from('/stock/two') } },
      c: from('/stock/users/{owner.id}'),
    };
    const { stock, site } = await twoApis(slots, {
      shop: { '/7': page },
      stock: { '/one': one, '/two': two },
    });
    const asking = site.fragment('/shop/7');
    await Promise.all([page.asked, one.asked, two.asked]);
    page.release();
    await vi.waitUntil(() => stock.to('/users/5').length);
    one.release();
    two.release();
    expect((await asking).text).toBe('[1][[2][-][-]][Stock]');
    expect(stock.requests.map(({ url }) => url).toSorted()).toEqual(['/one?of=7', '/two', '/users/5']);
  });

  it('wait for a write, so that they show its result', async () => {
    const write = held(json({ done: true }));
    const { stock, site } = await twoApis({ a: from('/stock/count') }, { shop: { '/7': write } });
    const asking = site.post('/shop/7', { a: '1' }, { 'hx-request': 'true' });
    await write.asked;
    await site.get('/stock/marker');
    expect(stock.to('/count')).toEqual([]);
    write.release();
    expect((await asking).text).toBe('[Stock]');
    expect(stock.to('/count')).toMatchObject([
      { method: 'GET', headers: expect.not.objectContaining({ 'content-type': expect.anything() }) },
    ]);
  });

  it('redraw the slots that a write names, though its reply is empty', async () => {
    const { site } = await twoApis(
      { a: from('/stock/rows'), b: from('/stock/count') },
      { shop: { '/7': reply('', {}, 204) } },
    );
    const page = await site.send('/shop/7?_slot=a,b', {
      method: 'DELETE',
      headers: { 'hx-request': 'true' },
    });
    expect(page).toMatchObject({ status: 200, text: 'Stock<div id="b" hx-swap-oob="innerHTML">Stock</div>' });
  });

  it.each([
    ['a/b?c#d é', ['/x/a%2Fb%3Fc%23d%20%C3%A9/y']],
    [7, ['/x/7/y']],
    ['..', []],
    ['.', []],
    ['../../admin', []],
    ['', []],
    [null, []],
    [[], []],
    [[null, ''], []],
    [{ a: null }, []],
  ])('keep the value %j within its segment', async (key, urls) => {
    const { stock, site } = await twoApis(
      { a: from('/stock/x/{key}/y{?absent}') },
      { shop: { '/7': { key } } },
    );
    expect((await site.fragment('/shop/7')).text).toBe(urls.length ? '[Stock]' : '[-]');
    expect(stock.requests.map(({ url }) => url)).toEqual(urls);
  });

  it.each([
    ['/stock/reviews?product={productId}', {}, 'productId'],
    ['/stock/reviews?product={productId}', { productId: null }, 'productId'],
    ['/stock/reviews?a={id}&b={owner.id}', { owner: {} }, 'owner.id'],
    ['/stock/reviews?v={+view}{&page}', {}, 'view'],
    ['/stock/reviews{?page}&v={view}', {}, 'view'],
  ])('fail for %s with %j, and the log names the variable', async (source, data, name) => {
    const { stock, site } = await twoApis({ a: from(source) }, { shop: { '/7': data } });
    expect(await site.fragment('/shop/7')).toMatchObject({
      text: '[-]',
      headers: { 'viewgate-degraded': '1' },
    });
    expect(stock.requests).toEqual([]);
    expect(JSON.stringify(site.logs)).toContain(`No value for {${name}}`);
  });

  it.each([
    ['?v={view}', { view: '' }, '?v='],
    ['?v={view}', { view: [] }, '?v='],
    ['?v={a},{b}', { a: 0, b: false }, '?v=0,false'],
    ['?a=1{&view}', {}, '?a=1'],
    ['{?v*}', { v: { a: 1, b: null } }, '?a=1'],
    ['{?v}', { v: ['a', null, 'b'] }, '?v=a,b'],
    ['{?v}', { v: { b: null } }, ''],
    ['{?v}', { v: {} }, ''],
    ['{?v*}', { v: [null] }, ''],
    ['{?v*}', { v: ['a', ''] }, '?v=a&v='],
    ['{/v*}', { v: ['a', null, 'b'] }, '/a/b'],
  ])('expand /reviews%s with %j', async (ending, data, expanded) => {
    const { stock, site } = await twoApis({ a: from(`/stock/reviews${ending}`) }, { shop: { '/7': data } });
    expect((await site.fragment('/shop/7')).text).toBe('[Stock]');
    expect(stock.requests.map(({ url }) => url)).toEqual([`/reviews${expanded}`]);
  });

  it('are not expanded past the length of a URL', async () => {
    const { site } = await siteShowing(
      root({ a: from(`/${'{a}'.repeat(4000)}`) }),
      { '/root': layout('a') },
      { data: { a: 'é'.repeat(10_000) } },
    );
    expect(brief((await site.fragment('/page')).text)).toBe('[!limit]');
  });

  it("take a route's parameter before the data's member", async () => {
    const { stock, site } = await twoApis(
      { a: from('/stock/{id}') },
      { shop: { '/a%20b': { id: 'other' } } },
    );
    await site.get('/shop/a%20b');
    expect(stock.requests.map(({ url }) => url)).toEqual(['/a%20b']);
  });

  it.each([{ path: '/home/:id' }, { api: false }])(
    'make up a page with no call of its own: %j',
    async (route) => {
      const { shop, site } = await twoApis({ a: from('/stock/{id}') }, { route });
      const path = route.path ? '/home/7' : '/shop/7';
      expect(await site.fragment(path)).toMatchObject({ status: 200, text: '[Stock]' });
      expect(shop.requests).toEqual([]);
    },
  );

  it('are bounded for a page, and cannot open the breaker by themselves', async () => {
    const view = root({ a: Array.from({ length: 30 }, (_, n) => from(`/s/${n}`)) });
    const { api, site } = await siteShowing(
      view,
      { '/root': layout('a=-'), '*': json({}, {}, 503) },
      { config: { limits: { sources: 20 } } },
    );
    expect((await site.fragment('/page')).text).toBe('[-]');
    expect(api.requests.filter(({ path }) => path.startsWith('/s/'))).toHaveLength(20);
    expect((await site.fragment('/page')).status).toBe(200);
  });

  it.each([
    ['never answers', held(json({})), 'timeout'],
    [
      'stops halfway',
      (_request, response) => response.writeHead(200, { 'content-type': 'application/json' }).write('{'),
      'timeout',
    ],
    ['answers 404 with a view', json({ name: 'x' }, { 'view-template': 'local:leaf' }, 404), 'source'],
    ['redirects to a login', reply('', { location: '/login' }, 302), 'source'],
    ['answers HTML', reply('<p>', { 'content-type': 'text/html' }), 'source'],
    ['answers broken JSON', reply('{', { 'content-type': 'application/json' }), 'syntax'],
    ['hangs up', (request) => request.socket.destroy(), 'source'],
  ])('fail only their slot when one %s', async (_name, handler, cause) => {
    const { site } = await twoApis(
      { a: from('/stock/bad', { 'x-timeout': 400 }), b: from('/stock/good') },
      { stock: { '/bad': handler } },
    );
    expect(await site.fragment('/shop/7')).toMatchObject({ status: 200, text: '[-][Stock]' });
    expect(failuresOf(site)).toEqual([`a: ${cause}`]);
  });

  it('keep their own deadlines when they share a call, and are given up with the page', async () => {
    const [shared, alone] = [held(json({ name: 'late' })), held(json({}))];
    const slots = {
      a: from('/stock/shared', { 'x-timeout': 50 }),
      b: from('/stock/shared'),
      c: from('/stock/alone', { 'x-timeout': 50 }),
    };
    const { site } = await twoApis(slots, {
      stock: { '/shared': shared, '/alone': alone },
      settings: { timeoutMs: 60_000 },
    });
    const asking = site.fragment('/shop/7');
    await shared.asked;
    setTimeout(shared.release, 300);
    expect((await asking).text).toBe('[-][late][-]');
    await alone.abandoned;
  });

  it("use their reply's own view, by name if asked, or a generated one", async () => {
    const slots = {
      a: { 'x-source': '/stock/own' },
      b: { 'x-source': '/stock/own?_view=short' },
      c: { 'x-source': '/stock/old' },
    };
    const own = { name: 'Own', _views: { default: { template: '/t' }, short: { template: 'local:leaf' } } };
    const { stock, site } = await twoApis(slots, {
      stock: {
        '/own': own,
        '/t': '<{{ name }}>',
        '/old': reply('', { location: '/plain' }, 301),
        '/plain': { colour: 'teal' },
      },
    });
    expect((await site.fragment('/shop/7')).text).toMatch(/^\[<Own>\]\[Own\]\[.*teal.*\]$/s);
    expect(stock.to('/own')).toHaveLength(1);
  });

  it('are cut where they contain themselves, or never end', async () => {
    const containing = (path) => ({ _view: root({ a: { 'x-source': path } }) });
    const endless = (request, response) =>
      json({ _view: { 'x-source': `${request.url}x` } })(request, response);
    const { site } = await siteShowing(
      {},
      {
        '/root': layout('a'),
        '/page': containing('/b'),
        '/b': containing('/page'),
        '/c': containing('/x'),
        '*': endless,
      },
    );
    expect(brief((await site.fragment('/page')).text)).toBe('[[!cycle]]');
    expect(brief((await site.fragment('/c')).text)).toBe('[!depth]');
  });
});

describe('trust between upstreams', () => {
  const USER = { cookie: 's=1', authorization: 'Bearer t', 'x-api-token': 't', 'accept-language': 'fr' };
  const setting = (name) => json({}, { 'set-cookie': `${name}=1; Path=/` });

  it.each([false, true])(
    "with sharedSession: %s decides who gets the user's credentials and may set cookies",
    async (sharedSession) => {
      const { shop, stock, site } = await twoApis(
        { a: from('/shop/own'), b: from('/stock/other') },
        {
          shop: { '/own': setting('own') },
          stock: { '/other': setting('other') },
          settings: { sharedSession, headers: { 'x-key': 'k' }, expose: 'all' },
        },
      );
      const page = await site.get('/shop/7', USER);
      expect(shop.to('/own')[0].headers).toMatchObject(USER);
      expect(shop.requests.filter(({ headers }) => headers['x-key'])).toEqual([]);
      const { headers } = stock.to('/other')[0];
      expect(headers).toMatchObject({
        'x-key': 'k',
        'accept-language': 'fr',
        'x-request-id': page.headers['x-request-id'],
      });
      for (const name of ['cookie', 'authorization', 'x-api-token'])
        expect(headers[name]).toBe(sharedSession ? USER[name] : undefined);
      expect(page.headers['set-cookie']).toEqual([
        'own=1; Path=/shop',
        ...(sharedSession ? ['other=1; Path=/'] : []),
      ]);
    },
  );

  it.each([
    ['/home/7', false, [undefined, undefined]],
    ['/home/7', true, [undefined, 's=1']],
    ['/shop/7', false, ['s=1', undefined]],
  ])(
    'on %s, with no call and sharedSession: %s, gives the cookies %j',
    async (path, sharedSession, cookies) => {
      const { shop, stock, site } = await twoApis(
        { a: from('/shop/a'), b: from('/stock/b') },
        { route: { path, api: false }, settings: { sharedSession } },
      );
      await site.get(path, USER);
      expect([shop, stock].map(({ requests }) => requests[0].headers.cookie)).toEqual(cookies);
    },
  );

  it("lets our own view, but no API's, name a source that browsers may not request", async () => {
    const named = (slots) => ({ _view: { template: 'local:root', slots } });
    const { stock, site } = await twoApis(
      { a: from('/stock/secret') },
      {
        settings: { expose: 'routes' },
        shop: {
          '/direct': named({ a: { template: 'local:leaf', 'x-source': '/stock/secret' } }),
          '/borrowed': named({ a: { descriptor: 'local:v.json' } }),
        },
      },
    );
    expect((await site.fragment('/shop/7')).text).toBe('[Stock]');
    expect((await site.fragment('/shop/direct')).text).toBe('[-]');
    expect((await site.fragment('/shop/borrowed')).text).toBe('[[-]]');
    expect((await site.get('/stock/secret')).status).toBe(404);
    expect(stock.requests.length).toBeGreaterThan(0);
  });

  it('never shows the raw data of a guarded source', async () => {
    const { site } = await twoApis(
      { a: { 'x-source': '/stock/secret' } },
      { settings: { expose: 'routes' } },
    );
    expect((await site.fragment('/shop/7')).text).toBe('[-]');
  });

  it('calls nothing but upstreams', async () => {
    const other = await startApi({ '*': {} });
    const { site } = await twoApis({
      a: from(`${other.url}/x`),
      b: from(`//127.0.0.1:${other.port}/x`),
      c: from('/_viewgate/health'),
      d: from('/stock/../x'),
    });
    expect((await site.fragment('/shop/7')).text).toBe('[-][-][-][-]');
    expect(other.requests).toEqual([]);
  });
});

describe("a composed page's headers", () => {
  it.each([
    ['public, max-age=60', 'public, max-age=10', 'public, max-age=10'],
    ['public, max-age=60', 'private, max-age=90', 'private, max-age=60'],
    ['public, max-age=60, s-maxage=600', 'public, max-age=30', 'public, max-age=30, s-maxage=30'],
    ['public, max-age=60', undefined, 'private, no-cache'],
    ['public, max-age=60', 'no-store', 'no-store'],
  ])('join %s and %s to %s, and unite Vary', async (own, theirs, expected) => {
    const { site } = await twoApis(
      { a: from('/stock/a') },
      {
        shop: { '/7': json({}, { 'cache-control': own, vary: 'Cookie' }) },
        stock: { '/a': json({}, { ...(theirs && { 'cache-control': theirs }), vary: 'X-Region, cookie' }) },
      },
    );
    const { headers } = await site.get('/shop/7');
    expect([headers['cache-control'], headers.vary]).toEqual([
      expected,
      expect.stringMatching(/HX-Request.*, Cookie, X-Region$/),
    ]);
  });

  it('stay private when one part, fetched with Authorization, is not for sharing', async () => {
    const { site } = await twoApis(
      { a: from('/shop/me') },
      {
        shop: {
          '/7': json({}, { 'cache-control': 'public, s-maxage=600, max-age=60' }),
          '/me': json({}, { 'cache-control': 'max-age=60' }),
        },
      },
    );
    expect((await site.get('/shop/7', { authorization: 'Bearer a' })).headers['cache-control']).toBe(
      'private, max-age=60',
    );
  });

  it("give a source's cookie the source's own path if it names none", async () => {
    const { site } = await twoApis(
      { a: from('/stock/x/y') },
      { stock: { '/x/y': json({}, { 'set-cookie': 'a=1' }) }, settings: { sharedSession: true } },
    );
    expect((await site.get('/shop/7')).headers['set-cookie']).toEqual(['a=1; Path=/stock/x']);
  });

  it('show where the time went, when switched on', async () => {
    const { site } = await twoApis({ a: from('/stock/a') }, { config: { server: { timing: true } } });
    expect((await site.get('/shop/7')).headers['server-timing']).toMatch(
      /^api;dur=[\d.]+, source;dur=[\d.]+;desc="stock", render;dur=[\d.]+, total;dur=[\d.]+$/,
    );
  });
});

describe('x-load: stream', () => {
  /** Reads on until the text so far contains `expected`. */
  function reader(stream) {
    let text = '';
    const ended = new Promise((resolve) =>
      stream.on('data', (chunk) => (text += chunk)).on('end', () => resolve(text)),
    );
    return {
      until: (expected) => vi.waitUntil(() => text.includes(expected) && text, { timeout: 10_000 }),
      ended,
    };
  }

  it.each(['identity', 'gzip'])('sends what comes before each slot at once, in %s', async (coding) => {
    const [one, two] = [held(json({ name: 'one' })), held(json({}, {}, 500))];
    const slots = {
      a: from('/stock/quick'),
      b: from('/stock/one', { 'x-load': 'stream' }),
      c: from('/stock/two', { 'x-load': 'stream' }),
    };
    const { site } = await twoApis(slots, {
      stock: { '/one': one, '/two': two },
      shop: { '/7': json({}, { 'cache-control': 'max-age=60' }) },
    });
    const response = await site.open('/shop/7', { headers: { 'accept-encoding': coding } });
    expect(response.headers).toMatchObject({
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
    });
    expect(response.headers).not.toHaveProperty('etag');
    const page = reader(coding === 'gzip' ? response.pipe(createGunzip()) : response);
    expect(await page.until('[Stock][')).toMatch(/^<!doctype.*\[Stock\]\[$/s);
    await two.asked;
    one.release();
    await page.until('[one][');
    two.release();
    expect(await page.ended).toMatch(/\[Stock\]\[one\]\[-\].*<\/html>/s);
    expect(failuresOf(site)).toEqual(['c: source']);
  });

  it('follows the failure table in lists, nested streams and fallbacks', async () => {
    const streamed = (source, more) => from(source, { 'x-load': 'stream', ...more });
    const view = root({
      a: [streamed('/bad'), streamed('/good'), { template: '/leaf' }],
      b: [streamed('/bad'), streamed('/bad')],
      c: streamed('/bad', { 'x-fallback': { template: '/leaf' } }),
      d: streamed('/good', {
        template: '/inner',
        slots: { a: streamed('/good?again'), b: streamed('/bad') },
      }),
    });
    const { site } = await siteShowing(view, {
      '/root': `<html>${layout('a=-', 'b=-', 'c=-', 'd')}`,
      '/inner': layout('a', 'b'),
      '/good': { name: 'Bo' },
    });
    for (const ask of [site.get, site.fragment])
      expect(brief((await ask('/page')).text)).toBe('<html>[BoAda][-][Ada][[Bo][!source]]');
  });

  it('gives up its source when the browser leaves', async () => {
    const slow = held(json({}));
    const { site } = await twoApis(
      { a: from('/stock/a', { 'x-load': 'stream' }) },
      { stock: { '/a': slow }, settings: { timeoutMs: 60_000 } },
    );
    const response = await site.open('/shop/7');
    await slow.asked;
    response.destroy();
    await slow.abandoned;
    expect((await site.get('/_viewgate/health')).status).toBe(200);
  });
});

describe('x-load: lazy and x-refresh', () => {
  const urlsIn = (html, attribute) =>
    [...html.matchAll(new RegExp(` ${attribute}="([^"]*)"`, 'g'))].map(([, url]) =>
      url.replaceAll('&amp;', '&'),
    );

  it('shows the default content, and calls the source only when htmx or the link asks', async () => {
    const { stock, site } = await twoApis({
      a: from('/stock/a/{id}', { 'x-load': 'lazy' }),
      b: from('/stock/b'),
    });
    const { text } = await site.fragment('/shop/7?q="x"');
    expect(text).toMatch(/^\[<div[^>]* hx-trigger="load"[^>]*>-<noscript>.*\]\[Stock\]$/s);
    expect(stock.requests.map(({ url }) => url)).toEqual(['/b']);
    expect((await site.fragment('/shop/7?_slot=a')).text).toBe('Stock');
    expect(stock.requests.map(({ url }) => url)).toEqual(['/b', '/a/7']);
    expect(urlsIn(text, 'hx-get')).toEqual(['/shop/7?q=&quot;x&quot;&_slot=a']);
    expect((await site.get('/shop/7?_slot=*')).text).toMatch(/^<!doctype.*\[Stock\]\[Stock\]/s);
  });

  it("finds each lazy node again: in lists, under equal names, behind references and in a source's own view", async () => {
    const lazy = (name) => from(`/named?${name}`, { 'x-load': 'lazy' });
    const view = root({
      a: [lazy('1'), lazy('2')],
      b: root({ a: lazy('3'), b: { descriptor: '/ref' } }),
      'c/d': { 'x-source': '/own' },
    });
    const { site } = await siteShowing(
      {},
      {
        '/page': { _views: { default: { template: '/leaf' }, other: view } },
        '/root': layout('a', 'b', 'c/d'),
        '/ref': lazy('4'),
        '/own': { _view: root({ a: lazy('5') }) },
        '/named': (request, response) => json({ name: request.url.split('?')[1] })(request, response),
      },
    );
    const urls = urlsIn((await site.fragment('/page?_view=other')).text, 'hx-get');
    expect(await Promise.all(urls.map(async (url) => (await site.fragment(url)).text))).toEqual([
      '1',
      '2',
      '3',
      '4',
      '5',
    ]);
  });

  it('loads from this site even for a path that begins with two slashes', async () => {
    const { site } = await siteShowing(
      {},
      {
        '*': { _view: root({ a: from('/a', { 'x-load': 'lazy' }) }) },
        '/root': `<a href="{{ $request.path }}">${layout('a')}`,
      },
    );
    const { text } = await site.fragment('//elsewhere.test/');
    const urls = [...urlsIn(text, 'hx-get'), ...urlsIn(text, 'href')];
    expect(urls.map((url) => new URL(url, site.url).origin)).toEqual([site.url, site.url, site.url]);
  });

  it('does not go on saying "loading" when the load fails', async () => {
    const { site } = await twoApis(
      { a: from('/stock/a', { 'x-load': 'lazy' }) },
      { stock: { '/a': json({}, {}, 500) } },
    );
    expect(brief((await site.fragment('/shop/7?_slot=a')).text)).toBe('!source');
  });

  it('reloads a slot, also one that failed, without nesting its wrapper', async () => {
    const { site } = await twoApis(
      { a: from('/stock/a', { 'x-refresh': 5 }), b: from('/stock/b', { 'x-refresh': 9 }) },
      { stock: { '/b': json({}, {}, 500) } },
    );
    const page = await site.fragment('/shop/7');
    expect(page.text).toMatch(
      /^\[<div[^>]*"every 5s"[^>]*>Stock<\/div>\]\[<div[^>]*"every 9s"[^>]*>-<\/div>\]$/,
    );
    expect(page.headers['viewgate-degraded']).toBe('1');
    expect((await site.fragment(urlsIn(page.text, 'hx-get')[0])).text).toBe('Stock');
    expect((await site.fragment('/shop/7', { 'hx-target': 'a' })).text).toContain('every 5s');
  });

  it('is filled at once in the reply to a write, which no GET would repeat', async () => {
    const { site } = await twoApis({ a: from('/stock/a', { 'x-load': 'lazy', 'x-refresh': 5 }) });
    expect((await site.post('/shop/7', { a: '1' }, { 'hx-request': 'true' })).text).toBe('[Stock]');
  });
});
