import { createRequire } from 'node:module';
import { pino } from 'pino';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startDemoApis } from '../../src/demo/demo.js';
import { createApp } from '../../src/server/app.js';
import { axeViolations, htmxIdle, useBrowser } from '../support/browser.js';
import { describeWith } from '../support/needs.js';
import { held, json, reply, startApi, startViewgate } from '../support/servers.js';
import { layout } from '../support/views.js';

const HTMX = { 2: createRequire(import.meta.url).resolve('htmx2/dist/htmx.min.js'), 4: undefined };
const soon = (read) => expect.poll(read, { timeout: 15_000 });

/** The demo, for the enclosing `describe`. */
function useDemo(htmx) {
  const demo = {};
  let running;
  beforeAll(async () => {
    const apis = await startDemoApis({});
    apis.config.templates.htmx = htmx;
    const { fastify } = await createApp(apis.config, pino({ level: 'silent' }));
    demo.url = await fastify.listen({ host: '127.0.0.1', port: 0 });
    running = { apis, fastify };
  });
  afterAll(async () => {
    running.fastify.server.closeAllConnections();
    await Promise.all([running.fastify.close(), running.apis.close()]);
  });
  return demo;
}

describeWith('chromium', 'the demo', () => {
  const open = useBrowser();

  describe.each(Object.keys(HTMX))('under htmx %s', (version) => {
    const demo = useDemo(HTMX[version]);
    /** Opens a page and marks its window, so that a test can tell a swap from a navigation. */
    const openMarked = async (path) => {
      const page = await open(demo.url + path);
      await htmxIdle(page);
      expect(await page.evaluate(() => (globalThis.marked = globalThis.htmx.version))).toMatch(
        new RegExp(`^${version}\\.`),
      );
      return Object.assign(page, { isSameWindow: () => page.evaluate(() => 'marked' in globalThis) });
    };

    it("refreshes the dashboard's figures in place", async () => {
      const page = await openMarked('/shop/dashboard');
      const before = await page.textContent('#stat-orders');
      await soon(() => page.textContent('#stat-orders')).not.toBe(before);
      expect([
        await page.locator('.stats').count(),
        await page.locator('[hx-trigger]').count(),
        await page.isSameWindow(),
      ]).toEqual([1, 1, true]);
    });

    it('pages the catalogue by one slot, and goes back', async () => {
      const page = await openMarked('/shop/products');
      await page.click('text=Next page');
      await page.waitForSelector('text=String of hearts');
      expect([await page.locator('h1').count(), await page.isSameWindow()]).toEqual([1, true]);
      await soon(() => page.url()).toMatch(/\/shop\/products\?\$skip=5$/);
      await page.goBack();
      await page.waitForSelector('text=Snake plant');
      expect(await page.locator('.menu').count()).toBe(1);
    });

    it('shows a product in its other view', async () => {
      const page = await openMarked('/shop/products/2');
      await page.click('text=Show the compact view');
      expect(await page.textContent('#other-view .compact')).toContain('Snake plant€19.50');
    });

    it('joins three APIs, and one action updates a table and a counter', async () => {
      const page = await openMarked('/desk');
      await page.waitForSelector('text=Fiddle-leaf fig');
      await page.waitForSelector('text=Reviews are taking a break');
      expect(await page.locator('.chart rect').count()).toBe(7);
      await page.getByLabel('Ship order 4101').click();
      await page.waitForSelector('#shipped >> text=1 shipped today');
      await soon(() => page.locator('#queue > tr > td:first-child').allTextContents()).toEqual([
        '4102',
        '4103',
        '4104',
        '4105',
      ]);
      expect(await page.isSameWindow()).toBe(true);
    });

    it('swaps table rows out of band, and moves the window to a login elsewhere', async () => {
      const login = await startApi({
        '/login': reply('<h1>Elsewhere</h1>', { 'content-type': 'text/html' }),
      });
      const view = {
        template: '/root',
        slots: { total: { template: '/total' }, rows: { template: '/rows' } },
      };
      const api = await startApi({
        'GET /': { count: 0, _view: view },
        'POST /': { count: 1, _view: view },
        '/private': reply('', { location: `${login.url}/login` }, 302),
        '/root': `<p id="total">${layout('total')}</p><table><tbody id="rows">{% slot "rows" %}{% endslot %}</tbody></table>
          <button id="add" hx-post="/?_slot=total,rows" hx-target="#total">Add</button><button id="go" hx-get="/private">Go</button>`,
        '/total': 'total {{ count }}',
        '/rows': '<tr><td>row {{ count }}</td></tr>',
      });
      const site = await startViewgate({
        upstreams: { api: { url: api.url } },
        templates: { htmx: HTMX[version] },
      });
      const page = await open(site.url);
      await htmxIdle(page);
      await page.click('#add');
      await page.waitForSelector('#rows > tr > td >> text=row 1');
      await soon(() => page.innerText('#total')).toBe('total 1');
      await page.click('#go');
      await page.waitForURL(`${login.url}/login`);
    });
  });

  describe('in any browser', () => {
    const demo = useDemo();

    it.each(['light', 'dark'])(
      'has accessible pages in %s that load nothing from other hosts',
      async (colorScheme) => {
        const page = await open(demo.url, { colorScheme });
        const links = await page.locator('.example a').evaluateAll((all) => all.map(({ href }) => href));
        expect(links).toHaveLength(11);
        const requested = [];
        page.on('request', (request) => requested.push(new URL(request.url()).origin));
        for (const url of [demo.url, ...links]) {
          const response = await page.goto(url);
          expect([url, response.status(), await axeViolations(page)]).toEqual([
            url,
            url.endsWith('/404') ? 404 : 200,
            [],
          ]);
        }
        expect(new Set(requested)).toEqual(new Set([demo.url]));
      },
      120_000,
    );

    it('signs in and out without JavaScript', async () => {
      const page = await open(`${demo.url}/shop/login`, { javaScriptEnabled: false });
      const signIn = async (password) => {
        await page.fill('#password', password);
        await page.click('button');
      };
      await page.fill('#name', 'Zoë <b>');
      await signIn('wrong');
      expect([await page.textContent('[role=alert]'), await page.inputValue('#name')]).toEqual([
        expect.stringContaining('do not match'),
        'Zoë <b>',
      ]);
      await signIn('fern');
      await page.waitForURL('**/shop/dashboard');
      expect(await page.textContent('h1')).toBe('Hello, Zoë <b>');
      await page.click('text=Sign out');
      await page.waitForURL('**/shop/login');
      expect(await page.context().cookies()).toEqual([]);
    });

    it('runs the desk without JavaScript', async () => {
      const page = await open(`${demo.url}/desk`, { javaScriptEnabled: false });
      expect(await page.locator('.chart rect').count()).toBe(7);
      await page.getByLabel('Ship order 4102').click();
      await page.waitForSelector('#shipped:has-text("1 shipped today")');
      await page.click('noscript a');
      await page.waitForSelector('td:text-is("Fiddle-leaf fig")');
    });

    it('shows each kind of failure in its own slot', async () => {
      const page = await open(`${demo.url}/shop/failures`);
      const causes = await page
        .locator('[data-viewgate-error]')
        .evaluateAll((all) => all.map(({ dataset }) => dataset.viewgateError));
      expect([causes, await page.locator('.good').count(), await page.locator('.note').count()]).toEqual([
        ['allowlist', 'render'],
        3,
        5,
      ]);
    });

    it('paints what comes before a streamed slot while its source is still silent', async () => {
      const slow = held(json({ name: 'late' }));
      const view = {
        template: '/root',
        slots: { a: { template: '/leaf', 'x-source': '/slow', 'x-load': 'stream' } },
      };
      const api = await startApi({
        '/': { _view: view },
        '/root': `<h1>Early</h1>${layout('a')}`,
        '/leaf': '<p>{{ name }}</p>',
        '/slow': slow,
      });
      const site = await startViewgate({ upstreams: { api: { url: api.url, timeoutMs: 60_000 } } });
      const page = await open('about:blank');
      await page.goto(site.url, { waitUntil: 'commit' });
      await page.waitForSelector('h1');
      expect(await page.locator('p').count()).toBe(0);
      slow.release();
      await page.waitForSelector('text=late');
    });
  });
});
