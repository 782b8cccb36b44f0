import { describe, expect, it } from 'vitest';
import { htmxIdle, useBrowser } from '../support/browser.js';
import { MODES } from '../support/modes.js';
import { describeWith } from '../support/needs.js';
import { json, reply, startApi, startViewgate } from '../support/servers.js';

const PATIENT = { timeout: 15_000 };

describeWith('chromium', 'htmx in a browser', () => {
  const open = useBrowser();

  describe.each(MODES.slice(1))('$mode', ({ mode, config }) => {
    /** Opens `/shop/x`, which `template` shows with these slots. */
    async function show(template, slots, routes = {}) {
      const data = { rows: ['a'], _view: { template: '/page', ...(slots && { slots }) } };
      const api = await startApi({ '/v1/x': data, '/page': template, '/word': 'word', ...routes });
      const site = await startViewgate({
        upstreams: { shop: { url: `${api.url}/v1`, mount: '/shop' } },
        ...config,
      });
      const page = await open(`${site.url}/shop/x`);
      await htmxIdle(page);
      const html = (selector) => expect.poll(() => page.innerHTML(selector), PATIENT);
      return { api, data, page, html };
    }
    const DONE = { '/v1/done': json({}, { 'view-template': '/done' }), '/done': '<h1>Done</h1>' };

    it.each([
      ['innerHTML', '<b>{{ rows | length }}</b>', '<div id="total">S</div>', ''],
      [
        'innerHTML',
        '<tr><td>{{ rows | length }}</td></tr>',
        '<table><tbody id="total">S</tbody></table>',
        '',
      ],
      ['beforeend', '<b>{{ rows | length }}</b>', '<div id="total">S</div>', '<li>a</li>'],
    ])('swaps an empty slot by %s beside %s', async (swap, total, holder, left) => {
      const { data, page, html } = await show(
        `<button hx-get="/shop/x?_slot=rows,total" hx-target="#rows" hx-swap="${swap}">Go</button>
        <ul id="rows">{% slot "rows" %}{% endslot %}</ul>${holder.replace('S', '{% slot "total" %}{% endslot %}')}`,
        { rows: { template: '/rows' }, total: { template: '/total' } },
        { '/rows': '{% for row in rows %}<li>{{ row }}</li>{% endfor %}', '/total': total },
      );
      data.rows = [];
      await page.click('button');
      await html('#total').toContain('0');
      await html('#rows').toBe(left);
    });

    it('goes back to the whole page of a pushed slot', async () => {
      const { page, html } = await show(
        `<h1>List</h1><button hx-get="/shop/x?p=2&_slot=rows" hx-target="#rows" hx-push-url="true">Go</button>
        <a href="/shop/done" hx-boost="true">On</a><div id="rows">{% slot "rows" %}{% endslot %}</div>`,
        { rows: { template: '/word' } },
        DONE,
      );
      await page.click('button');
      await page.waitForURL(/p=2/);
      await page.click('a');
      await html('main').toContain('Done');
      await page.goBack();
      await html('body').toMatch(/<h1>List.*word/s);
    });

    it.each([500, 404])("keeps a refreshing slot through its page's %i", async (status) => {
      const { api, data, html, page } = await show(
        '<div id="live">{% slot "rows" %}{% endslot %}</div>',
        { rows: { template: '/rows', 'x-refresh': 1 } },
        { '/rows': 'rows {{ rows }}' },
      );
      api.routes['/v1/x'] = json({}, {}, status);
      await page.waitForResponse((response) => response.status() === status);
      await htmxIdle(page);
      expect(await page.textContent('#live')).toBe('rows a');
      api.routes['/v1/x'] = { ...data, rows: ['b'] };
      await html('.vg-live').toBe('rows b');
    });

    it.each(['hx-post="/shop/add" hx-swap="outerHTML"', 'method="post" action="/shop/add" hx-boost="true"'])(
      'shows a refused <form %s>',
      async (attributes) => {
        const { page, html } = await show(
          `<form ${attributes}><input name="name"><button>Go</button></form>`,
          undefined,
          {
            '/v1/add': json({ title: 'Name is taken' }, {}, 422),
          },
        );
        await page.fill('input', 'Ada');
        await page.click('button');
        await html('form').toContain('Name is taken');
        expect(await page.inputValue('[name=name]')).toBe('Ada');
      },
    );

    it.each([
      [204, { 'hx-redirect': '/v1/done' }],
      [204, { 'hx-location': '/v1/done' }],
      [303, { 'hx-redirect': '/v1/done', location: '/v1/x' }],
    ])("follows the API's %i with %j after a boosted form", async (status, headers) => {
      const { page, html } = await show(
        '<form method="post" action="/shop/add" hx-boost="true"><button>Go</button></form>',
        undefined,
        { '/v1/add': reply('', headers, status), ...DONE },
      );
      await page.click('button');
      await page.waitForURL(/\/shop\/done$/);
      await html('body').toContain('Done');
    });

    it('loads a lazy slot whatever it could inherit', async () => {
      const inherited = [
        'hx-select="#results"',
        'hx-select-oob="#results"',
        'hx-replace-url="true"',
        'hx-confirm="Sure?"',
      ];
      const attributes = inherited.map((each) =>
        mode.endsWith('4') ? each.replace('=', ':inherited=') : each,
      );
      const { page, html } = await show(
        `<div ${attributes.join(' ')}><p id="results">R</p>{% slot "late" %}Loading{% endslot %}</div>`,
        { late: { template: '/word', 'x-load': 'lazy' } },
      );
      await html('.vg-live').toBe('word');
      expect(page.url()).toMatch(/\/shop\/x$/);
    });

    const OPTIONS = ['path:/v1/done target:#out', 'target:#out, path:"/v1/done"'];
    it.each(['{"path":"/v1/done","target":"#out"}', ...(mode.endsWith('4') ? OPTIONS : [])])(
      'follows HX-Location: %s',
      async (location) => {
        const { page, html } = await show(
          '<button hx-post="/shop/add">Go</button><div id="out"></div>',
          undefined,
          {
            '/v1/add': reply('', { 'hx-location': location }, 204),
            ...DONE,
          },
        );
        await page.click('button');
        await html('#out').toContain('Done');
      },
    );
  });
});
