import { describe, expect, it } from 'vitest';
import { json, reply, startApi, startViewgate } from '../support/servers.js';
import { failuresOf, layout, siteShowing } from '../support/views.js';

const local = (name) => ({ template: `local:${name}` });
const templates = (...names) => Object.fromEntries(names.map((name) => [`templates/${name}.njk`, name]));

describe('choosing a view', () => {
  const ORDER = ['_views', '_view', 'annotation', 'link', 'header', 'route', 'discovery'];

  it.each(ORDER)('takes %s before all that follow it', async (winner) => {
    const has = (name) => ORDER.indexOf(name) >= ORDER.indexOf(winner) || undefined;
    const body = {
      _views: has('_views') && { default: local('_views') },
      _view: has('_view') && local('_view'),
      '@View.descriptor': has('annotation') && '/v/annotation',
    };
    const headers = {
      ...(has('link') && { link: '</v/link>; rel="view-descriptor"' }),
      ...(has('header') && { 'view-template': 'local:header' }),
    };
    const api = await startApi({
      '/a': json(body, headers),
      '/v/annotation': local('annotation'),
      '/v/link': local('link'),
      '/v/discovery': local('discovery'),
      '/.well-known/vdp': { endpoints: { '/a': { descriptor: '/v/discovery' } } },
    });
    const routes = has('route') ? [{ path: '/a', view: 'a.json' }] : [];
    const files = { ...templates(...ORDER), 'views/a.json': { template: 'route' } };
    const site = await startViewgate({ upstreams: { api: { url: api.url } }, routes }, { files });
    await expect.poll(async () => (await site.fragment('/a')).text, { timeout: 5000 }).toBe(winner);
  });

  it.each([
    [{ default: local('a'), b: local('b') }, '?_view=b', 'b'],
    [{ b: local('b'), default: local('a') }, '', 'a'],
    [{ b: local('b'), default: local('a') }, '?_view=constructor', 'a'],
    [{ b: local('b'), a: local('a') }, '', 'b'],
    [{ default: local('a'), b: { broken: true } }, '', 'a'],
  ])('among %j with "%s" shows %s', async (views, query, shown) => {
    const api = await startApi({
      '/inline': { _views: views },
      '/linked': json({}, { link: '</v>; rel=view-descriptor' }),
      '/v': { views },
    });
    const site = await startViewgate(api, { files: templates('a', 'b') });
    for (const path of ['/inline', '/linked']) expect((await site.fragment(path + query)).text).toBe(shown);
  });

  it.each([
    [['</x>; rel=next', '</v>; rel=view-descriptor', '</x>; rel=view-descriptor']],
    ['</x>; rel="next", </v>; rel="view-descriptor", </x>; rel="view-descriptor"'],
    ['</x,y>; title="a, </x>; rel=view-descriptor", </v?a,b>; rel="alternate view-descriptor"'],
    ['</v>; REL=View-Descriptor'],
    ['nonsense; rel=view-descriptor, <unclosed; rel=x, </v>;rel=view-descriptor'],
  ])('finds the descriptor in Link: %j', async (link) => {
    const api = await startApi({ '/a': json({}, { link }), '/v': local('a'), '/x': local('b') });
    expect((await (await startViewgate(api, { files: templates('a', 'b') })).fragment('/a')).text).toBe('a');
  });

  it.each([
    'application/vdp+json; version=0.1',
    'application/vdp+json; version=0.2',
    'text/plain',
    'application/octet-stream',
  ])('reads a descriptor served as %s, having asked for VDP on the web', async (type) => {
    const api = await startApi({
      '/a': json({}, { link: '</v>; rel=view-descriptor' }),
      '/v': reply(`\ufeff${JSON.stringify(local('a'))}\r\n`, { 'content-type': type }),
    });
    expect((await (await startViewgate(api, { files: templates('a') })).fragment('/a')).text).toBe('a');
    expect(api.to('/v')[0].headers).toMatchObject({
      accept: expect.stringMatching(/^application\/vdp\+json; version=0\.2/),
      'vdp-platform': 'web',
    });
  });

  it('ignores inline views under inlineViews: false, and keeps them out of the page', async () => {
    const api = await startApi({
      '/a': json({ _view: local('a'), n: 1 }, { 'view-template': '/t' }),
      '/t': '{{ $model | dump | safe }}',
    });
    const site = await startViewgate(
      { upstreams: { api: { url: api.url, inlineViews: false } } },
      { files: templates('a') },
    );
    expect((await site.fragment('/a')).text).toBe('{"n":1}');
  });

  it('gives an API that knows no VDP the first route that matches path and method', async () => {
    const api = await startApi({ '*': {} });
    const routes = [
      { path: '/shop/orders/new', view: 'a' },
      { path: '/shop/orders/:id', view: 'b.json', methods: ['PUT'] },
      { path: '/shop/orders/*', view: 'sub/c.json' },
    ];
    const views = {
      'views/a.json': { template: 'a' },
      'views/b.json': { template: '/b.njk' },
      'views/sub/c.json': { template: 'c' },
    };
    const site = await startViewgate(
      { upstreams: { api: { url: api.url, mount: '/shop' } }, routes },
      { files: { ...views, ...templates('a', 'b'), 'templates/c.html': 'c' } },
    );
    const shown = async (path, method) =>
      (await site.send(path, { method, headers: { 'hx-request': 'true' } })).text;
    expect(await shown('/shop/orders/%6Eew/?x=1')).toBe('a');
    expect(await shown('/shop/orders/7', 'PUT')).toBe('b');
    expect([
      await shown('/shop/orders/7'),
      await shown('/shop/orders'),
      await shown('/shop/orders/7/x'),
    ]).toEqual(['c', 'c', 'c']);
  });
});

describe('template identifiers', () => {
  it("resolve against the descriptor's URL, at every level", async () => {
    const api = await startApi({
      '/a': json({}, { link: '</moved>; rel=view-descriptor' }),
      '/moved': reply('', { location: '/views/x/v.json' }, 301),
      '/views/x/root': layout('a', 'b', 'c', 'd', 'e', 'f'),
      '/views/up': 'up',
      '/t': 't',
    });
    const host = `127.0.0.1:${api.port}`;
    const ids = {
      a: '../up',
      b: '/t',
      c: `//${host}/t`,
      d: `http://${host}/t#part`,
      e: `${host}/t`,
      f: '/x/../%74',
    };
    api.routes['/views/x/v.json'] = {
      template: './root',
      slots: Object.fromEntries(Object.entries(ids).map(([slot, template]) => [slot, { template }])),
    };
    expect((await (await startViewgate(api)).fragment('/a')).text).toBe('[up][t][t][t][t][t]');
    expect(api.to('/t')).toHaveLength(1);
  });

  it("try a plain name beside the reply, then at the origin's root, and remember which", async () => {
    const view = { template: 'templates/root', slots: { a: { template: 'templates/near' } } };
    const api = await startApi({
      '/api/a': { _view: view },
      '/templates/root': layout('a'),
      '/api/templates/near': 'near',
      '/templates/near': 'far',
    });
    const site = await startViewgate(api);
    expect((await site.fragment('/api/a')).text).toBe('[near]');
    const asked = api.requests.length;
    await site.fragment('/api/a');
    expect(api.requests).toHaveLength(asked + 1);
  });

  it('skip a place that is off the allowlist', async () => {
    const api = await startApi({
      '/api/a': { _view: { template: 'templates/t' } },
      '/templates/t': 'root',
      '/api/templates/t': 'near',
    });
    const site = await startViewgate({
      upstreams: { api: { url: api.url } },
      templates: { allow: [`${api.url}/templates/`] },
    });
    expect((await site.fragment('/api/a')).text).toBe('root');
    expect(api.to('/api/templates/t')).toEqual([]);
  });

  it('may be aliased to a folder or to a URL, includes too', async () => {
    const cdn = await startApi({ '/v2/card': 'card {% include "./part" %}', '/v2/part': 'remote' });
    const view = {
      template: 'example.com/t/root',
      slots: { a: { template: 'cdn.example/ui/card' }, b: { template: 'example.com/t/..%2Fsecret' } },
    };
    const files = {
      'own/root.njk': `{% include "parts/p.njk" %}${layout('a', 'b=no')}`,
      'own/parts/p.njk': 'disk',
      'secret.njk': 'secret',
    };
    const aliases = { 'example.com/t/': 'own', 'cdn.example/ui/': `${cdn.url}/v2/` };
    const { site } = await siteShowing(view, {}, { files, config: { templates: { aliases } } });
    expect((await site.fragment('/page')).text).toBe('disk[card remote][no]');
  });

  it.each([
    'local:../secret.njk',
    'local:%2e%2e/secret.njk',
    'local:..\\secret.njk',
    'local:.hidden',
    'local:a\0',
    'file:///etc/hostname',
    'data:,x',
  ])('cannot reach other files by %j', async (template) => {
    const files = { 'secret.njk': 'secret', 'templates/.hidden': 'secret' };
    const { site } = await siteShowing(
      { template: '/root', slots: { a: { template } } },
      { '/root': layout('a=no') },
      { files },
    );
    expect((await site.fragment('/page')).text).toBe('[no]');
  });

  it("find a Nunjucks library's own root for its includes", async () => {
    const { site } = await siteShowing(
      { template: '/lib/pages/layout.njk' },
      {
        '/lib/pages/layout.njk':
          '{% extends "layout.njk" %}{% block a %}{% include "parts/" + name + ".njk" %}{% endblock %}',
        '/lib/layout.njk': '<{% block a %}{% endblock %}{% include "none" ignore missing %}>',
        '/lib/parts/Ada.njk': 'ada',
      },
    );
    expect((await site.fragment('/page')).text).toBe('<ada>');
  });
});

describe('transforms', () => {
  it("give each node its own model from the reply's data, in document order", async () => {
    const view = {
      template: '/root',
      transform: { only: '/name' },
      slots: { a: { template: '/list', transform: { $entries: '/years', $to: '/key' } } },
    };
    const body = `{"name":"Ada","years":{"2024":1,"2023":2},"_view":${JSON.stringify(view)}}`;
    const { site } = await siteShowing(view, {
      '/page': reply(body, { 'content-type': 'application/json' }),
      '/root': `{{ only }}{{ name }}${layout('a')}`,
      '/list': '{{ $model }}',
    });
    expect((await site.fragment('/page')).text).toBe('Ada[2024,2023]');
  });

  it('run a registered mapper on a copy, and fail the slot of any other', async () => {
    const mapped = ($mapper) => ({ template: '/leaf', transform: { $mapper } });
    const view = {
      template: '/root',
      slots: {
        a: mapped('urn:x'),
        b: { template: '/leaf' },
        c: mapped('constructor'),
        d: mapped('urn:throws'),
      },
    };
    const mappers = {
      'urn:x': (data) => Object.assign(data, { name: 'Bo' }),
      'urn:throws': () => JSON.parse('{'),
    };
    const { site } = await siteShowing(view, { '/root': layout('a', 'b', 'c=-', 'd=-') }, { mappers });
    expect((await site.fragment('/page')).text).toBe('[Bo][Ada][-][-]');
    expect(failuresOf(site)).toEqual(['c: transform', 'd: transform']);
  });

  it('are stopped when they multiply the data too far', async () => {
    const transform = { $map: '/rows', $to: Array(2000).fill('') };
    const { site } = await siteShowing(
      { template: '/root', slots: { a: { template: '/leaf', transform } } },
      { '/root': layout('a=-') },
      { data: { rows: Array(2000).fill(0) } },
    );
    expect((await site.fragment('/page')).text).toBe('[-]');
    expect(failuresOf(site)).toEqual(['a: budget']);
  });
});
