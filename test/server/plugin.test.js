import { once } from 'node:events';
import { connect } from 'node:http2';
import { PassThrough, Readable } from 'node:stream';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import cors from '@fastify/cors';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import viewgate from '../../src/index.js';
import { held, json, reply, send, startApi } from '../support/servers.js';

const JSON_TYPE = { 'content-type': 'application/json' };

/** `before` and `after` set up the host application around the plugin. */
async function host(routes, { before, after, server, mount = '/shop', base = '/v1', ...options } = {}) {
  const api = await startApi(routes);
  const app = Fastify({ forceCloseConnections: true, ...server });
  onTestFinished(() => app.close());
  await before?.(app);
  await app.register(viewgate, { upstreams: { shop: { url: api.url + base, mount } }, ...options });
  await after?.(app);
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  return { api, url, ask: (path, request) => send(url, path, request) };
}

describe('under HTTP/2', () => {
  async function write(url, headers, body) {
    const session = connect(url);
    const stream = session.request({ ':method': 'PUT', ':path': '/shop/x', ...headers }).end(body);
    const [head] = await once(stream, 'response');
    await stream.toArray();
    session.close();
    return head[':status'];
  }

  it.each([JSON_TYPE, {}])('a body with no length reaches the API (%j)', async (headers) => {
    const { api, url } = await host({ '*': {} }, { server: { http2: true } });
    expect(await write(url, headers, '{"a":1}')).toBe(200);
    expect(String(api.requests[0].body)).toBe('{"a":1}');
  });

  it('so does a compressed one with no type, beside @fastify/compress', async () => {
    const options = { server: { http2: true }, before: (app) => app.register(compress) };
    const { api, url } = await host({ '*': {} }, options);
    await write(url, { 'content-encoding': 'gzip' }, gzipSync('abc'));
    expect(String(api.requests[0].body)).toBe('abc');
  });
});

describe('beside @fastify/compress', () => {
  const before = (app) => app.register(compress);

  it.each([
    ['gzip', gzipSync('{"a":1}')],
    ['gzip', Readable.from([gzipSync('{"a":1}')])],
    ['br', brotliCompressSync('{"a":1}')],
  ])('a body in %s reaches the API decoded, with its new length', async (coding, body) => {
    const { api, ask } = await host({ '*': {} }, { before });
    const headers = { ...JSON_TYPE, 'content-encoding': coding };
    expect((await ask('/shop/x', { method: 'PUT', headers, body })).status).toBe(200);
    const [got] = api.requests;
    expect([String(got.body), got.headers['content-length'], got.headers['content-encoding']]).toEqual([
      '{"a":1}',
      '7',
      undefined,
    ]);
  });

  it('a compressed form is read as a form', async () => {
    const { api, ask } = await host({ '*': {} }, { before });
    const headers = { 'content-type': 'application/x-www-form-urlencoded', 'content-encoding': 'gzip' };
    await ask('/shop/x', { method: 'POST', headers, body: gzipSync('_method=PUT&_encoding=json&a=1') });
    expect(api.requests.map(({ method, body }) => `${method} ${body}`)).toEqual(['PUT {"a":"1"}']);
  });

  it.each([
    [413, gzipSync('x'.repeat(2000))],
    [400, gzipSync('abc').subarray(0, 14)],
  ])('a body that cannot be passed on whole gets a %i', async (status, body) => {
    const { api, ask } = await host({ '*': {} }, { before, limits: { formBytes: 1000 } });
    const headers = { ...JSON_TYPE, 'content-encoding': 'gzip' };
    expect([(await ask('/shop/x', { method: 'PUT', headers, body })).status, api.requests]).toEqual([
      status,
      [],
    ]);
  });
});

describe("a host's hook that touches the body", () => {
  it.each([
    [{}, Buffer.from('abc')],
    [{ 'content-encoding': 'gzip' }, gzipSync('abc')],
  ])('may pass it through a stream of its own (%j)', async (headers, body) => {
    const before = (app) =>
      app.addHook('preParsing', async (_request, _reply, raw) => raw.pipe(new PassThrough()));
    const { api, ask } = await host({ '*': {} }, { before });
    await ask('/shop/x', { method: 'PUT', headers, body });
    expect(api.requests).toMatchObject([{ body, headers }]);
  });

  it('fails the write if it has used it up', async () => {
    const before = (app) => app.addHook('onRequest', ({ raw }) => raw.toArray());
    const { api, ask } = await host({ '*': {} }, { before });
    expect([(await ask('/shop/x', { method: 'PUT', body: 'abc' })).status, api.requests]).toEqual([500, []]);
  });
});

describe('with no prefix', () => {
  it.each(['before', 'after'])('it starts with @fastify/cors registered %s it', async (when) => {
    const { ask } = await host({ '*': {} }, { [when]: (app) => app.register(cors, { origin: true }) });
    const origin = 'https://other.example';
    const page = await ask('/shop/x', { headers: { origin } });
    const preflight = await ask('/shop/x', {
      method: 'OPTIONS',
      headers: { origin, 'access-control-request-method': 'POST' },
    });
    for (const { headers } of [page, preflight]) expect(headers['access-control-allow-origin']).toBe(origin);
    expect([page.status, preflight.status, page.headers.vary]).toEqual([
      200,
      204,
      expect.stringMatching(/^Origin, Accept/),
    ]);
  });

  it.each([
    ['/login', 'http://site.test/login'],
    ['/docs/a', 'http://site.test/docs/a'],
    ['/orders/8/', '/shop/orders/8/'],
  ])("an API's URL on the site's host gives way to the application's routes: %s", async (path, mapped) => {
    const after = (app) => app.get('/login', async () => 'own').get('/docs/*', async () => 'own');
    const routes = { '*': reply('', { location: `http://site.test${path}` }, 302) };
    const { ask } = await host(routes, { base: '', after });
    expect((await ask('/shop/x', { headers: { host: 'site.test' } })).headers.location).toBe(mapped);
  });

  it("OPTIONS goes to the API, but for the application's own routes", async () => {
    const after = (app) => app.all('/:name', async () => 'own');
    const { ask } = await host({ '*': reply('api', { 'content-type': 'text/plain' }) }, { after });
    const options = { method: 'OPTIONS', headers: { 'user-agent': 'test' } };
    expect([(await ask('/shop/x', options)).text, (await ask('/mine', options)).text]).toEqual([
      'api',
      'own',
    ]);
  });
});

describe("a host's headers", () => {
  const before = (app) =>
    app.addHook('onRequest', async (_request, answer) => {
      answer.header('vary', 'X-Tenant').header('set-cookie', 'a=host');
    });

  it.each([
    ['/shop/page', 'text/html'],
    ['/shop/page', 'application/json'],
    ['/shop/old', 'text/html'],
    ['/_viewgate/viewgate.css', '*/*'],
  ])('keep their Vary on %s as %s', async (path, accept) => {
    const { ask } = await host(
      { '/v1/page': {}, '/v1/old': reply('', { location: '/v1/page' }, 302) },
      { before },
    );
    expect((await ask(path, { headers: { accept } })).headers.vary).toMatch(/^X-Tenant, Accept/);
  });

  it.each(['download', 'streamed'])('keep their cookie on a %s reply', async (name) => {
    const slow = held(json({}));
    const cookie = { 'set-cookie': 'b=api' };
    const { url } = await host(
      {
        '/v1/download': (_request, response) =>
          response.writeHead(200, { ...cookie, 'content-type': 'video/mp4' }).write('a'),
        '/v1/streamed': json(
          {
            _view: {
              template: '/t',
              slots: { s: { template: '/t', 'x-load': 'stream', 'x-source': '/shop/slow' } },
            },
          },
          cookie,
        ),
        '/v1/slow': slow,
        '/t': '[{% slot "s" %}{% endslot %}]',
      },
      { before },
    );
    const response = await fetch(`${url}/shop/${name}`);
    expect(response.headers.getSetCookie()).toEqual(['a=host', 'b=api']);
    await response.body.cancel();
  });
});

describe('a prefix', () => {
  const ROUTES = { '*': json({ _links: { next: { href: '/orders/8' } } }, { 'set-cookie': 's=1; Path=/' }) };
  const AT_ROOT = { mount: '/', base: '' };

  it.each([
    ['/:tenant', '/acme', '/acme'],
    ['/t/:tenant/site', '/t/a%20b/site', '/t/a%20b/site'],
    ['/site', '/%73ite', '/site'],
  ])('%s takes %s', async (prefix, asked, shown) => {
    const { api, ask } = await host(ROUTES, { ...AT_ROOT, prefix });
    const { text, headers } = await ask(`${asked}/orders/7?a=1`);
    expect(api.requests[0].url).toBe('/orders/7?a=1');
    expect(text).toContain(`href="${shown}/orders/8"`);
    expect(headers['set-cookie']).toEqual([`s=1; Path=${shown}`]);
    expect((await ask(/src="([^"]+)/.exec(text)[1])).status).toBe(200);
  });

  it.each(['/\\evil.test', '/a;Domain=x', '/..', '/'])(
    'with a parameter does not take %s',
    async (tenant) => {
      const { api, ask } = await host(ROUTES, { ...AT_ROOT, prefix: '/:tenant' });
      expect([(await ask(`${tenant}/orders/7`)).status, api.requests]).toEqual([404, []]);
    },
  );

  it("leaves an API's redirect to the application's own page as it is", async () => {
    const to = (path) => (request, response) =>
      reply('', { location: `http://${request.headers['x-forwarded-host']}${path}` }, 302)(request, response);
    const after = (app) => app.get('/login', async () => 'own');
    const { ask, url } = await host(
      { '/a': to('/login'), '/b': to('/c') },
      { ...AT_ROOT, prefix: '/site', after },
    );
    expect((await ask('/site/a')).headers.location).toBe(`${url}/login`);
    expect((await ask('/site/b')).headers.location).toBe('/site/c');
  });
});
