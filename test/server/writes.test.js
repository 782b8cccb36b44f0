import { describe, expect, it } from 'vitest';
import { json, reply, startApi, startViewgate } from '../support/servers.js';

async function answering(handler, server) {
  const api = await startApi({ '*': handler, '/t': '[{{ id }}]' });
  return { api, site: await startViewgate({ server, upstreams: { api: { url: api.url, mount: '/shop' } } }) };
}

describe('the reply to a form post', () => {
  it('is rendered if it has a body', async () => {
    const { site } = await answering(json({ id: 7 }, { 'view-template': '/t', location: '/orders/7' }, 201));
    const page = await site.post('/shop/orders', { a: '1' });
    expect(page).toMatchObject({
      status: 201,
      text: expect.stringContaining('[7]'),
      headers: { 'cache-control': 'no-store' },
    });
  });

  it('is a 303 to its Location if it has none, with its cookies', async () => {
    const { site } = await answering(reply('', { location: '/orders/7', 'set-cookie': 'a=1' }, 201));
    expect(await site.post('/shop/orders', { a: '1' })).toMatchObject({
      status: 303,
      headers: { location: '/shop/orders/7', 'set-cookie': ['a=1'] },
    });
  });

  it.each([
    ['PUT', '/shop/orders?page=2', '/shop/orders?page=2'],
    ['DELETE', '/shop/orders?page=2', '/shop/orders?page=2'],
    ['DELETE', '/shop/orders/7?tab=1', '/shop/orders'],
    ['DELETE', '/shop/orders/7/edit', '/shop/orders'],
    ['DELETE', '/shop/orders/70', '/shop/orders/70'],
    ['DELETE', undefined, '/shop/orders'],
    ['PUT', undefined, '/shop/orders/7'],
    ['PUT', '//elsewhere.test/', '/shop/orders/7'],
  ])('leads back after a %s from %s to %s', async (_method, from, location) => {
    for (const handler of [reply('', {}, 204), reply('', {}, 200), json({})]) {
      const { site } = await answering(handler);
      const page = await site.post('/shop/orders/7', { _method }, from && { referer: site.url + from });
      expect(page).toMatchObject({ status: 303, headers: { location } });
    }
  });

  it('is the empty reply itself for an htmx fragment, or for a client that posted no form', async () => {
    const { site } = await answering(reply('', { 'hx-trigger': 'saved' }, 204));
    expect(await site.post('/shop/a', { a: '1' }, { 'hx-request': 'true' })).toMatchObject({
      status: 204,
      headers: { 'hx-trigger': 'saved' },
    });
    expect((await site.send('/shop/a', { method: 'DELETE' })).status).toBe(204);
    expect(
      (await site.post('/shop/a', { a: '1' }, { 'hx-request': 'true', 'hx-boosted': 'true' })).status,
    ).toBe(303);
  });

  it.each([
    [301, 303],
    [302, 303],
    [307, 307],
  ])('turns a %i into a %i', async (sent, status) => {
    const { site } = await answering(reply('', { location: '/b' }, sent));
    expect(await site.send('/shop/a', { method: 'DELETE', headers: { 'hx-request': 'true' } })).toMatchObject(
      { status, headers: { location: '/shop/b' } },
    );
  });
});

describe('a refused form', () => {
  it("does not take its upstream's credentials to the page of another", async () => {
    const [a, b] = [
      await startApi({ '*': json({ title: 'No' }, {}, 422) }),
      await startApi({ '*': { name: 'B' } }),
    ];
    const site = await startViewgate({
      upstreams: { a: { url: a.url, mount: '/a' }, b: { url: b.url, mount: '/b' } },
    });
    const headers = { cookie: 'a=hush', authorization: 'Bearer hush', referer: `${site.url}/b/page` };
    expect((await site.post('/a/orders', { n: '1' }, headers)).status).toBe(422);
    expect(b.requests).toHaveLength(1);
    expect(JSON.stringify(b.requests)).not.toContain('hush');
  });
});
