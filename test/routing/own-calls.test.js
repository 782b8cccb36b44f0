import { describe, expect, it } from 'vitest';
import { startApplication } from '../support/applications.js';
import { json, reply, startApi } from '../support/servers.js';

const templates = { a: '<h1>{{ title }} {{ $request.params.slug }}</h1>' };
const ARTICLE = { path: '/article/:slug', api: '/api/articles/{slug}', template: 'a' };

describe.each(['all', 'routes'])("a route's own call, under expose: %s", (expose) => {
  const start = (replies, routes = [ARTICLE]) =>
    startApplication(replies, routes, { templates, upstream: { expose } });

  it('gives the page its data and its status, and is HTML for any client', async () => {
    const { site, api } = await start({ '/articles/x': { title: 'X', secret: 1 } });
    const headers = {
      accept: 'application/json',
      range: 'bytes=0-1',
      'if-none-match': '*',
      'x-original-url': '/a',
    };
    const { 'if-none-match': _, ...unconditional } = headers;
    expect((await site.get('/article/x?admin=1', unconditional)).text).toContain('<h1>X x</h1>');
    expect((await site.get('/article/y', headers)).status).toBe(404);
    expect((await site.send('/article/x', { method: 'HEAD', headers: unconditional })).status).toBe(200);
    for (const { method, url, headers: sent } of api.requests) {
      expect(`${method} ${url}`).toMatch(/^GET \/articles\/[xy]$/);
      expect(Object.keys(sent).filter((name) => /range|^if-|original/.test(name))).toEqual([]);
    }
  });

  it.each(['text/html', 'image/png', undefined])('passes on no reply of the type %s', async (type) => {
    const { site } = await start({ '*': reply('secret', type && { 'content-type': type }) });
    const { status, text } = await site.get('/article/x');
    expect([status, text.includes('secret')]).toEqual([502, false]);
  });

  it('is a write for POST and its own method, and for no other', async () => {
    const { site, calls } = await start({ '*': {} }, [
      { path: '/drop/:id', api: 'delete /api/a/{id}', redirect: '/' },
    ]);
    const statuses = [];
    for (const method of ['GET', 'HEAD', 'OPTIONS', 'PUT', 'POST', 'DELETE'])
      statuses.push((await site.send('/drop/1?_method=PUT', { method })).status);
    statuses.push((await site.post('/drop/1', { _method: 'GET' })).status);
    statuses.push((await site.post('/drop/1', {}, { origin: 'http://evil.test' })).status);
    expect(statuses).toEqual([404, 404, 404, 404, 303, 303, 404, 403]);
    expect(calls()).toEqual(['DELETE /a/1', 'DELETE /a/1']);
  });

  it('sends no type for a form with no fields, and no body with a GET', async () => {
    const { site, api } = await start({ '*': {} }, [
      { path: '/like', api: 'POST /api/like', redirect: '/' },
      { path: '/look', api: 'GET /api/look', methods: ['POST'], redirect: '/' },
    ]);
    await site.post('/like', {});
    await site.post('/look', { a: 1 });
    expect(
      api.requests.map(({ method, headers, body }) => [method, headers['content-type'], body.length]),
    ).toEqual([
      ['POST', undefined, 0],
      ['GET', undefined, 0],
    ]);
  });

  it('follows a redirect for the last slash, and takes no other for a write that was made', async () => {
    const { site, api } = await start(
      { '/a': reply('', { location: '/a/' }, 307), '/a/': {}, '/b': reply('', { location: '/c' }, 301) },
      [{ path: '/:to', api: 'POST /api/{to}', body: '', redirect: '/done/it' }],
    );
    expect((await site.post('/a', { n: 1 })).headers.location).toBe('/done/it');
    expect(String(api.to('/a/')[0].body)).toBe('{"n":"1"}');
    expect((await site.post('/b', { n: 1 })).status).toBe(502);
  });

  it('follows one that is escaped otherwise, also for the page of a refused form', async () => {
    const { site } = await startApplication(
      {
        '/u/a%40b': reply('', { location: '/u/a@b/' }, 307),
        'GET /u/a%40b/': { title: 'Ann' },
        'PUT /u/a%40b/': json({ title: 'No' }, {}, 422),
      },
      [
        { path: '/u/:id', api: '/api/u/{id}', template: 'edit' },
        { path: '/u/:id', api: 'PUT /api/u/{id}', body: '' },
      ],
      { templates: { edit: '{{ title }}<form method="post"><input name="n"></form>' }, upstream: { expose } },
    );
    expect((await site.get('/u/a@b')).text).toContain('Ann<form');
    const { status, text } = await site.post('/u/a@b', { n: 1 });
    expect([status, text]).toEqual([422, expect.stringContaining('Ann<form')]);
  });

  it.each([
    [reply('Created', { 'content-type': 'text/plain' }, 201), '/home'],
    [reply('Created', {}, 201), '/home'],
    [reply('', { location: '/a/1' }, 201), expose === 'all' ? '/api/a/1' : '/home'],
  ])('takes a write as made though its reply has no data (%#)', async (answer, next) => {
    const { site } = await start({ '*': answer }, [
      { ...ARTICLE, api: 'POST /api/a' },
      { path: '/like', api: 'POST /api/a' },
    ]);
    expect((await site.post('/article/x', {})).text).toContain(' x</h1>');
    expect((await site.post('/like', {}, { referer: `${site.url}/home` })).headers.location).toBe(next);
  });

  it('shows its template after a write with an empty reply', async () => {
    const { site } = await start({ '*': reply('', {}, 204) }, [{ ...ARTICLE, api: 'POST /api/a' }]);
    expect(await site.post('/article/x', { n: 1 })).toMatchObject({
      status: 200,
      text: expect.stringContaining(' x</h1>'),
    });
  });
});

describe('under expose: routes', () => {
  it("opens neither the address's path nor its own on the upstream", async () => {
    const view = { template: '/t', slots: { s: { 'x-source': '/secret' } } };
    const { site, calls } = await startApplication(
      { '/shown': { _view: view }, '/t': '{% slot "s" %}closed{% endslot %}', '*': {} },
      [{ path: '/secret', api: '/shown' }],
      { upstream: { mount: '/', expose: 'routes' } },
    );
    expect((await site.get('/shown')).status).toBe(404);
    expect((await site.fragment('/secret')).text).toBe('closed');
    expect(calls()).toEqual(['GET /shown', 'GET /t']);
  });

  it('does not start with a body that no write can reach', async () => {
    const starting = startApplication({}, [{ path: '/api/a', body: '' }], { upstream: { expose: 'routes' } });
    await expect(starting).rejects.toThrow('routes.0.body: needs methods');
  });

  it('leads back from a write whose reply nothing may show', async () => {
    const { site } = await startApplication(
      { '*': { secret: 1 } },
      [{ path: '/like', api: 'POST /api/like' }],
      {
        upstream: { expose: 'routes' },
      },
    );
    expect((await site.post('/like', {}, { referer: `${site.url}/home` })).headers.location).toBe('/home');
    expect(await site.post('/like', {}, { 'hx-request': 'true' })).toMatchObject({ status: 204, text: '' });
    expect(await site.send('/like', { method: 'POST' })).toMatchObject({ status: 204, text: '' });
  });
});

describe('cookies', () => {
  it("are the site's where routes call their upstream, and still go to no other", async () => {
    const other = await startApi({ '*': {} });
    const { site, api } = await startApplication(
      { '/login': json({}, { 'set-cookie': ['sid=1; Path=/', 'bare=1', 'narrow=1; Path=/x'] }), '*': {} },
      [{ path: '/account/login', api: 'POST /api/login', redirect: '/' }, ARTICLE],
      { templates, upstreams: { other: { url: other.url, mount: '/other' } } },
    );
    const set = (await site.post('/account/login', {})).headers['set-cookie'];
    expect(set.filter((line) => !line.startsWith('_vg-'))).toEqual([
      'sid=1; Path=/',
      'bare=1; Path=/',
      'narrow=1; Path=/api/x',
    ]);
    const cookie = set
      .filter((line) => line.endsWith('Path=/') || line.includes('Path=/;'))
      .map((line) => line.split(';')[0])
      .join('; ');
    await site.get('/article/x', { cookie });
    await site.get('/other/x', { cookie });
    expect([api.requests.at(-1).headers.cookie, other.requests[0].headers.cookie]).toEqual([
      'sid=1; bare=1',
      undefined,
    ]);
  });

  it("for one mount do not go with a call to another's upstream, which then sets none", async () => {
    const other = await startApi({});
    const { site, api } = await startApplication(
      { '*': json({}, { 'set-cookie': 'sid=anonymous; Path=/' }) },
      [{ path: '/other/x', api: 'POST /api/a', body: '', redirect: '/' }],
      {
        upstreams: { other: { url: other.url, mount: '/other' } },
      },
    );
    const answer = await site.post(
      '/other/x',
      { n: 1 },
      { cookie: 'theirs=1', authorization: 'Basic dGhlaXJz' },
    );
    expect(answer.headers['set-cookie']).toBeUndefined();
    const [{ headers, body }] = api.requests;
    expect([headers.cookie, headers.authorization, String(body)]).toEqual([
      undefined,
      undefined,
      '{"n":"1"}',
    ]);
  });
});

describe('redirect', () => {
  const start = (redirect, answer = { slug: 'a b/c', next: '//evil.test' }) =>
    startApplication({ '*': answer }, [{ path: '/edit/:slug', api: 'PUT /api/a', redirect, template: 'a' }], {
      templates,
      server: { trustProxy: true },
    });

  it.each([
    ['/a/{slug}', '/a/old'],
    ['/a/{$model.slug}#top', '/a/a%20b%2Fc#top'],
    ['/{+next}', '/%2F%2Fevil.test'],
    ['/é/{{ $model.slug }}?was={{ slug }}&q={{ $request.query.q }}#c{{ 1 }}', '/%C3%A9/a%20b%2Fc?was=old#c1'],
    ['{% if none %}/a{% endif %}', undefined],
  ])('%s', async (redirect, location) => {
    const { site } = await start(redirect);
    expect((await site.post('/edit/old', {})).headers.location).toBe(location);
  });

  it("has the API's cookies, the prefix, and the form that htmx needs", async () => {
    const { site } = await start(
      '/a',
      json({}, { 'set-cookie': 'a=1; Path=/', 'hx-redirect': '/b', location: '/c' }, 201),
    );
    const ask = async (headers) => {
      const { status, headers: sent } = await site.post(
        '/edit/x?_slot=s',
        {},
        { 'x-forwarded-prefix': '/app', ...headers },
      );
      expect([sent['set-cookie'], sent['cache-control']]).toEqual([['a=1; Path=/app'], 'no-store']);
      return [status, sent.location, sent['hx-redirect']];
    };
    expect(await ask({})).toEqual([303, '/app/a', undefined]);
    expect(await ask({ 'hx-request': 'true', 'hx-boosted': 'true' })).toEqual([303, '/app/a', undefined]);
    expect(await ask({ 'hx-request': 'true' })).toEqual([200, undefined, '/app/a']);
  });

  it.each([
    reply('', {}, 204),
    reply('OK', { 'content-type': 'text/plain' }),
    reply('{', { 'content-type': 'application/json' }),
  ])('needs no data that it does not name (%#)', async (answer) => {
    expect((await (await start('/a/{slug}', answer)).site.post('/edit/x', {})).headers.location).toBe('/a/x');
  });

  it("reads XML from the browser's own request too", async () => {
    const { site } = await startApplication(
      { '*': reply('<a><id>3</id></a>', { 'content-type': 'application/xml' }, 201) },
      [{ path: '/api/a', methods: ['POST'], redirect: '/a/{a.id}' }],
    );
    expect((await site.post('/api/a', {})).headers.location).toBe('/a/3');
  });

  it('says that the write was made if it lacks a value', async () => {
    const { site } = await start('/a/{id}');
    expect(await site.post('/edit/x', {})).toMatchObject({
      status: 502,
      text: expect.stringContaining('has been done'),
    });
    expect(site.logs.map(({ error }) => error)).toContain('redirect: No value for {id}');
  });

  it('is at once with no call, and not for a client that asks a mount for JSON', async () => {
    const { site, calls } = await startApplication({ '*': { id: 3 } }, [
      { path: '/old/:id', api: false, redirect: '/new/{id}' },
      { path: '/older', redirect: '{% if $request.query.a %}/a{% endif %}' },
      { path: '/api/a', methods: ['POST'], redirect: '/a/{id}' },
    ]);
    expect((await site.get('/old/1')).headers.location).toBe('/new/1');
    expect([(await site.get('/older?a=1')).status, (await site.get('/older')).status, calls()]).toEqual([
      303,
      404,
      [],
    ]);
    expect((await site.post('/api/a', {})).headers.location).toBe('/a/3');
    expect((await site.post('/api/a', {}, { accept: 'application/json' })).text).toBe('{"id":3}');
  });
});
