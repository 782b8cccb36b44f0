import { describe, expect, it } from 'vitest';
import { json, reply, startApi } from '../support/servers.js';
import { brief, layout, siteShowing } from '../support/views.js';

const VIEW = {
  template: '/root',
  slots: {
    main: {
      template: '/main',
      slots: { stats: { template: '/stats' }, rows: { template: '/rows' }, broken: { template: '/none' } },
    },
    side: { descriptor: '/side.json' },
  },
};
const ROUTES = {
  '/root': layout('main', 'side'),
  '/main': layout('stats', 'rows', 'broken=default'),
  '/stats': 'S',
  '/rows': '<tr><td>R</td></tr>',
  '/side.json': { template: '/side', slots: { 'ünï code': { template: '/leaf' } } },
  '/side': layout('ünï code'),
};
const WHOLE = '[[S][<tr><td>R</td></tr>][default]][[Ada]]';
const HTMX_4 = { 'hx-request-type': 'partial', accept: 'text/html' };

describe('htmx requests', () => {
  it.each([
    [{}, WHOLE],
    [{ 'hx-target': 'stats' }, 'S'],
    [{ 'hx-target': 'elsewhere' }, WHOLE],
    [{ ...HTMX_4, 'hx-target': 'div#stats' }, 'S'],
    [{ ...HTMX_4, 'hx-target': 'div%23stats' }, 'S'],
    [{ ...HTMX_4, 'hx-target': `p#${encodeURIComponent('ünï code')}` }, 'Ada'],
    [{ ...HTMX_4, 'hx-target': 'main' }, WHOLE],
  ])('with %j get %s', async (headers, text) => {
    const { site } = await siteShowing(VIEW, ROUTES);
    expect((await site.fragment('/page', headers)).text).toBe(text);
  });

  it.each([
    { 'hx-request': 'true', 'hx-boosted': 'true' },
    { 'hx-request': 'true', 'hx-history-restore-request': 'true' },
    { 'hx-history-restore-request': 'true', accept: '*/*' },
    { 'hx-request': 'true', 'hx-request-type': 'full' },
  ])('with %j get the whole page', async (headers) => {
    const { site } = await siteShowing(VIEW, ROUTES);
    const { text } = await site.get('/page', { ...headers, 'hx-target': 'stats' });
    expect([text.slice(0, 9), text]).toEqual(['<!doctype', expect.stringContaining(WHOLE)]);
    expect((await site.get('/page?_slot=stats', headers)).text).toBe(text);
  });
});

describe('_slot', () => {
  it('loads and renders no other template', async () => {
    const { api, site } = await siteShowing(VIEW, ROUTES);
    expect((await site.get('/page?_slot=stats')).text).toBe('S');
    expect(api.requests.map(({ url }) => url)).toEqual(['/page', '/stats']);
  });

  it('beats HX-Target, takes an address, and is a page when a person opens it', async () => {
    const { site } = await siteShowing(VIEW, ROUTES);
    expect((await site.fragment('/page?_slot=main/stats', { 'hx-target': 'rows' })).text).toBe('S');
    expect((await site.get('/page?_slot=stats', { 'sec-fetch-dest': 'document' })).text).toMatch(
      /^<!doctype/,
    );
  });

  it.each(['nope', 'stats,nope', 'main/nope', 'main:3', 'main:0:1', 'main:00', '__proto__'])(
    'is a 404 for %s',
    async (slot) => {
      const { site } = await siteShowing(VIEW, ROUTES);
      expect((await site.fragment(`/page?_slot=${slot}`)).status).toBe(404);
    },
  );

  it("keeps the API's error, and follows the failure table", async () => {
    const { api, site } = await siteShowing(VIEW, ROUTES);
    expect(await site.fragment('/page?_slot=broken')).toMatchObject({
      text: 'default',
      headers: { 'viewgate-degraded': '1' },
    });
    api.routes['/page'] = json({ name: 'secret' }, { link: '</none>; rel=view-descriptor' });
    expect(brief((await site.fragment('/page?_slot=stats')).text)).toBe('!missing');
    api.routes['/page'] = json({ title: 'Sign in' }, {}, 401);
    expect(await site.fragment('/page?_slot=stats')).toMatchObject({
      status: 401,
      text: expect.stringContaining('Sign in'),
    });
  });

  it.each(['_slot=side,stats,rows', '_slot=side&_slot=stats&_slot=rows'])(
    'sends the further ones of %s out of band',
    async (query) => {
      const { site } = await siteShowing(VIEW, ROUTES);
      expect((await site.fragment(`/page?${query}`)).text).toBe(
        '[Ada]<div id="stats" hx-swap-oob="innerHTML">S</div>' +
          '<template><tbody id="rows" hx-swap-oob="innerHTML"><tr><td>R</td></tr></tbody></template>',
      );
    },
  );

  it("gives htmx 4, which swaps errors in, a placeholder for its page's 5xx", async () => {
    const { site } = await siteShowing(VIEW, { '/page': json({}, {}, 500) });
    const { status, text } = await site.fragment('/page?_slot=stats', HTMX_4);
    expect([status, brief(text)]).toEqual([500, '!source']);
  });

  it('renders a slot once however it is named, and no more than a few', async () => {
    const { site } = await siteShowing(VIEW, ROUTES);
    expect((await site.fragment('/page?_slot=stats,main/stats,main:0/stats')).text).toBe('S');
    expect((await site.fragment(`/page?_slot=${Array.from({ length: 17 }, (_, n) => n)}`)).status).toBe(400);
  });

  it('is a failure, not a 404, when the part that may hold it cannot be had', async () => {
    const { site } = await siteShowing(VIEW, { ...ROUTES, '/side.json': reply('', {}, 503) });
    const page = await site.fragment('/page?_slot=inner');
    expect([brief(page.text), page.headers['cache-control']]).toEqual(['!fetch', 'no-store']);
  });

  it('follows a write through its redirect', async () => {
    const { site } = await siteShowing(VIEW, {
      ...ROUTES,
      'POST /add': reply('', { location: '/page?a=1' }, 303),
    });
    const { headers } = await site.post('/add?_slot=rows,stats', { a: '1' }, { 'hx-request': 'true' });
    expect(headers.location).toBe('/page?a=1&_slot=rows%2Cstats');
  });
});

describe("the API's htmx headers", () => {
  const mounted = async (handler) => {
    const api = await startApi({ '*': handler });
    const { site } = await siteShowing(
      {},
      {},
      { config: { upstreams: { api: { url: `${api.url}/v1`, mount: '/shop' } } } },
    );
    return site;
  };

  it('pass through with their URLs mapped', async () => {
    const site = await mounted(
      json(
        {},
        {
          'hx-trigger': '{"saved":"/v1/x"}',
          'hx-push-url': '/v1/orders/7',
          'hx-replace-url': 'false',
          'hx-redirect': 'b?c=1',
          'hx-location': '{"target":"#a","path":"\\/v1\\/c"}',
        },
      ),
    );
    expect((await site.fragment('/shop/a')).headers).toMatchObject({
      'hx-trigger': '{"saved":"/v1/x"}',
      'hx-push-url': '/shop/orders/7',
      'hx-replace-url': 'false',
      'hx-redirect': '/shop/b?c=1',
      'hx-location': '{"target":"#a","path":"/shop/c"}',
    });
  });

  it.each([
    ['/v1/a?b=path:c', '/shop/a?b=path:c'],
    ['path:/v1/a target:#out', 'path:/shop/a target:#out'],
    [`select:"p path:/v1/no", 'path' : '/v1/a,b'`, 'select:"p path:/v1/no", path:"/shop/a,b"'],
    [
      '{"values":{"path":"/v1/no"},"path":"/v1/\\u00e9"}',
      '{"values":{"path":"/v1/no"},"path":"/shop/%C3%A9"}',
    ],
    ['{"path":', '{"path":'],
  ])('have the path of HX-Location: %s mapped', async (sent, mapped) => {
    const site = await mounted(json({}, { 'hx-location': sent }));
    expect((await site.fragment('/shop/a')).headers['hx-location']).toBe(mapped);
  });

  it.each([{}, { 'hx-boosted': 'true' }])(
    'gain one that moves the window to a login elsewhere (%j)',
    async (headers) => {
      const site = await mounted(
        reply('', { location: 'https://login.example/?next=1', 'set-cookie': 'state=1' }, 302),
      );
      const page = await site.fragment('/shop/a', headers);
      expect(page).toMatchObject({
        status: 200,
        headers: { 'hx-redirect': 'https://login.example/?next=1', 'set-cookie': ['state=1'] },
      });
      expect((await site.get('/shop/a')).status).toBe(302);
    },
  );
});
