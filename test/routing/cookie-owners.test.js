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
