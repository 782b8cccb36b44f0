import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { startApplication } from '../../support/applications.js';
import { json } from '../../support/servers.js';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const JSON_TYPE = { 'content-type': 'application/json' };
const mappers = {
  both: ({ a }) => ({ a, big: 2n ** 64n, none: undefined }),
  broken: () => Promise.resolve(),
};

const filled = (pointer) => ({ $get: pointer, 'x-nonempty': true });

/** What the API gets, or else the status. */
async function sent(body, request, { url = '/w', api = 'PUT /api/w', ...route } = {}) {
  const routes = [{ path: url.split('?')[0], api, body, redirect: '/', ...route }];
  const application = await startApplication({ '*': {} }, routes, {
    code: { mappers },
    limits: { formBytes: 1000 },
  });
  const { status } = await application.site.send(url, { method: 'POST', headers: FORM, ...request });
  const [got] = application.api.requests;
  if (got?.body.length) expect(got.headers['content-type']).toBe('application/json');
  return got ? String(got.body) : status;
}

describe("a route's body", () => {
  it.each([
    [{ post: { t: '/t', none: '/none' } }, 't=Hi&admin=1', '{"post":{"t":"Hi"}}'],
    [{ user: '' }, 'a[b]=1&n:number=10.50&_vg-page=/x&_method=PUT', '{"user":{"a":{"b":"1"},"n":10.50}}'],
    [{ a: '/a', b: '/b' }, 'a:optional=&b=', '{"a":null,"b":""}'],
    [
      { l: ['/none'], m: { $map: '/none', $to: '' }, d: { $get: '/none', $default: 1 } },
      '',
      '{"l":[null],"d":1}',
    ],
    ['', 'a:list=+x+,,y z,&b:list=&c:list=1,2&c:list=3', '{"a":["x","y z"],"b":[],"c":["1","2","3"]}'],
    [{ a: filled('/a'), b: filled('/b'), c: filled('/c') }, 'a=&b=+&c:number=0', '{"b":" ","c":0}'],
    [{ a: { ...filled('/a'), $default: null } }, 'a=', '{"a":null}'],
    ['/none', 'a=1', ''],
    [{ $mapper: 'both' }, 'a=1', '{"a":"1","big":18446744073709551616}'],
    [{ $mapper: 'broken' }, 'a=1', 500],
    ['', 'n:number=many', 400],
  ])('%j makes JSON of %j', async (body, form, expected) => {
    expect(await sent(body, { body: form })).toBe(expected);
  });

  const multipart = '--b\r\ncontent-disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n';
  it.each([
    [
      'JSON',
      { headers: JSON_TYPE, body: '\ufeff{"a":12345678901234567890.0,"b":1}' },
      '{"a":12345678901234567890.0}',
    ],
    [
      'a multipart form',
      { headers: { 'content-type': 'multipart/form-data; boundary=b' }, body: multipart },
      '{"a":"1"}',
    ],
    ["htmx's PUT", { method: 'PUT', body: 'a=1&b=1' }, '{"a":"1"}'],
    ['nothing', { headers: {} }, '{}'],
    ['broken JSON', { headers: JSON_TYPE, body: '{' }, 400],
    ['too much JSON', { headers: JSON_TYPE, body: `"${'a'.repeat(2000)}"` }, 413],
    ['text', { headers: { 'content-type': 'text/plain' }, body: '{"b":1}' }, 415],
    ['a form with no boundary', { headers: { 'content-type': 'multipart/form-data' }, body: multipart }, 415],
    ['a compressed form', { headers: { ...FORM, 'content-encoding': 'gzip' }, body: gzipSync('b=1') }, 415],
    ['compressed JSON', { headers: { ...JSON_TYPE, 'content-encoding': 'gzip' }, body: gzipSync('{}') }, 415],
  ])('lets only what it names through from %s', async (_, request, expected) => {
    expect(await sent({ a: '/a' }, request)).toBe(expected);
  });

  it.each([
    ['application/merge-patch+json', 'application/merge-patch+json'],
    ['application/json; charset=utf-7', 'application/json'],
    ['application/ld+json;charset="utf-7"', 'application/ld+json'],
    ['application/x-www-form-urlencoded+json', 'application/json'],
    ['text/xml,a+json', 'application/json'],
  ])('is read as the JSON that it is, with _encoding=%s', async (encoding, type) => {
    const routes = [{ path: '/w', api: 'PATCH /api/w', body: { a: '/a' }, redirect: '/' }];
    const { site, api } = await startApplication({ '*': {} }, routes);
    await site.post('/w', { _encoding: encoding, a: '+ACI-,+ACI-admin+ACI-:+ACI-1' });
    expect(api.requests[0].headers['content-type']).toBe(type);
  });

  it("takes the form of htmx's DELETE from the query", async () => {
    const request = { method: 'DELETE', headers: { 'hx-request': 'true' } };
    expect(await sent('', request, { url: '/w?why=old&_slot=s', api: 'DELETE /api/w' })).toBe(
      '{"why":"old"}',
    );
  });

  it('is that of the method which the form asks for, on a route with no address too', async () => {
    const route = { url: '/api/w', api: true, methods: ['PATCH'] };
    expect(await sent({ a: '/a' }, { body: '_method=PATCH&a=1&b=2' }, route)).toBe('{"a":"1"}');
  });
});

describe('a form that such a route refuses', () => {
  const form = (action) =>
    `<form method="post" action="${action}"><input name="title"><input name="tags:list"><input type="password" name="pw"></form>`;
  const TYPED = { title: 'A "B"', 'tags:list': 'x, y', pw: 'hunter22' };

  async function start(page, errors = { title: ['is taken'] }) {
    const templates = {
      editor: `<h1>Edit {{ title }}</h1>${form('/save')}`,
      'viewgate/page': `<!doctype html><nav>{{ $request.path }} {{ $request.params.id }} {{ $context.menu.n }} {{ $context.own.n }}</nav>${form('/subscribe')}{% slot "content" %}{% endslot %}`,
    };
    const write = {
      api: 'POST /api/a',
      body: { article: { title: '/title', tagList: '/tags' } },
      redirect: '/',
    };
    return startApplication(
      {
        'POST /a': json({ errors }, {}, 422),
        '/a/7': { title: 'Old' },
        '/menu': { n: 'menu' },
        '/own': { n: 'own' },
      },
      [
        { path: '/edit/:id', template: 'editor', context: { own: '/api/own' }, ...page },
        { path: '/save', ...write },
        { path: '/subscribe', ...write },
      ],
      { templates, context: { menu: '/api/menu' }, upstream: { expose: 'routes' } },
    );
  }

  it.each([false, '/api/a/{id}'])('comes back in its page and layout, with api: %s', async (api) => {
    const { site, api: server } = await start({ api });
    const { status, text } = await site.post('/save', TYPED, { referer: `${site.url}/edit/7` });
    expect(status).toBe(422);
    expect(text).toMatch(
      /^<!doctype html><nav>\/edit\/7 7 menu own<\/nav>.*<h1>Edit.*A &quot;B&quot;.*is taken.*x, y/s,
    );
    expect([text.includes('hunter22'), text.match(/<nav>/g).length, server.to('/menu').length]).toEqual([
      false,
      1,
      1,
    ]);

    const again = await site.post(
      '/save',
      { ...TYPED, '_vg-page': '/edit/7' },
      { referer: `${site.url}/save` },
    );
    expect(again.text).toContain('<h1>Edit');
  });

  it.each([{}, { 'hx-request': 'true' }])('is found in the layout too, for %j', async (headers) => {
    const { site } = await start({ api: false });
    const { text } = await site.post('/subscribe', TYPED, { referer: `${site.url}/edit/7`, ...headers });
    expect(text).toMatch(/<form method="post" action="\/subscribe">.*A &quot;B&quot;.*?<\/form>/s);
    expect(text.includes('<nav>')).toBe(!headers['hx-request']);
  });

  it('keeps the method that htmx sent it with', async () => {
    const row = (id) => `<form hx-delete="/a?id=${id}"><input name="why"></form>`;
    const { site } = await startApplication(
      { '*': json({ errors: { why: ['is odd'] } }, {}, 422) },
      [
        { path: '/a', api: 'PUT /api/a', body: '' },
        { path: '/a', api: 'DELETE /api/a', body: '' },
        { path: '/list', api: false, template: 'list' },
      ],
      { templates: { list: row(1) + row(12) } },
    );
    const from = async (page) => {
      const headers = { 'hx-request': 'true', 'hx-current-url': site.url + page };
      return (await site.send('/a?id=12&why=old', { method: 'DELETE', headers })).text;
    };
    expect(await from('/list')).toMatch(/^<form hx-delete="\/a\?id=12">.*value="old"/s);
    expect(await from('/gone')).toContain('name="_method" value="DELETE"');
  });

  it("makes none of the layout's calls for a fragment", async () => {
    const { site, calls } = await start({ api: false });
    const { text } = await site.post('/save', TYPED, { referer: `${site.url}/edit/7`, 'hx-request': 'true' });
    expect([text.slice(0, 5), calls()]).toEqual(['<form', ['POST /a']]);
  });

  it.each(['tagList', 'article.tagList', 'body.article.tagList[1]'])(
    'has a message about %s at its field',
    async (name) => {
      const { site } = await start({ api: false }, { [name]: ['is odd'] });
      const { text } = await site.post('/save', TYPED, { referer: `${site.url}/edit/7` });
      expect(text).toMatch(/<input [^>]*name="tags:list"[^>]*aria-invalid[^>]*><small[^>]*>[^<]*is odd/);
    },
  );
});
