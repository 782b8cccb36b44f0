import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import viewgate from '../../src/index.js';
import { json, reply, send, startApi, startViewgate } from '../support/servers.js';

async function siteWith(headers, { config, template = '<h1>{{ name }}</h1>', files } = {}) {
  const api = await startApi({
    '/a': json({ name: 'A & B' }, { 'view-template': '/t', ...headers }),
    '/t': template,
  });
  return { api, site: await startViewgate({ upstreams: { api: { url: api.url } }, ...config }, { files }) };
}

describe('the page wrapper', () => {
  it('goes around output that is not a whole document, with assets that are served', async () => {
    const { site } = await siteWith({});
    const { text } = await site.get('/a');
    expect(text).toMatch(/^<!doctype html>.*<title>A &amp; B<\/title>.*<h1>A &amp; B<\/h1>/s);
    const assets = [...text.matchAll(/(?:href|src)="(\/_viewgate\/[^"]+)"/g)].map(([, url]) => url);
    expect(assets.length).toBeGreaterThanOrEqual(2);
    for (const url of assets) {
      const asset = await site.get(url);
      expect(asset).toMatchObject({
        status: 200,
        headers: { 'cache-control': expect.stringContaining('immutable') },
      });
      expect((await site.get(url, { 'if-none-match': asset.headers.etag })).status).toBe(304);
    }
  });

  it.each(['<!DOCTYPE html><p>x', '\n<!-- a -->\n<html lang="en"></html>'])(
    'leaves %j as it is',
    async (template) => {
      const { site } = await siteWith({}, { template });
      expect((await site.get('/a')).text).toBe(template);
    },
  );

  it("is the user's own if there is one, and a plain one if that is broken", async () => {
    const own = await siteWith(
      {},
      { files: { 'templates/viewgate/page.njk': '[{% slot "content" %}{% endslot %}]' } },
    );
    expect((await own.site.get('/a')).text).toBe('[<h1>A &amp; B</h1>]');
    const broken = await siteWith({}, { files: { 'templates/viewgate/page.njk': '{% if %}' } });
    expect(await broken.site.get('/a')).toMatchObject({
      status: 200,
      headers: { 'viewgate-degraded': '1' },
      text: expect.stringMatching(/^<!doctype html>.*<h1>A &amp; B<\/h1>$/s),
    });
  });

  it('gives templates the path, query and locale', async () => {
    const template = '{{ $request.path }} {{ $request.query | dump | safe }} {{ $request.locale }}';
    const { site } = await siteWith({}, { template });
    const { text } = await site.fragment('/a?q=x+y&n=1&n=2&_view=v', {
      'accept-language': 'x_!, de-ch;q=0.9, en;q=0.1',
    });
    expect(text).toBe('/a {"q":"x y","n":["1","2"]} de-CH');
  });
});

describe('caching headers', () => {
  it.each([
    [{}, 'private, no-cache'],
    [{ 'cache-control': 'public, max-age=60' }, 'public, max-age=60'],
    [{ 'cache-control': 'Private, Max-Age=60, immutable' }, 'private, max-age=60'],
    [
      { 'cache-control': 'max-age=60, s-maxage=600, must-revalidate' },
      'max-age=60, s-maxage=600, must-revalidate',
    ],
    [{ 'cache-control': 'public, max-age=60', age: '50' }, 'public, max-age=10'],
    [{ 'cache-control': 'no-cache, max-age=60' }, 'no-cache'],
    [{ 'cache-control': 'no-store, max-age=60' }, 'no-store'],
    [{ 'cache-control': 'nonsense' }, 'private, no-cache'],
    [
      { date: 'Mon, 01 Jan 2024 00:00:00 GMT', expires: 'Mon, 01 Jan 2024 00:00:30 GMT' },
      'private, max-age=30',
    ],
    [{ expires: '0' }, 'private, max-age=0'],
  ])('for %j says %s', async (headers, expected) => {
    const { site } = await siteWith(headers);
    expect((await site.get('/a')).headers['cache-control']).toBe(expected);
  });

  it("compares If-None-Match with the page's own ETag, after the API has answered this user", async () => {
    const api = await startApi({
      '/a': (request, response) =>
        json(
          { name: request.headers.cookie },
          { 'view-template': '/t', etag: '"api"' },
          request.headers.cookie ? 200 : 401,
        )(request, response),
      '/t': reply('{{ name }}', { 'cache-control': 'no-cache' }),
    });
    const site = await startViewgate(api);
    const { etag } = (await site.get('/a', { cookie: 'ada' })).headers;
    const again = (headers) => site.get('/a', { 'if-none-match': `"x", ${etag}`, ...headers });
    expect(await again({ cookie: 'ada' })).toMatchObject({
      status: 304,
      text: '',
      headers: { etag, 'cache-control': 'private, no-cache' },
    });
    expect((await again({ cookie: 'bo' })).status).toBe(200);
    expect((await again({})).status).toBe(401);
    expect((await site.get('/a', { cookie: 'ada', 'if-none-match': '"api"' })).status).toBe(200);
    api.routes['/t'] = 'new {{ name }}';
    expect((await again({ cookie: 'ada' })).status).toBe(200);
    expect(api.to('/a').filter(({ headers }) => headers['if-none-match'])).toEqual([]);
  });
});

describe('other headers', () => {
  it("has security headers, each of which can be changed or dropped, and none of the API's internals", async () => {
    const { site } = await siteWith({ 'x-powered-by': 'x', link: '<http://internal.test>; rel=up' });
    const { headers } = await site.get('/a');
    expect(headers).toMatchObject({
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'SAMEORIGIN',
      'referrer-policy': 'strict-origin-when-cross-origin',
      'content-security-policy': expect.stringContaining("script-src 'self';"),
    });
    for (const name of ['x-powered-by', 'link', 'view-template', 'server-timing'])
      expect(headers).not.toHaveProperty(name);
    const other = await siteWith(
      {},
      { config: { security: { frameOptions: false, contentSecurityPolicy: "default-src 'none'" } } },
    );
    const changed = (await other.site.get('/a')).headers;
    expect([changed['x-frame-options'], changed['content-security-policy']]).toEqual([
      undefined,
      "default-src 'none'",
    ]);
  });

  it.each([100, 10_000])('compresses a page of %i rows as the browser asks', async (rows) => {
    const { site } = await siteWith(
      {},
      { template: `{% for n in range(${rows}) %}<p>Row {{ n }}</p>{% endfor %}` },
    );
    const plain = await site.get('/a');
    const [gzip, br] = [
      await site.get('/a', { 'accept-encoding': 'gzip, br;q=0.9' }),
      await site.get('/a', { 'accept-encoding': 'gzip, deflate, br, zstd' }),
    ];
    expect([gzip.headers['content-encoding'], String(gunzipSync(gzip.body))]).toEqual(['gzip', plain.text]);
    expect([br.headers['content-encoding'], String(brotliDecompressSync(br.body))]).toEqual([
      'br',
      plain.text,
    ]);
    const probed = await site.get('/a', {
      'accept-encoding': 'gzip',
      'sec-fetch-site': 'cross-site',
      cookie: 'a=1',
    });
    expect(probed.text).toBe(plain.text);
  });

  it.each([
    ['br', brotliDecompressSync],
    ['gzip', gunzipSync],
  ])('makes the %s of a page smaller once that is reused', async (coding, decode) => {
    const template = '{% for n in range(500) %}<p id="p{{ n * 7919 % 1000 }}">Row {{ n }}</p>{% endfor %}';
    const { site } = await siteWith({}, { template });
    const bodies = [];
    while (bodies.length < 5) bodies.push((await site.get('/a', { 'accept-encoding': coding })).body);
    expect(bodies[4].length).toBeLessThan(bodies[0].length);
    expect(String(decode(bodies[4]))).toBe(String(decode(bodies[0])));
  });
});

describe('logs', () => {
  it('carry the request id that the API got, and no credentials', async () => {
    const api = await startApi({
      '/a': json({}, { 'view-template': '/none?key=hush1', 'set-cookie': 's=hush2' }),
    });
    const site = await startViewgate({
      upstreams: { api: { url: api.url, headers: { 'X-Key': 'hush3' }, expose: 'all' } },
      log: { level: 'trace' },
    });
    await site.get('/a?token=hush4', { cookie: 's=hush5', authorization: 'Bearer hush6' });
    const reqId = api.to('/a')[0].headers['x-request-id'];
    await expect
      .poll(() => site.logs)
      .toContainEqual(expect.objectContaining({ reqId, path: '/a', status: 200 }));
    expect(site.logs).toContainEqual(expect.objectContaining({ reqId, cause: 'missing' }));
    expect(JSON.stringify(site.logs)).not.toContain('hush');
  });
});

describe('static files', () => {
  it('come before the upstreams, which get whatever is not a file', async () => {
    const api = await startApi({ '*': reply('api', { 'content-type': 'text/plain' }) });
    const files = {
      'public/css/a b.css': 'p{}',
      'public/.env': 'secret',
      'public/.well-known/security.txt': 'hi',
      'secret.txt': 'secret',
    };
    const site = await startViewgate(
      { upstreams: { api: { url: api.url } }, static: { dir: 'public' } },
      { files },
    );
    const file = await site.get('/css/a%20b.css?v=1');
    expect(file).toMatchObject({
      text: 'p{}',
      headers: { 'content-type': expect.stringContaining('text/css') },
    });
    expect((await site.get('/css/a%20b.css', { 'if-none-match': file.headers.etag })).status).toBe(304);
    expect((await site.get('/.well-known/security.txt')).text).toBe('hi');
    for (const path of ['/', '/css', '/css/', '/css/none.css', '/.env'])
      expect((await site.get(path)).text).toBe('api');
    expect((await site.send('/css/a%20b.css', { method: 'DELETE' })).text).toBe('api');
    expect((await site.get('/css/../../secret.txt')).status).toBe(400);
  });
});

describe('the Fastify plugin', () => {
  it("lives beside the application's own routes, under a prefix, with filters and mappers", async () => {
    const api = await startApi({
      '/': { name: 'ada', next: '/b', _view: { template: '/t', transform: { $mapper: 'urn:twice' } } },
      '/old': reply('', { location: '/b', 'set-cookie': 'a=1; Path=/' }, 302),
      '/t': '{{ name | shout }} {{ next | href }} {{ $request.path }}',
    });
    const app = Fastify();
    onTestFinished(() => app.close());
    app.post('/own', async ({ body }) => body);
    await app.register(viewgate, {
      prefix: '/site',
      upstreams: { api: { url: api.url } },
      filters: { shout: (text) => text.toUpperCase() },
      mappers: { 'urn:twice': (data) => ({ ...data, name: data.name.repeat(2) }) },
    });
    const url = await app.listen({ host: '127.0.0.1', port: 0 });
    for (const path of ['/site', '/site/']) {
      const { text } = await send(url, path);
      expect(text).toContain('ADAADA /site/b /site/');
      expect((await send(url, /href="(\/site\/_viewgate[^"]+)/.exec(text)[1])).status).toBe(200);
    }
    expect((await send(url, '/site/old')).headers).toMatchObject({
      location: '/site/b',
      'set-cookie': ['a=1; Path=/site'],
    });
    const own = await send(url, '/own', {
      method: 'POST',
      body: '{"a":1}',
      headers: { 'content-type': 'application/json' },
    });
    expect(own.text).toBe('{"a":1}');
    expect((await app.inject('/site/')).body).toContain('ADAADA');
  });

  it('takes the whitespace settings of Nunjucks', async () => {
    const api = await startApi({
      '/': { _view: { template: '/t' } },
      '/t': '  {% if true %}\na\n  {% endif %}\nb',
    });
    const app = Fastify();
    onTestFinished(() => app.close());
    const templates = { trimBlocks: true, lstripBlocks: true };
    await app.register(viewgate, { upstreams: { api: { url: api.url } }, templates });
    expect((await app.inject({ url: '/', headers: { 'hx-request': 'true' } })).body).toBe('a\nb');
  });

  it('refuses wrong options by name', async () => {
    await expect(
      Fastify()
        .register(viewgate, { upstreams: { a: { url: 'nope' } } })
        .ready(),
    ).rejects.toThrow('upstreams.a.url');
  });
});
