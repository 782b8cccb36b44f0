import { describe, expect, it } from 'vitest';
import { json, reply, startApi, startViewgate } from '../support/servers.js';

const BROWSER = { host: 'site.test', accept: 'text/html' };
const BEHIND_INGRESS = { ...BROWSER, 'x-forwarded-prefix': '/app' };
const OVER_TLS = { ...BROWSER, 'x-forwarded-proto': 'https' };

async function shop(routes, { base = '/v1', mount = '/shop', others = {}, settings, ...config } = {}) {
  const api = await startApi(routes);
  const mounted = Object.entries(others).map(([name, at]) => [
    name,
    { url: `${api.url}/${name}`, mount: at },
  ]);
  const site = await startViewgate({
    server: { trustProxy: true },
    upstreams: { shop: { url: api.url + base, mount, ...settings }, ...Object.fromEntries(mounted) },
    ...config,
  });
  return { api, site };
}

/** Where the browser is sent when the API redirects to `location`, in which `API` is its own host and port. */
async function redirected(location, headers, options = {}) {
  const redirect = (request, response) =>
    reply('', { location: location.replace('API', request.headers.host) }, 302)(request, response);
  const { site } = await shop({ '*': redirect }, options);
  return (await site.get(`${(options.mount ?? '/shop').replace(/\/$/, '')}/orders/7`, headers)).headers
    .location;
}

describe('a URL that an API builds from the forwarding headers', () => {
  it.each([
    ['http://site.test/v1/orders/8?a=1#b', BROWSER, {}, '/shop/orders/8?a=1#b'],
    ['http://SITE.test:80/v1', BROWSER, {}, '/shop'],
    ['http://site.test/shop/v1/orders/8', BROWSER, {}, '/shop/orders/8'],
    ['/shop/v1/orders/8', BROWSER, {}, '/shop/orders/8'],
    ['http://site.test/shop/orders/8', BROWSER, {}, '/shop/orders/8'],
    ['http://site.test/shop/orders/8', BROWSER, { base: '' }, '/shop/orders/8'],
    ['http://site.test/makers/2', BROWSER, { base: '' }, '/shop/makers/2'],
    ['http://site.test/v1/makers/2', BROWSER, { mount: '/' }, '/makers/2'],
    ['http://site.test/v1/makers/2', BROWSER, { others: { home: '/' } }, '/shop/makers/2'],
    ['http://site.test/orders/8', BROWSER, { base: '', others: { home: '/' } }, '/shop/orders/8'],
    ['https://site.test/v1/orders/8', OVER_TLS, {}, '/shop/orders/8'],
    ['http://site.test/v1/orders/8', OVER_TLS, {}, '/shop/orders/8'],
    ['https://API/v1/tasks/', OVER_TLS, {}, '/shop/tasks/'],
    ['https://API/tasks/', OVER_TLS, { base: '', mount: '/' }, '/tasks/'],
    ['http://site.test/makers/2', BEHIND_INGRESS, { base: '', mount: '/' }, '/app/makers/2'],
    ['http://site.test/app/makers/2', BEHIND_INGRESS, { base: '', mount: '/' }, '/app/makers/2'],
    ['/app/makers/2', BEHIND_INGRESS, { base: '', mount: '/' }, '/app/makers/2'],
    ['/app/shop/v1/makers/2', BEHIND_INGRESS, {}, '/app/shop/makers/2'],
    ['/app/shop/makers/2', BEHIND_INGRESS, {}, '/app/shop/makers/2'],
  ])('is mapped: %s with %j and %j', async (location, headers, options, mapped) => {
    expect(await redirected(location, headers, options)).toBe(mapped);
  });

  it.each([
    ['http://site.test/login', {}],
    ['http://site.test/auth/login', { base: '', others: { auth: '/auth' } }],
    ['http://site.test/login', { base: '', others: { home: '/' } }],
    ['http://site.test/welcome', { base: '', routes: [{ path: '/welcome', api: false, view: 'a.json' }] }],
    ['http://site.test/_viewgate/viewgate.css', { base: '' }],
    ['http://site.test/sso', { base: '', settings: { forwardedUrls: false } }],
    ['http://site.test:81/v1/orders/8', {}],
    ['https://site.test/v1/orders/7', {}],
    ['http://site.test.example/v1/orders/8', {}],
  ])('is not %s with %j, which means what it says', async (location, options) => {
    expect(await redirected(location, BROWSER, options)).toBe(location);
  });

  it.each([
    ['/', 'http://site.test/'],
    ['/img/logo.svg', 'http://site.test/img/logo.svg'],
    ['/orders/8', '/shop/orders/8'],
  ])('gives way to static.dir: %s leads to %s', async (path, mapped) => {
    const api = await startApi({ '*': reply('', { location: `http://site.test${path}` }, 302) });
    const site = await startViewgate(
      { static: { dir: 'public' }, upstreams: { shop: { url: api.url, mount: '/shop' } } },
      { files: { 'public/index.html': '', 'public/img/logo.svg': '' } },
    );
    expect((await site.get('/shop/a', BROWSER)).headers.location).toBe(mapped);
  });

  it("gives way to another upstream's own URL", async () => {
    const api = await startApi({ '*': (...call) => reply('', { location: `${secure}/x` }, 302)(...call) });
    const secure = `https://127.0.0.1:${api.port}/v2`;
    const site = await startViewgate({
      server: { trustProxy: true },
      upstreams: {
        shop: { url: `${api.url}/v1`, mount: '/shop' },
        next: { url: secure, mount: '/next', discovery: false },
      },
    });
    expect((await site.get('/shop/a', OVER_TLS)).headers.location).toBe('/next/x');
  });

  it('is mapped in generated pages and by the href filter, for each host', async () => {
    const next = 'http://site.test/v1/makers/2';
    const { site } = await shop({
      '/v1/plain': { _links: { maker: { href: next } } },
      '/v1/own': json({ next }, { 'view-template': '/t' }),
      '/t': '{{ next | href }}',
    });
    expect((await site.get('/shop/plain', BROWSER)).text).toContain('href="/shop/makers/2"');
    for (let round = 0; round < 3; round++)
      expect((await site.fragment('/shop/own', BROWSER)).text).toBe('/shop/makers/2');
    expect((await site.fragment('/shop/own', { host: 'other.test' })).text).toBe(next);
  });
});

describe('a view or a profile that an API names by such a URL', () => {
  it('is fetched from the API', async () => {
    const link = '<http://site.test/v1/pod>; rel=profile; anchor="http://site.test/v1/book"';
    const { site } = await shop({
      '/v1/own': json({ name: 'Ada' }, { 'view-template': 'http://site.test/v1/t' }),
      '/v1/t': 'Hello {{ name }}',
      '/v1/book': json({ title: 'Tides', cost: 'SECRET' }, { link }),
      '/v1/pod': json({ book: { title: { prompt: 'Title' }, cost: { render: 'none' } } }),
    });
    expect((await site.fragment('/shop/own', BROWSER)).text).toBe('Hello Ada');
    const { text } = await site.fragment('/shop/book', BROWSER);
    expect([text.includes('Tides'), text.includes('SECRET')]).toEqual([true, false]);
  });
});

describe('behind an ingress that strips a prefix', () => {
  const ROUTES = {
    '/v1/a': { _links: { maker: { href: '/v1/makers/2' } } },
    '/v1/old': reply('', { location: '/v1/b', 'set-cookie': 's=1; Path=/v1' }, 302),
    '/v1/out': reply('', { location: '/login' }, 302),
    '/v1/own': { _view: { template: '/t', slots: { s: { template: '/t', 'x-load': 'lazy' } } } },
    '/t': '{{ $request.prefix }} {{ $request.path }} {% slot "s" %}{% endslot %}',
    'POST /v1/a': reply('', {}, 204),
  };

  it('has the prefix in every URL and cookie path, and tells the API', async () => {
    const { api, site } = await shop(ROUTES);
    const page = await site.get('/shop/a', BEHIND_INGRESS);
    expect(page.text).toContain('href="/app/shop/makers/2"');
    expect(page.headers.vary).toContain('X-Forwarded-Prefix');
    expect(api.requests[0].headers['x-forwarded-prefix']).toBe('/app/shop');
    const [, sheet] = /href="\/app(\/_viewgate\/viewgate\.css[^"]+)/.exec(page.text);
    expect((await site.get(sheet, BEHIND_INGRESS)).headers['cache-control']).toContain('immutable');
    expect((await site.get('/shop/old', BEHIND_INGRESS)).headers).toMatchObject({
      location: '/app/shop/b',
      'set-cookie': ['s=1; Path=/app/shop'],
    });
    expect((await site.get('/shop/out', BEHIND_INGRESS)).headers.location).toBe('/app/login');
    const { text } = await site.fragment('/shop/own', BEHIND_INGRESS);
    expect(text).toMatch(/^\/app \/app\/shop\/own .*hx-get="\/app\/shop\/own\?_slot=s"/);
    const posted = await site.post(
      '/shop/a',
      {},
      { ...BEHIND_INGRESS, referer: 'http://site.test/app/shop/b' },
    );
    expect(posted.headers.location).toBe('/app/shop/b');
  });

  it('keeps no page for another prefix', async () => {
    const { site } = await shop(ROUTES);
    for (let round = 0; round < 3; round++) await site.get('/shop/a', BEHIND_INGRESS);
    expect((await site.get('/shop/a', BROWSER)).text).not.toContain('/app');
  });

  it.each([
    ['/app/', '/app'],
    ['/a, /b', '/a/b'],
    ['/', ''],
    ...[
      '//evil.test',
      '/\\evil.test',
      'https://evil.test',
      '/a/../b',
      '/%2e%2e',
      '/a;Domain=x',
      '/a?b',
      '/"><i>',
    ].map((header) => [header, '']),
  ])('reads %s as %j', async (header, prefix) => {
    const { site } = await shop(ROUTES);
    const { headers } = await site.get('/shop/old', { 'x-forwarded-prefix': header });
    expect(headers.location).toBe(`${prefix}/shop/b`);
  });

  it('does not believe an untrusted peer', async () => {
    const { api, site } = await shop(ROUTES, { server: {} });
    expect((await site.get('/shop/a', BEHIND_INGRESS)).text).not.toContain('/app');
    expect(api.requests[0].headers['x-forwarded-prefix']).toBe('/shop');
  });
});
