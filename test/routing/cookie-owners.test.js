import { describe, expect, it } from 'vitest';
import { json, reply, startApi, startViewgate } from '../support/servers.js';

describe("the root upstream's cookie", () => {
  it("reaches neither another upstream's page, nor its sources, nor its private templates", async () => {
    const root = await startApi({ '/login': json({}, { 'set-cookie': 'sid=S; Path=/' }), '/me': {} });
    const other = await startApi({
      '/me': { _view: { template: '/t', 'x-source': '/other/more' } },
      '/more': {},
      '/t': reply('', {}, 401),
    });
    const site = await startViewgate({
      upstreams: { root: { url: root.url }, other: { url: other.url, mount: '/other' } },
    });
    const set = (await site.get('/login')).headers['set-cookie'];
    expect(set[0]).toBe('sid=S; Path=/');
    const cookie = ['theme=dark', ...set.map((line) => line.split(';')[0])].join('; ');
    await site.get('/other/me', { cookie });
    await site.get('/me', { cookie });
    const sent = (api, path) => api.to(path).at(-1).headers.cookie;
    expect(['/me', '/more', '/t'].map((path) => sent(other, path))).toEqual(Array(3).fill('theme=dark'));
    expect(sent(root, '/me')).toBe('theme=dark; sid=S');
  });
});

describe('a cookie too large for a browser', () => {
  it('leaves the companion of the one that it was to replace', async () => {
    const setting = (bytes) => json({}, { 'set-cookie': `sid = ${'x'.repeat(bytes - 3)}; Path=/` });
    const api = await startApi({ '/fits': setting(4096), '/over': setting(4097) });
    const site = await startViewgate({
      upstreams: { root: { url: api.url }, other: { url: `${api.url}/o`, mount: '/other' } },
    });
    expect((await site.get('/fits')).headers['set-cookie']).toHaveLength(2);
    expect([(await site.get('/over')).headers['set-cookie']].flat()).toHaveLength(1);
  });
});

describe('more cookies than a browser keeps', () => {
  it('are cut short, and a companion after them still counts', async () => {
    const api = await startApi({ '/login': json({}, { 'set-cookie': 'sid=S; Path=/' }), '/o/me': {} });
    const site = await startViewgate({
      upstreams: { root: { url: api.url }, other: { url: `${api.url}/o`, mount: '/other' } },
    });
    const [sid, companion] = (await site.get('/login')).headers['set-cookie'].map(
      (line) => line.split(';')[0],
    );
    await site.get('/other/me', { cookie: [sid, ...Array(9000).fill('a=1'), companion].join('; ') });
    expect(api.to('/o/me')[0].headers.cookie).toBe(Array(399).fill('a=1').join('; '));
  });
});
