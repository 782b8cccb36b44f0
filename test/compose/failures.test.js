import { createHash } from 'node:crypto';
import { describe, expect, it, vi } from 'vitest';
import { held, json, reply } from '../support/servers.js';
import { brief, failuresOf, layout, siteShowing } from '../support/views.js';

const LEAF = { template: '/leaf' };
const MISSING = { template: '/none' };
const sri = (algorithm, text) => `${algorithm}-${createHash(algorithm).update(text).digest('base64')}`;

describe('slots', () => {
  it('nest, take lists, and add nothing around their content', async () => {
    const view = { template: '/root', slots: { a: [LEAF, { template: '/root', slots: { b: LEAF } }, LEAF] } };
    const { site } = await siteShowing(view, { '/root': layout('a=x', 'b=y') });
    const page = await site.fragment('/page');
    expect([page.text, page.headers['viewgate-degraded']]).toEqual(['[Ada[x][Ada]Ada][y]', undefined]);
  });

  it("are also an existing layout's blocks, through extends and includes", async () => {
    const { site } = await siteShowing(
      { template: '/child', slots: { a: LEAF, c: LEAF } },
      {
        '/child': '{% extends "/base" %}{% block b %}own{% endblock %}',
        '/base': '[{% block a %}{% endblock %}][{% block b %}{% endblock %}]{% include "/part" %}',
        '/part': layout('c'),
      },
    );
    expect((await site.fragment('/page')).text).toBe('[Ada][own][Ada]');
  });

  it('that the template lacks are ignored with a warning, cold or warm, whatever is wrong with them', async () => {
    const { site } = await siteShowing(
      { template: '/leaf', slots: { stray: { template: '/slow' }, other: MISSING } },
      { '/slow': held(reply('')) },
    );
    for (const _turn of [1, 2]) {
      const page = await site.fragment('/page');
      expect([page.text, page.headers['viewgate-degraded']]).toEqual(['Ada', undefined]);
    }
    expect(site.logs.filter(({ level }) => level === 40).map(({ slot }) => slot)).toEqual(['stray', 'other']);
  });

  it('may be descriptor references, which resolve against their own URL', async () => {
    const { site } = await siteShowing(
      {
        template: '/root',
        slots: { a: [{ descriptor: 'v/nav.json', 'x-note': 1 }, { descriptor: '/v/nav.json' }] },
      },
      {
        '/root': layout('a'),
        '/v/nav.json': { template: './nav' },
        '/v/nav': 'nav',
      },
    );
    expect((await site.fragment('/page')).text).toBe('[navnav]');
  });

  it('accept a template that matches the strongest digest of its integrity', async () => {
    const integrity = `sha256-wrong ${sri('sha384', 'other')} ${sri('sha384', '{{ name }}')}?x`;
    const { site } = await siteShowing({ ...LEAF, integrity, type: 'text/x-nunjucks' });
    expect((await site.fragment('/page')).text).toBe('Ada');
  });
});

describe('a slot that fails', () => {
  const ROUTES = {
    '/down': reply('', {}, 500),
    '/slow': held(reply('')),
    '/big': 'x'.repeat(5000),
    '/syntax': 'half{% if %}',
    '/throws': 'half{{ name | nope }}',
    '/spins':
      'half{% for a in range(9999) %}{% for b in range(9999) %}{% for c in range(9999) %}{% endfor %}{% endfor %}{% endfor %}',
    '/includes': 'half{% if name %}{% include "/none" %}{% endif %}',
    '/loop': { template: '/pass', slots: { a: { descriptor: '/loop' } } },
    '/multi': { views: { default: LEAF } },
    '/reference': { descriptor: '/multi' },
    '/garbled': '{"template":',
    '/pass': '{% slot "a" %}{% endslot %}',
  };
  const config = { templates: { timeoutMs: 700 }, limits: { templateBytes: 4000, renderMs: 200 } };

  describe.each([
    ['missing', MISSING],
    ['fetch', { template: '/down' }],
    ['timeout', { template: '/slow' }],
    ['limit', { template: '/big' }],
    ['allowlist', { template: 'https://elsewhere.invalid/t' }],
    ['integrity', { ...LEAF, integrity: `${sri('sha256', '{{ name }}')} ${sri('sha512', 'other')}` }],
    ['integrity', { ...LEAF, integrity: 'md5-abc' }],
    ['syntax', { template: '/syntax' }],
    ['render', { template: '/throws' }],
    ['budget', { template: '/spins' }],
    ['missing', { template: '/includes' }],
    ['descriptor', { ...LEAF, unknown: 1 }],
    ['descriptor', { template: 7 }],
    ['descriptor', { ...LEAF, 'x-load': 'soon' }],
    ['descriptor', { ...LEAF, transform: { $nope: '' } }],
    ['descriptor', { descriptor: '/multi' }],
    ['descriptor', { descriptor: '/reference' }],
    ['descriptor', { descriptor: '/garbled' }],
    ['missing', { descriptor: '/none' }],
    ['source', { ...LEAF, 'x-source': '/down' }],
  ])('by %s, as %j', (cause, node) => {
    it('shows its fallback, else the default content, else a placeholder', async () => {
      const slots = { a: { ...node, 'x-fallback': LEAF }, b: node, c: node, d: [node, LEAF], e: LEAF };
      const { site } = await siteShowing(
        { template: '/root', slots },
        { ...ROUTES, '/root': layout('a=no', 'b=default', 'c= ', 'd=no', 'e') },
        { config },
      );
      const page = await site.fragment('/page');
      expect(brief(page.text)).toBe(`[Ada][default][!${cause}][Ada][Ada]`);
      expect(page).toMatchObject({
        status: 200,
        headers: { 'viewgate-degraded': '4', 'cache-control': 'no-store' },
      });
      expect(page.text).not.toContain('127.0.0.1');
      expect(failuresOf(site)).toEqual(['a', 'b', 'c', 'd'].map((slot) => `${slot}: ${cause}`));
    });
  });

  it.each([null, 'text', [], [[LEAF]], {}])('by being %j fails alone', async (value) => {
    const { site } = await siteShowing(
      { template: '/root', slots: { a: value, b: LEAF } },
      { '/root': layout('a=-', 'b') },
    );
    expect((await site.fragment('/page')).text).toBe('[-][Ada]');
  });

  it('is logged with its URL, and an include with file and line', async () => {
    const { api, site } = await siteShowing(
      { template: '/root', slots: { a: { template: '/t' } } },
      {
        '/root': layout('a'),
        '/t': '{% macro m() %}{% include "/broken" %}{% endmacro %}{{ m() }}',
        '/broken': 'one\n{% if %}',
      },
    );
    await site.get('/page');
    expect(site.logs).toContainEqual(
      expect.objectContaining({ slot: 'a', cause: 'syntax', url: `${api.url}/broken`, line: 2 }),
    );
  });

  it('as a whole list, or with its fallback, is treated as one slot', async () => {
    const slots = {
      a: [MISSING, MISSING],
      b: { ...MISSING, 'x-fallback': { ...MISSING, 'x-fallback': LEAF } },
      c: { ...MISSING, 'x-fallback': MISSING },
    };
    const { site } = await siteShowing(
      { template: '/root', slots },
      { '/root': layout('a=once', 'b', 'c=default') },
    );
    expect(await site.fragment('/page')).toMatchObject({
      text: '[once][Ada][default]',
      headers: { 'viewgate-degraded': '6' },
    });
  });

  it('counts only if the template places it, and once however often', async () => {
    const root =
      '{% if false %}{% slot "a" %}{% endslot %}{% endif %}{% for n in [1, 2] %}{% slot "b" %}-{% endslot %}{% endfor %}';
    const { site } = await siteShowing(
      { template: '/root', slots: { a: MISSING, b: MISSING } },
      { '/root': root },
    );
    expect(await site.fragment('/page')).toMatchObject({ text: '--', headers: { 'viewgate-degraded': '1' } });
  });

  it('by a cycle of references is cut there', async () => {
    const { site } = await siteShowing(
      { template: '/root', slots: { a: { descriptor: '/loop' } } },
      { ...ROUTES, '/root': layout('a') },
    );
    expect(brief((await site.fragment('/page')).text)).toBe('[!cycle]');
  });

  it('by depth is the first one past the limit', async () => {
    let view = LEAF;
    for (let level = 0; level < 12; level++) view = { template: '/root', slots: { a: view } };
    const { site } = await siteShowing(view, { '/root': layout('a') });
    expect(brief((await site.fragment('/page')).text)).toBe(`${'['.repeat(10)}!depth${']'.repeat(10)}`);
  });

  it('by limits.nodes leaves the nodes before it, however they multiply', async () => {
    const fanOut = (next) => ({ template: '/pass', slots: { a: Array.from({ length: 20 }, () => next) } });
    const routes = Object.fromEntries(
      [1, 2, 3, 4, 5, 6].map((n) => [`/v${n}`, fanOut(n === 6 ? LEAF : { descriptor: `/v${n + 1}` })]),
    );
    const { site } = await siteShowing(
      fanOut({ descriptor: '/v1' }),
      { ...ROUTES, ...routes },
      { config: { limits: { nodes: 50 } } },
    );
    expect((await site.fragment('/page')).status).toBe(200);
    expect(site.logs.find(({ cause }) => cause === 'limit').error).toContain('limits.nodes');
    const flat = await siteShowing(fanOut(LEAF), ROUTES, { config: { limits: { nodes: 4 } } });
    expect((await flat.site.fragment('/page')).text).toBe('AdaAdaAda');
  });

  it('by limits.nodes is reported once, though references would make a million', async () => {
    const wide = (next) => ({
      template: '/pass',
      slots: { a: Array.from({ length: 990 }, () => ({ descriptor: next })) },
    });
    const { site } = await siteShowing(wide('/wide'), { ...ROUTES, '/wide': wide('/one'), '/one': LEAF });
    expect((await site.fragment('/page')).headers['viewgate-degraded']).toBe('1');
  });

  it("by the page's own budget stops costly parents too", async () => {
    const parent = { template: '/wide', slots: { a: LEAF } };
    const view = { template: '/pass', slots: { a: Array.from({ length: 50 }, () => parent) } };
    const { site } = await siteShowing(
      view,
      { ...ROUTES, '/wide': 'x'.repeat(100_000) + layout('a') },
      { config: { limits: { renderBytes: 1_000_000 } } },
    );
    const render = vi.spyOn(site.gateway.site.engine, 'render');
    await site.get('/page');
    expect(render.mock.calls.filter(([{ name }]) => name.endsWith('/wide'))).toHaveLength(20);
  });

  it("by the page's own budget stops a view from repeating a costly template", async () => {
    const view = {
      template: '/pass',
      slots: { a: Array.from({ length: 50 }, () => ({ template: '/wide' })) },
    };
    const { site } = await siteShowing(
      view,
      { ...ROUTES, '/wide': 'x'.repeat(100_000) },
      { config: { limits: { renderBytes: 1_000_000 } } },
    );
    expect((await site.fragment('/page')).text.length).toBeLessThan(1_200_000);
    expect(site.logs.some(({ error }) => error?.includes('limits.renderBytes'))).toBe(true);
  });
});

describe('a root that fails', () => {
  it.each([[MISSING], [{ template: '/syntax' }], [{ slots: {} }], ['text'], [{ descriptor: '/v' }]])(
    "as %j gives the generated page, escaped, with the API's status",
    async (_view) => {
      const { site } = await siteShowing(
        {},
        { '/page': json({ note: '<b>hi</b>', _view }, {}, 202), '/syntax': '{% if %}' },
      );
      const page = await site.get('/page');
      expect(page).toMatchObject({
        status: 202,
        headers: { 'viewgate-degraded': '1', 'cache-control': 'no-store' },
      });
      expect(page.text).toContain('&lt;b&gt;hi&lt;/b&gt;');
      expect(page.text).not.toMatch(/template|descriptor|slots/i);
    },
  );

  it('by a descriptor that cannot be fetched gives the generated page too', async () => {
    const { site } = await siteShowing(
      {},
      { '/page': json({ note: 'hi there' }, { link: '</none>; rel=view-descriptor' }) },
    );
    expect(await site.get('/page')).toMatchObject({ status: 200, text: expect.stringContaining('hi there') });
  });

  it.each([
    { ...MISSING, transform: {} },
    { ...LEAF, transform: { $mapper: 'none' } },
    { ...LEAF, transform: 'bad' },
  ])('with a transform, as %j, gives 502 and no data', async (view) => {
    const page = await (await siteShowing(view)).site.get('/page');
    expect(page.status).toBe(502);
    expect(page.text).not.toContain('Ada');
  });

  it('uses its own fallback first', async () => {
    expect((await (await siteShowing({ ...MISSING, 'x-fallback': LEAF })).site.fragment('/page')).text).toBe(
      'Ada',
    );
  });
});
