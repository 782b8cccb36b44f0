import { describe, expect, it } from 'vitest';
import { startApplication } from '../support/applications.js';
import { sumOf } from '../support/processes.js';
import { held, json, reply } from '../support/servers.js';

const LAYOUT = '<!doctype html><nav>{{ $context.menu.n }}</nav>{% slot "content" %}{% endslot %}';

function start({ replies, route, templates, ...config } = {}) {
  return startApplication(
    { '/own': { n: 'own' }, '/menu': { n: 'menu' }, '/a/7': { n: 'a' }, '/b': { n: 'b' }, ...replies },
    [{ path: '/p/:id', api: '/api/own', view: 'v', context: { a: '/api/a/{id}', b: '/api/b' }, ...route }],
    {
      context: { menu: '/api/menu' },
      views: { v: { template: 't', slots: { s: { template: 's' } } } },
      templates: {
        'viewgate/page': LAYOUT,
        t: '{{ n }} {{ $context.a.n }} {% slot "s" %}{% endslot %}',
        s: '{{ $context["b"].n }}',
        ...templates,
      },
      ...config,
    },
  );
}

describe('context', () => {
  it.each([
    ['a page', {}, '<!doctype html><nav>menu</nav>own a b'],
    ['a fragment', { 'hx-request': 'true', 'hx-target': 'main' }, 'own a b'],
  ])('is called beside the own call of %s', async (_, headers, expected) => {
    const [own, a, b] = ['own', 'a', 'b'].map((n) => held(json({ n })));
    const { site } = await start({ replies: { '/own': own, '/a/7': a, '/b': b } });
    const page = site.get('/p/7', headers);
    await Promise.all([own.asked, a.asked, b.asked]);
    for (const each of [own, a, b]) each.release();
    expect((await page).text).toBe(expected);
  });

  it('is called after a write, and not at all before a redirect', async () => {
    const { site, calls } = await start({
      route: { api: 'POST /api/own', redirect: '{% if id == "1" %}/{% endif %}' },
    });
    expect((await site.post('/p/7', {})).text).toContain('menu</nav>own a b');
    await site.post('/p/1', {});
    expect(calls().map((call) => call.split(' ')[0])).toEqual(['POST', 'GET', 'GET', 'GET', 'POST']);
  });

  it('makes equal calls once, with those of sources', async () => {
    const { site, api } = await start({
      route: { context: { a: '/api/menu', b: '/api/{{ "menu" }}' } },
      views: { v: { template: 't', 'x-source': '/api/menu' } },
    });
    expect((await site.get('/p/7')).text).toContain('menu</nav>menu menu');
    expect(api.to('/menu')).toHaveLength(1);
  });

  it.each([200, 404])("takes the page's own call where that is equal, and answers %i", async (status) => {
    const { site, calls } = await start({
      replies: { '/own': json({ n: 'own' }, {}, status) },
      route: { context: { menu: '/api/own' } },
    });
    expect((await site.get('/p/7')).text).toContain(status === 200 ? '<nav>own</nav>own' : '<nav></nav>');
    expect(calls()).toEqual(['GET /own']);
  });

  it.each([
    ['/menu/', 'slashed'],
    ['/b', ''],
  ])('follows a 307 only for the last slash: %s', async (location, shown) => {
    const { site } = await start({
      replies: { '/menu': reply('', { location }, 307), '/menu/': { n: 'slashed' } },
    });
    expect((await site.get('/p/7')).text).toContain(`<nav>${shown}</nav>`);
  });

  it.each([
    ['/p/7', {}, ['/a/7', '/b', '/own']],
    ['/p/7?_slot=s', {}, ['/b', '/own']],
    [
      '/p/7?_slot=s',
      { s: '{% from "m" import m %}{{ m() }}', m: '{% macro m() %}{{ $context.a.n }}{% endmacro %}' },
      ['/a/7', '/own'],
    ],
    ['/p/7?_slot=s', { s: '{% include "o" ~ "ther" %}', other: '{{ $context.a.n }}' }, ['/a/7', '/own']],
    ['/p/7?_slot=s', { s: '{% set all = $context %}{{ all.a.n }}' }, ['/a/7', '/b', '/menu', '/own']],
  ])('gives the fragment %s only what it can use (%#)', async (url, templates, paths) => {
    const { site, api } = await start({ templates });
    // The second time, every template is in the cache.
    for (let time = 0; time < 2; time++) {
      expect((await site.fragment(url)).text).toMatch(/[ab]$/);
      expect(
        api.requests
          .splice(0)
          .map(({ path }) => path)
          .toSorted(),
      ).toEqual(paths);
    }
  });

  it('is called side by side for all that a computed include names', async () => {
    const [a, b] = ['a', 'b'].map((n) => held(json({ n })));
    const { site } = await start({
      replies: { '/a/7': a, '/b': b },
      templates: {
        s: '{% include "o" ~ "uter" %}',
        outer: '{{ $context.a.n }}{% include "inner" %}',
        inner: '{{ $context.b.n }}',
      },
    });
    const fragment = site.fragment('/p/7?_slot=s');
    await Promise.all([a.asked, b.asked]);
    for (const each of [a, b]) each.release();
    expect((await fragment).text).toBe('ab');
  });

  it.each([
    ['fails', json({}, {}, 500), {}],
    ['is no data', reply('<p>', { 'content-type': 'text/html' }), {}],
    ['is too slow', held(json({})), { upstream: { timeoutMs: 300 } }],
    ['is beyond limits.sources', { n: 'b' }, { limits: { sources: 2 } }],
  ])('is undefined, and degrades the page, if it %s', async (_, answer, config) => {
    const { site } = await start({
      replies: { '/b': answer },
      templates: { s: '{{ $context.b is defined }}' },
      ...config,
    });
    const { status, text, headers } = await site.get('/p/7');
    expect([status, headers['viewgate-degraded'], headers['cache-control']]).toEqual([200, '1', 'no-store']);
    expect(text).toContain('menu</nav>own a false');
    expect(site.logs.filter(({ slot }) => slot === '$context.b')).toHaveLength(1);
  });

  it('makes no call for an empty address, and no data can stand in for it', async () => {
    const { site, calls } = await start({
      replies: { '/own': { $context: { a: { n: 'forged' } } } },
      route: { context: { menu: '', a: '{% if $request.query.a %}/api/a/7{% endif %}' } },
    });
    for (let time = 0; time < 3; time++) {
      const { text, headers } = await site.get('/p/7');
      expect([text, headers['viewgate-degraded']]).toEqual(['<!doctype html><nav></nav>  ', undefined]);
    }
    expect(new Set(calls())).toEqual(new Set(['GET /own']));
    expect((await site.get('/p/7?a=1')).text).toContain(' a ');
  });

  it("counts for the page's cache rule, cookies and timing, and is never reused", async () => {
    const lasting = (seconds) => ({ 'cache-control': `public, max-age=${seconds}` });
    const { site, api } = await start({
      replies: {
        '/own': json({}, lasting(60)),
        '/menu': (request, response) =>
          json({ n: request.headers.cookie }, { ...lasting(5), vary: 'Cookie' })(request, response),
      },
      route: { context: {} },
      server: { timing: true },
    });
    for (const cookie of ['u=1', 'u=1', 'u=1', 'u=2']) {
      const { text, headers } = await site.get('/p/7', { cookie });
      expect(text).toContain(`<nav>${cookie}<`);
      expect(headers).toMatchObject({
        'cache-control': 'public, max-age=5',
        vary: expect.stringContaining('Cookie'),
      });
      expect(headers['server-timing'].match(/source;/g)).toHaveLength(1);
    }
    expect(api.to('/menu')).toHaveLength(4);
  });

  it('is in the metrics, with its failures', async () => {
    const { site } = await start({ replies: { '/b': json({}, {}, 500) }, admin: { port: 0 } });
    await site.get('/p/7');
    const text = await site.operations.metricsText();
    expect(sumOf(text, 'viewgate_api_duration_seconds_count', { upstream: 'api' })).toBe(4);
    expect(sumOf(text, 'viewgate_slot_failures_total', { cause: 'source' })).toBe(1);
  });

  it('is not called for what is no page', async () => {
    const { site, calls } = await start();
    await site.get('/api/b', { accept: 'application/json' });
    await site.get('/nowhere', { accept: 'application/json' });
    expect(calls()).toEqual(['GET /b']);
  });

  it('leaves a member of that name to the data on a site that has none', async () => {
    const { site } = await startApplication(
      { '*': { $context: 'mine' } },
      [{ path: '/api/a', template: 't' }],
      {
        templates: { t: '{{ $context }}' },
      },
    );
    expect((await site.fragment('/api/a')).text).toBe('mine');
  });
});

describe('an error page', () => {
  const errors = {
    'viewgate/errors/404':
      '<h1>Lost</h1>{{ status }} {{ detail }} {{ $request.params.id }} {{ $context.a.n }}',
    'viewgate/errors/4xx': 'yours {{ status }}',
    'viewgate/errors/410': '{{ broken() }}',
    'viewgate/errors/502': 'down',
  };

  it.each([
    [404, '<h1>Lost</h1>404 Why 7 a'],
    [403, 'yours 403'],
    [410, 'yours 410'],
    [500, 'vg-error'],
  ])("for the API's %i is the closest that works, in the layout", async (status, shown) => {
    const { site } = await start({
      replies: { '/own': json({ detail: 'Why' }, {}, status) },
      templates: errors,
    });
    const page = await site.get('/p/7');
    expect([page.status, page.headers['viewgate-degraded']]).toEqual([
      status,
      status === 410 ? '1' : undefined,
    ]);
    expect(page.text).toContain('<nav>menu</nav>');
    expect(page.text).toContain(shown);
  });

  it("has the route's parameters and context when its address fails, and no cache keeps it", async () => {
    const lasting = json({ n: 'x' }, { 'cache-control': 'public, max-age=3600' });
    const { site } = await start({
      replies: { '/menu': lasting, '/a/7': lasting },
      route: { api: '/api/{{ none }}' },
      templates: { 'viewgate/errors/400': '{{ $request.params.id }} {{ $context.a.n }}' },
    });
    const { text, headers } = await site.get('/p/7');
    expect([text, headers['cache-control']]).toEqual(['<!doctype html><nav>x</nav>7 x', 'private, no-cache']);
  });

  it("is used for Viewgate's own errors", async () => {
    const { site } = await start({
      replies: { '/own': (request) => request.socket.destroy() },
      templates: errors,
    });
    expect((await site.get('/nowhere')).text).toMatch(/<nav>menu<\/nav><h1>Lost/);
    expect((await site.get('/p/7')).text).toMatch(/<nav>menu<\/nav>down/);
  });
});
