import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { closeAfterTest, json, reply, startApi, startViewgate } from '../support/servers.js';

const HTML = { accept: 'text/html' };
const JSON_CLIENT = { accept: 'application/json' };
const JSON_TYPE = { 'content-type': 'application/json' };

async function shop(routes, settings = {}, config = {}) {
  const api = await startApi({ '/t': '<p>{{ name }}</p>', ...routes });
  const site = await startViewgate({
    upstreams: { shop: { url: `${api.url}/v1`, mount: '/shop', ...settings } },
    ...config,
  });
  return { api, site };
}

/** Writes each piece on the socket in a packet of its own, then closes it. */
const raw =
  (...pieces) =>
  async ({ socket }) => {
    for (const piece of pieces) {
      socket.write(piece);
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    socket.end();
  };

describe('a length on a reply that has no body', () => {
  const revalidated = (body, headers) => (request, response) =>
    request.headers['if-none-match']
      ? reply(undefined, { ...headers, 'content-length': body.length }, 304)(request, response)
      : reply(body, headers)(request, response);

  it("keeps a template's copy good", async () => {
    const { api, site } = await shop({
      '/v1/x': json({ name: 'Ada' }, { 'view-template': '/t' }),
      '/t': revalidated('<p>{{ name }}</p>', { etag: '"1"', 'cache-control': 'no-cache, must-revalidate' }),
    });
    await site.fragment('/shop/x');
    const { text, headers } = await site.fragment('/shop/x');
    expect([text, headers['viewgate-degraded']]).toEqual(['<p>Ada</p>', undefined]);
    expect(api.to('/t').at(-1).headers['if-none-match']).toBe('"1"');
  });

  it("leaves a JSON client's connection open", async () => {
    const { site } = await shop({ '/v1/x': revalidated('{}', { ...JSON_TYPE, etag: '"1"' }) });
    const ask = async () => {
      const request = httpRequest(`${site.url}/shop/x`, {
        headers: { ...JSON_CLIENT, 'if-none-match': '"1"' },
      });
      const [response] = await once(request.end(), 'response');
      await response.toArray();
      await new Promise((resolve) => setTimeout(resolve, 50));
      return [response.statusCode, request.reusedSocket];
    };
    expect([await ask(), await ask()]).toEqual([
      [304, false],
      [304, true],
    ]);
  });

  it('does not make a failure of a 204', async () => {
    const { site } = await shop({
      '/v1/x': raw('HTTP/1.1 204 No Content\r\nContent-Length: 2\r\n\r\n', '{}'),
    });
    expect((await site.send('/shop/x', { method: 'DELETE' })).status).toBe(204);
  });
});

describe('a 100 Continue that nobody asked for', () => {
  const FINAL = 'HTTP/1.1 201 Created\r\nContent-Type: application/json\r\nContent-Length: 7\r\n\r\n{"a":1}';
  it.each([
    ['POST', [`HTTP/1.1 100 Continue\r\n\r\n${FINAL}`]],
    ['POST', ['HTTP/1.1 1', '00 Continue\r\nX: y\r\n\r\n', 'HTTP/1.1 100\r\n\r\n', FINAL]],
    ['GET', ['HTTP/1.1 100 Continue\r\n\r\n', FINAL]],
  ])('is skipped for a %s, which is sent once', async (method, pieces) => {
    const { api, site } = await shop({ '/v1/x': raw(...pieces) });
    const body = method === 'POST' ? '{}' : undefined;
    const answer = await site.send('/shop/x', { method, body, headers: { ...JSON_CLIENT, ...JSON_TYPE } });
    expect([answer.status, answer.text, api.to('/v1/x').length]).toEqual([201, '{"a":1}', 1]);
  });
});

describe('a range', () => {
  const ranged = (body, headers) => (request, response) => {
    const { range } = request.headers;
    if (!range) return reply(body, headers)(request, response);
    if (range === 'bytes=99-')
      return reply('', { 'content-range': `bytes */${body.length}` }, 416)(request, response);
    const type = range.includes(',') ? { 'content-type': 'multipart/byteranges; boundary=b' } : {};
    const part = { ...headers, ...type, 'content-range': `bytes 0-3/${body.length}` };
    reply(body.slice(0, 4), part, 206)(request, response);
  };
  const ROUTES = {
    '/v1/x': ranged('{"name":"Ada"}', { ...JSON_TYPE, 'view-template': '/t' }),
    '/v1/pdf': ranged('%PDF-1.7', { 'content-type': 'application/pdf' }),
    '/v1/export': ranged('{"name":"Ada"}', { ...JSON_TYPE, 'content-disposition': 'attachment' }),
  };

  it.each(['bytes=0-', 'bytes=0-3', 'bytes=0-1,3-4', 'bytes=99-'])(
    '%s of a page gives the page',
    async (range) => {
      const { site } = await shop(ROUTES);
      expect(await site.fragment('/shop/x', { ...HTML, range })).toMatchObject({
        status: 200,
        text: '<p>Ada</p>',
      });
    },
  );

  it.each([
    ['/shop/pdf', HTML, 'bytes=0-3', 206],
    ['/shop/pdf', HTML, 'bytes=0-1,3-4', 206],
    ['/shop/pdf', HTML, 'bytes=99-', 416],
    ['/shop/export', HTML, 'bytes=0-3', 206],
    ['/shop/x', JSON_CLIENT, 'bytes=0-3', 206],
  ])('of %s with %j and %s is still a %i', async (path, headers, range, status) => {
    const { site } = await shop(ROUTES);
    expect((await site.get(path, { ...headers, range })).status).toBe(status);
  });
});

describe('a path that is not UTF-8', () => {
  it.each(['/caf%E9', '/caf%e9/%C3%A9?q=%E9', '/%FF%2F%25'])('%s goes on byte for byte', async (path) => {
    const { api, site } = await shop({ '*': { name: 'Ada' } });
    expect((await site.get(`/shop${path}`)).text).toContain('Ada');
    await site.send(`/shop${path}`, { method: 'PUT', body: 'a' });
    expect(api.requests.map(({ url, body }) => `${url} ${body}`)).toEqual([`/v1${path} `, `/v1${path} a`]);
    expect(site.logs.at(-1).path).toBe(`/shop${path.split('?')[0]}`);
  });

  it.each(['/%zz', '/%E9%', '/%E9/../x', '/%c0%ae%c0%ae/x', '/%e0%80%afx', '/.%FF./x', '/..%c0%2fx'])(
    '%s is refused',
    async (path) => {
      const { api, site } = await shop({ '*': {} });
      expect([(await site.get(`/shop${path}`)).status, api.requests]).toEqual([400, []]);
    },
  );
});

describe('the error page for a malformed address', () => {
  it('holds no part of the heap once it is sent', async () => {
    const { site } = await shop({});
    expect((await site.get('/%zz', HTML)).status).toBe(400);
    expect(site.gateway.site.heap.held).toBe(0);
  });
});

describe("an API's error", () => {
  const HEAD = 'HTTP/1.1 404 Not Found\r\n';
  it.each([
    [
      'in an unknown coding',
      reply(Buffer.from('28b52ffd20021100007b7d', 'hex'), { ...JSON_TYPE, 'content-encoding': 'zstd' }, 404),
    ],
    ['in broken gzip', reply('nonsense', { ...JSON_TYPE, 'content-encoding': 'gzip' }, 404)],
    ['that is cut off', raw(`${HEAD}Content-Type: application/json\r\nContent-Length: 99\r\n\r\n`, '{"ti')],
    ['that is too large', reply('x'.repeat(2000), JSON_TYPE, 404)],
    ['with no body and no length', raw(`${HEAD}Connection: close\r\n\r\n`)],
    [
      'with no chunks',
      raw(`${HEAD}Content-Type: text/html\r\nTransfer-Encoding: chunked\r\n\r\n`, '0\r\n\r\n'),
    ],
  ])('%s keeps its status and gets the error page', async (_name, handler) => {
    const { site } = await shop({ '/v1/x': handler }, {}, { limits: { replyBytes: 1000 } });
    expect(await site.get('/shop/x', HTML)).toMatchObject({
      status: 404,
      text: expect.stringContaining('<h1>Not Found</h1>'),
    });
  });

  it('in HTML is still passed on, however it comes', async () => {
    const { site } = await shop({ '/v1/x': raw(`${HEAD}Content-Type: text/html\r\n\r\n`, '<p>a', 'b</p>') });
    expect(await site.get('/shop/x', HTML)).toMatchObject({ status: 404, text: '<p>ab</p>' });
  });

  it.each([404, 301, 200])('or another empty %i varies on Accept for a JSON client too', async (status) => {
    const { site } = await shop({
      '/v1/x': reply('', { 'cache-control': 'max-age=60', location: '/v1/y' }, status),
    });
    expect((await site.get('/shop/x', JSON_CLIENT)).headers.vary).toBe('Accept');
  });
});

describe('large cookies', () => {
  const cookies = (count) => Array.from({ length: count }, (_, index) => `c${index}=${'x'.repeat(4000)}`);
  const TOO_LARGE = {
    status: 431,
    headers: { 'content-type': expect.stringContaining('text/html') },
    text: expect.stringContaining('cookies or headers'),
  };

  it.each([
    ['the API', 5],
    ['Viewgate', 17],
  ])('that %s refuses get a page that says so', async (_who, count) => {
    const { site } = await shop({ '/v1/x': {} });
    expect(await site.get('/shop/x', { ...HTML, cookie: cookies(count).join('; ') })).toMatchObject(
      TOO_LARGE,
    );
  });

  it('pass both ways where the API takes them', async () => {
    const server = createServer({ maxHeaderSize: 65_536 }, (request, response) =>
      json({ name: 'Ada' }, { 'set-cookie': request.headers.cookie?.split('; ') ?? [] })(request, response),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    closeAfterTest(() => server.close().closeAllConnections());
    const site = await startViewgate({ url: `http://127.0.0.1:${server.address().port}` });
    const headers = { cookie: cookies(5).join('; ') };
    const [response] = await once(
      httpRequest(`${site.url}/x`, { headers, maxHeaderSize: 65_536 }).end(),
      'response',
    );
    expect([response.resume().statusCode, response.headers['set-cookie']]).toEqual([200, cookies(5)]);
  });
});

describe('a write that the API redirects', () => {
  it.each([
    ['/shop/authors?a=1&_slot=s', 301, '/v1/authors/?a=1', 307, '/shop/authors/?a=1&_slot=s'],
    ['/shop/caf%c3%a9', 301, '/v1/caf%C3%A9/', 307, '/shop/caf%C3%A9/'],
    ['/shop/authors/', 301, '/v1/authors', 307, '/shop/authors'],
    ['/shop/authors', 302, '/v1/authors/', 303, '/shop/authors/'],
    ['/shop/authors', 301, '/v1/authors', 303, '/shop/authors'],
    ['/shop/authors', 301, '/v1/authors/7', 303, '/shop/authors/7'],
  ])('from %s with a %i to %s gets a %i to %s', async (path, sent, location, status, mapped) => {
    const { site } = await shop({ '*': reply('', { location }, sent) });
    for (const fields of [{ name: 'Ada' }, { _method: 'DELETE' }]) {
      expect(await site.post(path, fields)).toMatchObject({ status, headers: { location: mapped } });
    }
  });

  it('is not repeated at another host', async () => {
    const site = await startViewgate(await startApi({ '*': reply('', { location: '//other.test/' }, 301) }));
    expect((await site.post('//other.test', { password: 'hush' })).status).toBe(303);
  });
});

describe('a form that is refused after such a redirect', () => {
  it('comes back in its own page', async () => {
    const { site } = await shop({
      '/v1/new': json({}, { 'view-template': '/form' }),
      '/form': '<h1>New author</h1><form method="post" action="/shop/authors"><input name="name"></form>',
      '/v1/authors/': json({ name: ['Is taken'] }, {}, 400),
    });
    const { text } = await site.post('/shop/authors/', { name: 'Ada' }, { referer: `${site.url}/shop/new` });
    expect(text).toMatch(/New author.*value="Ada".*Is taken/s);
  });
});

describe('the breaker', () => {
  const BREAKER = { breaker: { failures: 3, resetMs: 60_000 } };
  const statuses = async (site, paths) => {
    const all = [];
    for (const path of paths) all.push((await site.get(`/shop/${path}`)).status);
    return all;
  };

  it('closes off a slow endpoint alone', async () => {
    const { api, site } = await shop({ '*': () => {}, '/v1/well': {} }, { timeoutMs: 300 }, BREAKER);
    const paths = ['reports/1', 'reports/2?a', 'reports/3', 'reports/4', 'well'];
    expect(await statuses(site, paths)).toEqual([504, 504, 504, 502, 200]);
    expect(api.to('/v1/reports/4')).toEqual([]);
  });

  it('closes off the host when as many endpoints have failed', async () => {
    const { api, site } = await shop({ '*': reply('', {}, 503) }, {}, BREAKER);
    expect(await statuses(site, ['a', 'a', 'a', 'b', 'c', 'd'])).toEqual([503, 503, 503, 503, 503, 502]);
    expect(api.to('/v1/d')).toEqual([]);
  });
});

describe("a load balancer's health check", () => {
  it('reaches the API as an OPTIONS with no Host', async () => {
    const { site } = await shop({ '*': {} });
    const socket = connect(new URL(site.url).port, '127.0.0.1');
    socket.write('OPTIONS /shop/ HTTP/1.0\r\n\r\n');
    expect(String(Buffer.concat(await socket.toArray()))).toMatch(/^HTTP\/1.1 200/);
  });
});
