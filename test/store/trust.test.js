import { describe, expect, it } from 'vitest';
import { Allowlist } from '../../src/store/allowlist.js';
import { Trust } from '../../src/store/trust.js';
import { resolveIdentifier } from '../../src/vdp/identifier.js';
import { json, reply, startApi, startViewgate } from '../support/servers.js';
import { brief, layout, siteShowing } from '../support/views.js';

const inSlot = (node) => ({ template: 'local:root', slots: { a: node } });
const files = { 'templates/root.njk': layout('a') };

describe('the allowlist', () => {
  const allows = (entry, id) => {
    try {
      return resolveIdentifier(id, 'https://api.test/a', 'descriptor').some((url) =>
        new Allowlist([entry]).allows(url),
      );
    } catch {
      return false;
    }
  };

  it.each([
    ['https://cdn.test/t/card', true],
    ['HTTPS://CDN.test:443/%74/./card', true],
    ['cdn.test/t/card', true],
    ['https://cdn.test/t-evil/card', false],
    ['https://cdn.test.evil.test/t/card', false],
    ['https://cdn.test@evil.test/t/card', false],
    ['https://user@cdn.test/t/card', false],
    ['https://cdn.test:8443/t/card', false],
    ['http://cdn.test/t/card', false],
    ['https://cdn.test/t/../x', false],
    ['https://cdn.test/t/%2e%2e/x', false],
    ['https://cdn.test/t/..%2fx', false],
    ['https://cdn.test/t/..;/x', false],
    ['https://cdn.test/t\\..\\x', false],
    ['https://evil.test/?https://cdn.test/t/', false],
  ])('given %s, allows: %s', (id, expected) => {
    for (const entry of ['https://cdn.test/t/', 'https://cdn.test/t', 'cdn.test/t/'])
      expect(allows(entry, id)).toBe(expected);
  });

  it('takes plain HTTP only on loopback, unless allowHttp', () => {
    const objection = (url, allowHttp) =>
      new Trust({ aliases: {}, allow: ['http://cdn.test', 'http://localhost:8'], allowHttp }).objection(url, {
        name: 'template',
      })?.message;
    expect(objection('http://cdn.test/t', false)).toContain('allowHttp');
    expect([objection('http://cdn.test/t', true), objection('http://localhost:8/t', false)]).toEqual([
      undefined,
      undefined,
    ]);
  });

  it("is the upstream's origin by default, for templates, includes, descriptors and redirects", async () => {
    const other = await startApi({ '*': 'theirs' });
    const slots = {
      a: { template: `${other.url}/t` },
      b: { template: '/includes' },
      c: { descriptor: `${other.url}/v` },
      d: { template: '/hop' },
      e: { template: '/computed' },
    };
    const { site } = await siteShowing(
      { template: '/root', slots },
      {
        '/root': layout(...Object.keys(slots)),
        '/includes': `{% include "${other.url}/t" ignore missing %}`,
        '/computed': '{% include where %}',
        '/hop': reply('', { location: '/hop2' }, 302),
        '/hop2': reply('', { location: `${other.url}/t` }, 302),
      },
      { data: { where: `${other.url}/t` } },
    );
    expect(brief((await site.fragment('/page')).text)).toBe('[!allowlist]'.repeat(5));
    expect(other.requests).toEqual([]);
  });

  it("as configured replaces the API's own, though its descriptors are always allowed", async () => {
    const cdn = await startApi({ '*': 'cdn' });
    const view = {
      template: `${cdn.url}/ok/root`,
      slots: { a: { descriptor: '/v' }, b: { template: '/leaf' }, c: { template: `${cdn.url}/no/t` } },
    };
    cdn.routes['/ok/root'] = layout('a', 'b', 'c');
    const { site } = await siteShowing(
      view,
      { '/v': { template: `${cdn.url}/ok/t` }, '/.well-known/vdp': { trustedTemplateUrls: [cdn.url] } },
      { config: { templates: { allow: [`${cdn.url}/ok/`] } } },
    );
    expect(brief((await site.fragment('/page')).text)).toBe('[cdn][!allowlist][!allowlist]');
  });

  it("is each upstream's own, whatever another has cached", async () => {
    const a = await startApi({ '/page': { _view: inSlot({ template: '/t' }) }, '/t': 'a' });
    const b = await startApi({ '/page': { _view: inSlot({ template: `${a.url}/t` }) } });
    const site = await startViewgate(
      { upstreams: { a: { url: a.url, mount: '/a' }, b: { url: b.url, mount: '/b' } } },
      { files },
    );
    expect([(await site.fragment('/a/page')).text, brief((await site.fragment('/b/page')).text)]).toEqual([
      '[a]',
      '[!allowlist]',
    ]);
  });

  it('ends a loop of redirects', async () => {
    const { site } = await siteShowing(
      inSlot({ template: '/t' }),
      { '/t': reply('', { location: '/t' }, 302) },
      { files },
    );
    expect(brief((await site.fragment('/page')).text)).toBe('[!fetch]');
  });
});

describe('credentials', () => {
  const USER = { cookie: 'ada', authorization: 'Bearer ada' };

  it("of the user go with no template, and Viewgate's own only to their origin", async () => {
    const cdn = await startApi({ '/t': 'cdn', '/locked': reply('', {}, 401) });
    const api = await startApi({
      '/page': {
        _view: { template: '/root', slots: { a: { template: '/hop' }, b: { template: '/hop-locked' } } },
      },
      '/root': layout('a', 'b=-'),
      '/hop': reply('', { location: `${cdn.url}/t` }, 302),
      '/hop-locked': reply('', { location: `${cdn.url}/locked` }, 302),
    });
    const site = await startViewgate({
      upstreams: { api: { url: api.url, headers: { 'x-key': 'k' }, expose: 'all' } },
      templates: { allow: [api.url, cdn.url] },
    });
    expect((await site.fragment('/page', USER)).text).toBe('[cdn][-]');
    expect(api.to('/root')[0].headers['x-key']).toBe('k');
    expect(JSON.stringify(api.requests.slice(1))).not.toContain('ada');
    expect(JSON.stringify(cdn.requests)).not.toMatch(/ada|x-key/);
  });

  it('are sent when the upstream asks for them, and that answer is shared with nobody', async () => {
    const guarded = (request, response) =>
      (request.headers.cookie
        ? reply(`for ${request.headers.cookie}`, { 'cache-control': 'public, max-age=600' })
        : reply('', {}, 401))(request, response);
    const { site } = await siteShowing(
      {},
      {
        '/page': json({ _view: inSlot({ template: '/t' }) }, { 'cache-control': 'public, max-age=60' }),
        '/t': guarded,
      },
      { files },
    );
    const users = ['ada', 'bo', undefined, 'ada', 'bo', 'ada'];
    const ask = (cookie) => site.fragment('/page', cookie && { cookie });
    const pages = await Promise.all(users.map(ask));
    for (const user of users) pages.push(await ask(user));
    expect(pages.map(({ text }) => brief(text))).toEqual(
      [...users, ...users].map((user) => (user ? `[for ${user}]` : '[!fetch]')),
    );
    expect(pages[0].headers['cache-control']).toBe('private, max-age=60');
  });

  it('are not sent for the templates of a source that may not have them', async () => {
    const other = await startApi({ '/data': { _view: { template: '/t' } }, '/t': reply('', {}, 401) });
    const api = await startApi({ '/page': { _view: inSlot({ 'x-source': '/other/data' }) } });
    const site = await startViewgate(
      { upstreams: { api: { url: api.url }, other: { url: other.url, mount: '/other' } } },
      { files },
    );
    await site.get('/page', USER);
    expect(other.to('/t')).toHaveLength(1);
    expect(JSON.stringify(other.requests)).not.toContain('ada');
  });
});
