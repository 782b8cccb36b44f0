import { describe, expect, it } from 'vitest';
import { reply, startApi, startViewgate } from '../support/servers.js';

describe('a write from another origin', () => {
  it.each([
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ 'sec-fetch-site': 'same-site', origin: 'http://site.test' }, 403],
    [{ origin: 'http://other.test' }, 403],
    [{ origin: 'http://site.test:8080' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: 'http://other.test', 'x-forwarded-host': 'other.test' }, 403],
    [{ 'sec-fetch-site': 'same-origin', origin: 'null' }, 200],
    [{ 'sec-fetch-site': 'none' }, 200],
    [{ origin: 'https://site.test' }, 200],
    [{ 'sec-fetch-site': 'cross-site', origin: 'https://friend.test' }, 200],
    [{}, 200],
  ])('with %j gets %i', async (headers, status) => {
    const api = await startApi({ '*': { id: 1 } });
    const site = await startViewgate({
      server: { trustedOrigins: ['https://friend.test/'] },
      upstreams: { api: { url: api.url, mount: '/shop' } },
    });
    for (const method of ['POST', 'DELETE']) {
      expect(
        (await site.send('/shop/a', { method, headers: { host: 'site.test', ...headers } })).status,
      ).toBe(status);
    }
    expect(api.requests).toHaveLength(status === 200 ? 2 : 0);
    expect((await site.get('/shop/a', headers)).status).toBe(200);
  });
});

describe('expose: routes', () => {
  async function guarded(routes) {
    const api = await startApi({ '*': { name: 'Ada', salary: 'hush' }, ...routes });
    const site = await startViewgate(
      {
        upstreams: { api: { url: api.url, headers: { 'X-Key': 'ours' }, expose: 'routes' } },
        routes: [
          { path: '/users/:id', view: 'user.json' },
          { path: '/notes', view: 'user.json', methods: ['post'] },
          { path: '/broken', view: 'broken.json' },
          { path: '/bare' },
        ],
      },
      {
        files: {
          'views/user.json': { template: 'user' },
          'views/broken.json': { template: 'none' },
          'templates/user.njk': '[{{ name }}]',
        },
      },
    );
    return { api, site };
  }

  it("lends Viewgate's credentials to its routes, whatever the visitor sends", async () => {
    const { api, site } = await guarded();
    expect(
      (
        await site.fragment('/users/1', {
          'x-key': 'theirs',
          'x-http-method-override': 'DELETE',
          range: 'bytes=0-',
        })
      ).text,
    ).toBe('[Ada]');
    expect((await site.send('/users/1', { method: 'HEAD' })).status).toBe(200);
    expect((await site.post('/notes', { a: '1' })).status).toBe(200);
    expect(api.requests[0].headers['x-key']).toBe('ours');
    for (const name of ['x-http-method-override', 'range'])
      expect(api.requests[0].headers).not.toHaveProperty(name);
  });

  it('answers no other path or method', async () => {
    const { api, site } = await guarded();
    const paths = [
      '/',
      '/users',
      '/users/',
      '/users/1/salary',
      '/users/1%2Fsalary',
      '/users/.',
      '/users/1;x',
      '/users/1?_method=DELETE',
      '/notes',
    ];
    for (const path of paths) expect([path, (await site.get(path)).status]).toEqual([path, 404]);
    expect((await site.send('/users/1', { method: 'DELETE' })).status).toBe(404);
    expect((await site.post('/notes', { _method: 'DELETE' })).status).toBe(404);
    expect(api.requests).toEqual([]);
  });

  it('never shows raw data', async () => {
    const { site } = await guarded({
      '/users/csv': reply('hush', { 'content-type': 'text/csv' }),
      '/users/untyped': reply('hush'),
      '/users/error': reply('hush', { 'content-type': 'text/plain' }, 500),
      '/users/moved': reply('hush', { location: '/users/1' }, 302),
      '/users/part': reply('hush', { 'content-type': 'application/json' }, 206),
    });
    const expected = {
      '/users/1': 200,
      '/users/csv': 502,
      '/users/untyped': 502,
      '/users/error': 500,
      '/users/moved': 302,
      '/users/part': 502,
      '/broken': 502,
      '/bare': 502,
    };
    for (const [path, status] of Object.entries(expected)) {
      for (const accept of ['text/html', 'application/json']) {
        const page = await site.get(path, { accept });
        expect([path, page.status]).toEqual([path, status]);
        expect(page.text).not.toContain('hush');
      }
    }
  });
});

describe("an upstream that has Viewgate's credentials", () => {
  async function lending(routes, settings, config) {
    const api = await startApi({ '*': { name: 'Ada' }, '/admin/keys': { key: 'hush' }, ...routes });
    const upstream = {
      url: `${api.url}/v1`,
      mount: '/crm',
      headers: { 'x-key': 'ours' },
      expose: 'routes',
      ...settings,
    };
    const site = await startViewgate(
      {
        upstreams: { crm: upstream },
        routes: [
          { path: '/crm/notes', view: 'v.json', methods: ['GET', 'POST'] },
          { path: '/:language/:page', view: 'v.json' },
        ],
        ...config,
      },
      { files: { 'views/v.json': { template: 't' }, 'templates/t.njk': 'ours' } },
    );
    return { api, site };
  }

  it('does not have its data read as a template, whatever its users stored', async () => {
    const stored = await lending({ '/v1/notes': { _view: { template: '/admin/keys' } } });
    expect(await stored.site.get('/crm/notes')).toMatchObject({
      status: 502,
      text: expect.not.stringContaining('hush'),
    });
    const annotated = await lending(
      { '/v1/notes': { '@View.descriptor': '/v1/raw' } },
      { inlineViews: false },
    );
    expect((await annotated.site.fragment('/crm/notes')).text).toBe('ours');
  });

  it("is not opened by another upstream's wildcard", async () => {
    const { api, site } = await lending();
    expect((await site.get('/crm/secrets')).status).toBe(404);
    expect(api.requests).toEqual([]);
  });

  it('gets no header or form that would override what was checked', async () => {
    const { api, site } = await lending({}, {}, { server: { trustProxy: true } });
    await site.get('/crm/notes', {
      'x-original-url': '/admin/keys',
      'x-rewrite-url': '/admin/keys',
      x_key: 'admin',
    });
    expect(JSON.stringify(api.requests[0].headers)).not.toContain('admin');
    expect((await site.post('/crm/notes', { a: '1' }, { 'content-encoding': 'gzip' })).status).toBe(415);
  });

  it('is not asked to echo them by TRACE', async () => {
    const { api, site } = await lending({}, { expose: 'all' });
    expect((await site.send('/crm/notes', { method: 'TRACE' })).status).toBe(405);
    expect(api.requests).toEqual([]);
  });
});
