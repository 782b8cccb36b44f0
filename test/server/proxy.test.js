import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { held, json, reply, startApi, startViewgate } from '../support/servers.js';

const JSON_CLIENT = { accept: 'application/json' };
const VIEW = { 'view-template': '/t' };

async function shop(routes, settings = {}) {
  const api = await startApi({ '/t': '<p>{{ name }}</p>', ...routes });
  const site = await startViewgate({
    upstreams: { shop: { url: `${api.url}/v1`, mount: '/shop', ...settings } },
  });
  return { api, site };
}

describe('URLs on the way in', () => {
  it.each(['/files/a%2Fb', '/a//b', '/s?q=a+b&q=%26&flag', '/s?', '/caf%C3%A9;v=1', '/s?q=%zz&x=../y'])(
    'passes %s on byte for byte',
    async (path) => {
      const { api, site } = await shop({ '*': {} });
      await site.get(`/shop${path}`);
      expect(api.requests.map(({ url }) => url)).toEqual([`/v1${path}`]);
    },
  );

  it.each([
    '/../admin',
    '/%2e%2e/admin',
    '/.%2E/admin',
    '/a/..%2f..%2fadmin',
    '/..;/admin',
    '/a\\..\\..\\admin',
    '/..',
  ])('refuses %s, which could climb above the base path', async (path) => {
    const { api, site } = await shop({ '*': {} });
    expect((await site.get(`/shop${path}`)).status).toBe(400);
    expect(api.requests).toEqual([]);
  });

  it('gives a request to the longest mount, on whole segments', async () => {
    const [a, b] = [await startApi({ '*': {} }), await startApi({ '*': {} })];
    const site = await startViewgate({
      upstreams: { a: { url: a.url, mount: '/shop' }, b: { url: `${b.url}/x`, mount: '/shop/cart' } },
    });
    for (const path of ['/shop', '/shop?q', '/shop/cartoons', '/shop/cart', '/shop/cart/1'])
      await site.get(path);
    expect(a.requests.map(({ url }) => url)).toEqual(['/', '/?q', '/cartoons']);
    expect(b.requests.map(({ url }) => url)).toEqual(['/x', '/x/1']);
    expect((await site.get('/shopping')).status).toBe(404);
  });

  it.each([
    ['shop', '/v1'],
    ['/shop/', '/v1/'],
  ])('takes mount %s and base path %s as it would /shop and /v1', async (mount, base) => {
    const api = await startApi({ '*': {} });
    const site = await startViewgate({ upstreams: { shop: { url: api.url + base, mount } } });
    await site.get('/shop/orders');
    expect(api.requests[0].url).toBe('/v1/orders');
  });

  it('keeps _view and _slot from the API, and /_viewgate/ altogether', async () => {
    const api = await startApi({ '*': {} });
    const site = await startViewgate(api);
    await site.get('/a?x=1&_view=v&y=%20&%5Fslot=s', JSON_CLIENT);
    expect((await site.get('/_viewgate/other')).status).toBe(404);
    expect((await site.get('/_viewgate/health')).status).toBe(200);
    expect(api.requests.map(({ url }) => url)).toEqual(['/a?x=1&y=%20']);
  });

  it('answers a malformed URL with a page, not a crash', async () => {
    const { site } = await shop({});
    const { status, text } = await site.get('/shop/%zz');
    expect([status, text]).toEqual([400, expect.stringContaining('The address is malformed')]);
  });
});

describe('requests', () => {
  it.each(['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'PROPFIND', 'GET'])(
    'forwards %s with its body',
    async (method) => {
      const { api, site } = await shop({ '*': {} });
      const body = '{ "a" :1.0 }';
      const headers = { ...JSON_CLIENT, 'content-type': 'application/json; charset=UTF-8; v=2' };
      expect((await site.send('/shop/x', { method, headers, body })).status).toBe(200);
      expect(api.requests).toMatchObject([{ method, headers: { 'content-type': headers['content-type'] } }]);
      expect(api.requests[0].body.toString()).toBe(body);
    },
  );

  it.each([
    ['application/x-www-form-urlencoded; charset=iso-8859-1', Buffer.from('a=%E9&b=1+2&b&c=%zz')],
    [
      'multipart/form-data; boundary="x y"',
      Buffer.concat([
        Buffer.from('--x y\r\nContent-Disposition: form-data; name="f"; filename="é.bin"\r\n\r\n'),
        randomBytes(200_000),
        Buffer.from('\r\n--x y--\r\n'),
      ]),
    ],
  ])('forwards %s byte for byte', async (type, body) => {
    const { api, site } = await shop({ '*': { ok: true } });
    await site.send('/shop/x', { method: 'POST', headers: { 'content-type': type }, body });
    expect(api.requests[0].headers['content-type']).toBe(type);
    expect(api.requests[0].body.equals(body)).toBe(true);
  });

  it('drops the headers that concern one connection', async () => {
    const { api, site } = await shop({ '*': {} });
    const hops = {
      connection: 'x-hop',
      'x-hop': '1',
      upgrade: 'h2c',
      expect: '100-continue',
      'keep-alive': 'timeout=5',
    };
    const { status } = await site.send('/shop/x', {
      method: 'PUT',
      body: 'x',
      headers: { ...hops, 'x-end': '1' },
    });
    expect(status).toBe(200);
    const { headers } = api.requests[0];
    expect(headers['x-end']).toBe('1');
    for (const name of ['x-hop', 'upgrade', 'expect', 'keep-alive']) expect(headers).not.toHaveProperty(name);
  });

  it('answers a WebSocket handshake as the plain request that it also is', async () => {
    const { api, site } = await shop({ '*': {} });
    expect((await site.get('/shop/x', { connection: 'Upgrade', upgrade: 'websocket' })).status).toBe(200);
    expect(api.requests[0].headers).not.toHaveProperty('upgrade');
  });

  it.each([10, 300_000])('passes non-ASCII header bytes both ways, with a body of %i bytes', async (size) => {
    const name = Buffer.from('attachment; filename="résumé ✓.pdf"').toString('latin1');
    const file = reply(Buffer.alloc(size), {
      'content-type': 'application/pdf',
      'content-disposition': name,
      'content-length': size,
    });
    const { api, site } = await shop({ '*': file });
    const { headers } = await site.get('/shop/x', { 'x-name': name });
    expect(headers['content-disposition']).toBe(name);
    expect(api.requests[0].headers['x-name']).toBe(name);
  });

  const FORGED = {
    host: 'site.test',
    'x-forwarded-for': '203.0.113.9',
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'front.test',
    x_forwarded_for: '203.0.113.9',
    forwarded: 'for=203.0.113.9',
    'x-real-ip': '203.0.113.9',
    'x-request-id': 'theirs',
  };

  it.each([false, '10.0.0.0/8'])(
    'states the forwarding headers itself under trustProxy: %s',
    async (trustProxy) => {
      const api = await startApi({ '*': {} });
      const site = await startViewgate({
        server: { trustProxy },
        upstreams: { a: { url: api.url, mount: '/a' } },
      });
      const page = await site.get('/a/x', FORGED);
      const { headers } = api.requests[0];
      expect(headers).toMatchObject({
        host: `127.0.0.1:${api.port}`,
        'x-forwarded-for': '127.0.0.1',
        'x-forwarded-proto': 'http',
        'x-forwarded-host': 'site.test',
        'x-forwarded-prefix': '/a',
        'x-request-id': page.headers['x-request-id'],
      });
      expect(JSON.stringify(headers)).not.toMatch(/203\.0\.113\.9|theirs/);
    },
  );

  it.each([true, 'loopback', ['127.0.0.1']])('believes a proxy under trustProxy: %s', async (trustProxy) => {
    const api = await startApi({ '*': {} });
    const site = await startViewgate({ server: { trustProxy }, upstreams: { a: { url: api.url } } });
    await site.get('/x', FORGED);
    expect(api.requests[0].headers).toMatchObject({
      'x-forwarded-for': '203.0.113.9, 127.0.0.1',
      'x-forwarded-proto': 'https',
      'x-forwarded-host': 'front.test',
      'x-request-id': 'theirs',
    });
  });

  it("asks for data on a page's behalf, and leaves other clients' Accept alone", async () => {
    const { api, site } = await shop({ '*': {} });
    for (const accept of ['text/html', 'application/hal+json', 'image/avif,*/*;q=0.8'])
      await site.get('/shop/x', { accept });
    const [page, client, image] = api.requests.map(({ headers }) => headers);
    expect(page).toMatchObject({
      accept: expect.stringContaining('application/json'),
      'vdp-platform': 'web',
    });
    expect([client.accept, image.accept]).toEqual(['application/hal+json', 'image/avif,*/*;q=0.8']);
    const other = await shop({ '*': {} }, { accept: 'application/x+json' });
    await other.site.get('/shop/x');
    expect(other.api.requests[0].headers.accept).toBe('application/x+json');
  });
});

describe('replies', () => {
  it('maps a redirect to the browser, however the API writes it', async () => {
    const { api, site } = await shop({});
    for (const location of ['/v1/b', 'b', `//127.0.0.1:${api.port}/v1/b`, `${api.url}/v1/b`]) {
      api.routes['/v1/a'] = reply(`Moved to ${location}`, { location }, 302);
      expect(await site.get('/shop/a')).toMatchObject({
        status: 302,
        headers: { location: '/shop/b' },
        text: '',
      });
      expect((await site.get('/shop/a', JSON_CLIENT)).headers.location).toBe('/shop/b');
    }
  });

  it('leaves a redirect to another site as it is, and does not follow it', async () => {
    const other = await startApi();
    const { site } = await shop({ '*': reply('', { location: `${other.url}/login?a=b#c` }, 307) });
    expect(await site.get('/shop/a')).toMatchObject({
      status: 307,
      headers: { location: `${other.url}/login?a=b#c` },
    });
    expect(other.requests).toEqual([]);
  });

  it('does not let a path with two slashes become another host', async () => {
    const api = await startApi();
    api.routes['*'] = reply('', { location: `${api.url}//elsewhere.test/x` }, 302);
    const site = await startViewgate(api);
    expect(new URL((await site.get('/a')).headers.location, site.url).origin).toBe(site.url);
  });

  it('keeps cookies within the mount, and drops their Domain', async () => {
    const cookies = [
      'a=1; Domain=api.test; Path=/v1; HttpOnly',
      'b=2; path=/v1/cart; domain=.api.test',
      'c=3; Path=/',
      '__Host-d=4; Path=/; Secure',
    ];
    const { site } = await shop({ '*': json({}, { 'set-cookie': cookies }) });
    for (const headers of [{}, JSON_CLIENT]) {
      expect((await site.get('/shop/a', headers)).headers['set-cookie']).toEqual([
        'a=1; Path=/shop; HttpOnly',
        'b=2; Path=/shop/cart',
        'c=3; Path=/shop',
        '__Host-d=4; Path=/; Secure',
      ]);
    }
  });

  it("leaves a shared session's cookie for the whole site", async () => {
    const { site } = await shop({ '*': json({}, { 'set-cookie': 's=1; Path=/' }) }, { sharedSession: true });
    expect((await site.get('/shop/a')).headers['set-cookie']).toEqual(['s=1; Path=/']);
  });

  describe.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
  ])('in %s', (coding, compress) => {
    it.each([200, 422])('renders a reply with status %i', async (status) => {
      const body = compress('{"name":"Ada"}');
      const headers = {
        ...VIEW,
        'content-type': 'application/json',
        'content-encoding': coding,
        'content-length': body.length,
      };
      const { site } = await shop({ '*': reply(body, headers, status) });
      const page = await site.fragment('/shop/a');
      expect(page).toMatchObject({ status, text: '<p>Ada</p>', headers: { 'content-length': '10' } });
      expect(page.headers).not.toHaveProperty('content-encoding');
    });
  });

  it.each([204, 304])('passes on a %i that is labelled gzip and has no body', async (status) => {
    const { site } = await shop({
      '*': reply('', { 'content-type': 'application/json', 'content-encoding': 'gzip' }, status),
    });
    expect(await site.get('/shop/a')).toMatchObject({ status, text: '' });
  });

  it('answers HEAD with the status and headers of GET', async () => {
    const { site } = await shop({ '*': json({ name: 'Ada' }, VIEW, 200) });
    const [got, head] = [await site.get('/shop/a'), await site.send('/shop/a', { method: 'HEAD' })];
    const lasting = ({ date: _date, 'x-request-id': _id, ...others }) => others;
    expect([head.status, lasting(head.headers), head.text]).toEqual([200, lasting(got.headers), '']);
  });

  it.each([{}, JSON_CLIENT])('answers HEAD of a file with its length (%j)', async (headers) => {
    const { site } = await shop({
      '*': reply(Buffer.alloc(500_000), { 'content-type': 'video/mp4', 'content-length': 500_000 }),
    });
    expect(await site.send('/shop/a', { method: 'HEAD', headers })).toMatchObject({
      headers: { 'content-length': '500000' },
      text: '',
    });
  });

  it.each([
    ['application/json', false],
    ['application/json, text/plain, */*', false],
    ['application/vnd.api+json; ext="a"', false],
    ['text/html;q=0.5, application/json', false],
    ['text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8', true],
    ['text/html, application/json;q=0.9', true],
    ['*/*', true],
    ['', true],
  ])('for Accept: %s, renders: %s', async (accept, isRendered) => {
    const body = '{ "name": "Ada",  "_view": {"template": "/t"} }';
    const { site } = await shop({
      '*': reply(body, { 'content-type': 'application/json', vary: 'X-Tenant' }),
    });
    const { text, headers } = await site.get('/shop/a', accept ? { accept } : {});
    expect(text).toEqual(isRendered ? expect.stringContaining('<p>Ada</p>') : body);
    expect(headers.vary.split(', ')).toEqual(
      expect.arrayContaining(['Accept', 'X-Tenant', ...(isRendered ? ['HX-Request', 'HX-Target'] : [])]),
    );
  });

  it.each([
    { 'content-type': 'text/csv', 'content-encoding': 'gzip' },
    { 'content-type': 'text/html' },
    { 'content-type': 'application/xml' },
    { 'content-type': 'application/json', 'content-disposition': 'attachment; filename=export.json' },
    {},
  ])('passes a reply with %j through untouched', async (sent) => {
    const body = gzipSync('a,b');
    const { site } = await shop({ '*': reply(body, { ...sent, 'x-extra': '1' }, 200) });
    const got = await site.get('/shop/a');
    expect(got.body.equals(body)).toBe(true);
    expect(got.headers).toMatchObject({ ...sent, 'x-extra': '1' });
    expect(got.headers['content-type']).toBe(sent['content-type']);
  });

  it('answers 304 for a file that the browser has, and passes ranges on', async () => {
    const { api, site } = await shop({
      '/v1/a': reply('abc', { 'content-type': 'application/pdf', etag: '"1"' }),
    });
    expect((await site.get('/shop/a', { 'if-none-match': '"1"' })).status).toBe(304);
    expect((await site.get('/shop/a', { 'if-none-match': '"0"', range: 'bytes=0-' })).text).toBe('abc');
    expect(api.requests[1].headers.range).toBe('bytes=0-');
  });

  it.each([
    [401, 'www-authenticate', 'Basic realm="a"'],
    [429, 'retry-after', '7'],
    [503, 'retry-after', '7'],
  ])('passes on %i with %s, and does not retry', async (status, name, value) => {
    const { api, site } = await shop({ '*': json({ message: 'Later' }, { [name]: value }, status) });
    expect(await site.get('/shop/a')).toMatchObject({
      status,
      headers: { [name]: value },
      text: expect.stringContaining('Later'),
    });
    expect(api.requests).toHaveLength(1);
  });
});

describe('streams', () => {
  const CHUNK = Buffer.alloc(1 << 16);
  const CHUNKS = 8000;

  it('takes a 500 MB download no faster than the browser does', async () => {
    let sent = 0;
    const chunks = function* () {
      for (; sent < CHUNKS; sent++) yield CHUNK;
    };
    const download = (_request, response) =>
      Readable.from(chunks()).pipe(response.setHeader('content-type', 'video/mp4'));
    const { site } = await shop({ '*': download });
    let [received, mostAhead] = [0, 0];
    for await (const chunk of await site.open('/shop/a')) {
      if (received === 0) await new Promise((resolve) => setTimeout(resolve, 300));
      received += chunk.length;
      mostAhead = Math.max(mostAhead, sent * CHUNK.length - received);
    }
    expect(received).toBe(CHUNKS * CHUNK.length);
    expect(mostAhead).toBeLessThan(100e6);
  });

  it('takes a 500 MB upload no faster than the API does', async () => {
    let [sent, received, mostAhead] = [0, 0, 0];
    const chunks = function* () {
      for (; sent < CHUNKS; sent++) yield CHUNK;
    };
    const upload = async (request, response) => {
      await new Promise((resolve) => setTimeout(resolve, 300));
      for await (const chunk of request) {
        received += chunk.length;
        mostAhead = Math.max(mostAhead, sent * CHUNK.length - received);
      }
      json({ received })(request, response);
    };
    const { site } = await shop({ '*': Object.assign(upload, { streams: true }) });
    const { text } = await site.send('/shop/a', {
      method: 'PUT',
      headers: JSON_CLIENT,
      body: Readable.from(chunks()),
    });
    expect(JSON.parse(text)).toEqual({ received: CHUNKS * CHUNK.length });
    expect(mostAhead).toBeLessThan(100e6);
  });

  it("does not count a visitor's slow upload against the API's time", async () => {
    const { site } = await shop({ '*': {} }, { timeoutMs: 400 });
    const slow = async function* () {
      yield 'a';
      await new Promise((resolve) => setTimeout(resolve, 900));
      yield 'b';
    };
    expect((await site.send('/shop/a', { method: 'PUT', body: Readable.from(slow()) })).status).toBe(200);
  });

  it("delivers the API's refusal of an upload that is still under way", async () => {
    const { site } = await shop({
      '*': Object.assign(json({ title: 'Too big' }, {}, 413), { streams: true }),
    });
    const body = new Readable({ read() {} });
    body.push(CHUNK);
    const response = await site.open('/shop/a', { method: 'PUT', body });
    expect(response.statusCode).toBe(413);
    response.destroy();
  });

  it('sends events as they come, for longer than timeoutMs, and stops when the browser leaves', async () => {
    let source;
    const events = (_request, response) =>
      (source = response.writeHead(200, { 'content-type': 'text/event-stream' })).flushHeaders();
    const { site } = await shop({ '*': events }, { timeoutMs: 300 });
    const stream = await site.open('/shop/a', {
      headers: { accept: 'text/event-stream', 'accept-encoding': 'gzip' },
    });
    await new Promise((resolve) => setTimeout(resolve, 500));
    source.write('data: 1\n\n');
    expect(String(await once(stream, 'data'))).toBe('data: 1\n\n');
    stream.destroy();
    await once(source, 'close');
  });

  it('breaks off a download that the API breaks off, so that it cannot pass for whole', async () => {
    let source;
    const { site } = await shop({
      '*': (_request, response) => (source = response.setHeader('content-type', 'text/csv')).write('a'),
    });
    const stream = await site.open('/shop/a');
    source.destroy();
    await expect(stream.toArray()).rejects.toThrow('aborted');
  });
});

describe('broken connections', () => {
  const leaveAfter = async (site, path, moment) => {
    const leaving = new AbortController();
    const asking = fetch(site.url + path, { signal: leaving.signal }).catch(() => {});
    await moment;
    leaving.abort();
    await asking;
  };

  it('aborts the API call when the browser goes away', async () => {
    const slow = held(json({}));
    const { site } = await shop({ '*': slow }, { timeoutMs: 60_000 });
    await leaveAfter(site, '/shop/a', slow.asked);
    await slow.abandoned;
    expect(site.logs.filter(({ level }) => level >= 40)).toEqual([]);
  });

  it('goes on with a template fetch that others wait for', async () => {
    const template = held(reply('<p>{{ name }}</p>'));
    const { api, site } = await shop({ '*': json({ name: 'Ada' }, VIEW), '/t': template });
    await leaveAfter(site, '/shop/a', template.asked);
    const second = site.fragment('/shop/b');
    await vi.waitUntil(() => api.to('/v1/b').length);
    template.release();
    expect((await second).text).toBe('<p>Ada</p>');
    expect(api.to('/t')).toHaveLength(1);
  });

  it.each([
    ['GET', 200, 2],
    ['POST', 502, 1],
    ['PUT', 502, 1],
    ['DELETE', 502, 1],
  ])(
    'when the API closes a kept-alive socket under a %s, answers %i after %i calls',
    async (method, status, calls) => {
      let isFirst = true;
      const flaky = (request, response) =>
        isFirst ? ((isFirst = false), request.socket.destroy()) : json({})(request, response);
      const { api, site } = await shop({ '/v1/warm': {}, '/v1/a': flaky });
      await site.get('/shop/warm');
      expect((await site.send('/shop/a', { method })).status).toBe(status);
      expect(api.to('/v1/a')).toHaveLength(calls);
    },
  );
});
