import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { held, json, reply, startApi, startViewgate } from '../support/servers.js';

/** The fragment for a body under a template. */
async function shown(body, template, type = 'application/json') {
  const api = await startApi({
    '/a': reply(body, { 'content-type': type, 'view-template': '/t' }),
    '/t': template,
  });
  return (await (await startViewgate(api)).fragment('/a')).text;
}

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

describe('replies as people really send them', () => {
  const DATA = '{\n"name": "Zoë"\n}\n';
  it.each([
    ['a UTF-8 mark', Buffer.from(`\ufeff${DATA}`), 'application/json'],
    ['UTF-16LE', utf16(DATA), 'application/json'],
    ['UTF-16BE', utf16(DATA).swap16(), 'application/json; charset=utf-8'],
    ['Latin-1', Buffer.from(DATA, 'latin1'), 'application/json; charset="ISO-8859-1"'],
    ['unlabelled Latin-1', Buffer.from(DATA, 'latin1'), 'application/json'],
    ['CRLF', DATA.replaceAll('\n', '\r\n'), 'application/json'],
    ['upper case', DATA, 'Application/JSON; Charset=UTF-8'],
    ['a +json type', DATA, 'application/vnd.shop.v2+json'],
    ['text/json', DATA, 'text/json'],
    ['an unknown charset', DATA, 'application/json; charset=utf8mb4'],
  ])('reads %s', async (_name, body, type) => {
    expect(await shown(body, '{{ name }}', type)).toBe('Zoë');
  });

  it.each([
    ['a UTF-8 mark', Buffer.from('\ufeffé\n{{ n }}'), 'text/plain'],
    ['UTF-16', utf16('é\n{{ n }}'), 'application/octet-stream'],
    ['Latin-1', Buffer.from('é\n{{ n }}', 'latin1'), 'text/html; charset=iso-8859-1'],
    ['CRLF', 'é\r\n{{ n }}', 'text/plain'],
  ])('reads a template with %s', async (_name, source, type) => {
    expect(await shown('{"n":1}', reply(source, { 'content-type': type }))).toBe('é\n1');
  });

  it('keeps the digits of a long integer', async () => {
    const template = '<a href="/o/{{ id }}">{{ id }}</a> {{ $model | json }}';
    expect(await shown('{"id": 9007199254740993}', template)).toMatch(
      /^<a href="\/o\/9007199254740993">9007199254740993<\/a> .*:9007199254740993\}$/,
    );
  });

  it.each([
    ['[1,2]', '1,2'],
    ['"text"', 'text'],
    ['0', '0'],
    ['null', ''],
    ['[]', ''],
  ])('gives a top-level %s to the template as $model', async (body, text) => {
    expect(await shown(body, '{{ $model }}')).toBe(text);
  });

  it.each(['[1,2]', '"text"', '0', 'null', '[]', ''])('makes a page of %j with no view', async (body) => {
    const api = await startApi({ '/a': reply(body, { 'content-type': 'application/json' }) });
    const { status, headers, text } = await (await startViewgate(api)).get('/a');
    expect([status, headers['viewgate-degraded']]).toEqual([200, undefined]);
    expect(text).toMatch(/^<!doctype html>/);
    expect(text).not.toMatch(/undefined|\[object/);
  });

  it('keeps data as text in every slot', async () => {
    const value = '{{ 7*7 }} $& </script> "';
    const slots = {
      a: { template: '/leaf' },
      b: [{ template: '/leaf' }, { template: '/leaf', 'x-refresh': 5 }],
    };
    const api = await startApi({
      '/a': { value, _view: { template: '/root', slots } },
      '/root': '{{ value }}{% slot "a" %}{% endslot %}{% slot "b" %}{% endslot %}',
      '/leaf': '{{ value }}',
    });
    const { text } = await (await startViewgate(api)).get('/a');
    expect(text.split('{{ 7*7 }} $&amp; &lt;/script&gt; &quot;')).toHaveLength(5);
  });

  it('takes members with special names as plain data', async () => {
    const body = '{"constructor":"a","__proto__":"b","length":"c","range":"d","_view":{"template":"/t"}}';
    expect(await shown(body, '{{ constructor }}{{ $model["__proto__"] }}{{ length }}{{ range }}')).toBe(
      'abcd',
    );
  });
});

describe('XML', () => {
  it('keeps every value as text', async () => {
    const body =
      '<?xml version="1.0"?><order id="01"><code>007</code><line>a &amp; b</line><line>&#233;</line></order>';
    const template = '{{ code }} {{ order.code }} {{ $model["@id"] }} {{ line | join("|") }}';
    expect(await shown(body, template, 'application/xml')).toBe('007 007 01 a &amp; b|é');
  });

  it('takes elements with special names as plain data', async () => {
    const body = '<a><constructor>1</constructor><__proto__>2</__proto__><toString x="3"/><prototype/></a>';
    const template =
      '{{ constructor }}{{ $model["__proto__"] }}{{ toString["@x"] }}{{ prototype is defined }}';
    expect(await shown(body, template, 'application/xml')).toBe('123true');
  });

  it('follows the encoding that the document declares', async () => {
    const body = Buffer.from('<?xml version="1.0" encoding="ISO-8859-7"?><a><b>\xe1</b></a>', 'latin1');
    expect(await shown(body, '{{ b }}', 'text/xml')).toBe('α');
  });

  it("is rendered by a Link or a route's view", async () => {
    const xml = (headers) => reply('<a><b>1</b></a>', { 'content-type': 'application/atom+xml', ...headers });
    const api = await startApi({
      '/link': xml({ link: '</v>; rel=view-descriptor' }),
      '/route': xml(),
      '/v': { template: 'local:b' },
    });
    const files = { 'templates/b.njk': '[{{ b }}]', 'views/b.json': { template: 'b' } };
    const site = await startViewgate(
      { upstreams: { api: { url: api.url } }, routes: [{ path: '/route', view: 'b.json' }] },
      { files },
    );
    expect([(await site.fragment('/link')).text, (await site.fragment('/route')).text]).toEqual([
      '[1]',
      '[1]',
    ]);
  });

  it.each([
    ['is broken', '<a><b></a>'],
    ['reads a file', '<!DOCTYPE a [<!ENTITY x SYSTEM "file:///etc/hostname">]><a><b>&x;</b></a>'],
  ])('gives the error page when it %s', async (_name, body) => {
    expect(await shown(body, '{{ b }}', 'application/xml')).toContain('502');
  });
});

describe('an API in trouble', () => {
  it("shows an RFC 9457 problem, escaped, under the API's status", async () => {
    const problem = {
      title: 'No <b>credit</b>',
      detail: 'Top up & retry',
      instance: 'http://internal.test/1',
    };
    const api = await startApi({ '/a': json(problem, { 'content-type': 'application/problem+json' }, 403) });
    const { status, text, headers } = await (await startViewgate(api)).get('/a');
    expect([status, headers['viewgate-degraded']]).toEqual([403, undefined]);
    expect(text).toContain('<h1>No &lt;b&gt;credit&lt;/b&gt;</h1>');
    expect(text).toContain('Top up &amp; retry');
    expect(text).not.toContain('internal.test');
  });

  it.each([
    ['no body', reply('', {}, 404)],
    ['a broken body', reply('{oops', { 'content-type': 'application/json' }, 404)],
  ])('shows the error page for an error with %s', async (_name, handler) => {
    const page = await (await startViewgate(await startApi({ '/a': handler }))).get('/a');
    expect(page).toMatchObject({ status: 404, text: expect.stringContaining('<h1>Not Found</h1>') });
  });

  it("uses an error's own view, never the route's, and the error page if that view fails", async () => {
    const api = await startApi({
      '/own': json({ why: 'gone' }, { 'view-template': '/t' }, 410),
      '/broken': json({ message: 'It was sold.' }, { 'view-template': '/none' }, 410),
      '/plain': json({ message: 'It was sold.' }, {}, 410),
      '/t': '[{{ why }}]',
    });
    const files = { 'views/v.json': { template: 't' }, 'templates/t.njk': 'route' };
    const site = await startViewgate(
      { upstreams: { api: { url: api.url } }, routes: [{ path: '/*', view: 'v.json' }] },
      { files },
    );
    expect(await site.fragment('/own')).toMatchObject({ status: 410, text: '[gone]' });
    for (const path of ['/broken', '/plain']) {
      expect(await site.fragment(path)).toMatchObject({
        status: 410,
        text: expect.stringContaining('<p>It was sold.</p>'),
      });
    }
  });

  it('answers 502 when it is unreachable, and names no internal URL', async () => {
    const api = await startApi();
    const site = await startViewgate(api);
    await api.close();
    const page = await site.get('/a?token=secret');
    expect(page).toMatchObject({ status: 502, headers: { 'cache-control': 'no-store' } });
    expect(page.text).not.toMatch(/127\.0\.0\.1|ECONN/);
    expect(site.logs).toContainEqual(expect.objectContaining({ cause: 'fetch', url: `${api.url}/a` }));
    const forClient = await site.get('/a', { accept: 'application/json' });
    expect([forClient.headers['content-type'], JSON.parse(forClient.text).status]).toEqual([
      expect.stringContaining('problem+json'),
      502,
    ]);
  });

  it.each([
    ['a status that HTTP lacks', json({}, {}, 700), {}, ''],
    ['broken JSON', reply('{"a":', { 'content-type': 'application/json' }), {}, ''],
    ['broken gzip', reply('{}', { 'content-type': 'application/json', 'content-encoding': 'gzip' }), {}, ''],
    ['a reply over the limit', json('x'.repeat(2000)), { replyBytes: 1000 }, 'limits.replyBytes'],
    [
      'a reply that unpacks past the limit',
      reply(gzipSync(JSON.stringify('x'.repeat(1e5))), {
        'content-type': 'application/json',
        'content-encoding': 'gzip',
      }),
      { replyBytes: 1000 },
      'limits.replyBytes',
    ],
    [
      'deep JSON',
      reply('['.repeat(1e5) + ']'.repeat(1e5), { 'content-type': 'application/json' }),
      {},
      'limits.nesting',
    ],
    [
      'deep XML',
      reply('<a>'.repeat(1e4) + '</a>'.repeat(1e4), { 'content-type': 'text/xml', 'view-template': '/t' }),
      {},
      'limits.nesting',
    ],
  ])('answers 502 for %s', async (_name, handler, limits, named) => {
    const api = await startApi({ '/a': handler });
    const site = await startViewgate({ upstreams: { api: { url: api.url } }, limits });
    expect(await site.get('/a')).toMatchObject({ status: 502, text: expect.stringContaining(named) });
  });

  it.each([
    ['never answers', held(json({}))],
    [
      'stops halfway',
      (_request, response) => response.writeHead(200, { 'content-type': 'application/json' }).write('{'),
    ],
  ])('answers 504 when it %s', async (_name, handler) => {
    const api = await startApi({ '/a': handler });
    const site = await startViewgate({ upstreams: { api: { url: api.url, timeoutMs: 100 } } });
    expect((await site.get('/a')).status).toBe(504);
  });

  it('stops calling it after failures in a row, and recovers unaided', async () => {
    const api = await startApi({ '/a': json({}, {}, 502) });
    const site = await startViewgate({
      upstreams: { api: { url: api.url } },
      breaker: { failures: 3, resetMs: 1000 },
    });
    for (let turn = 0; turn < 3; turn++) await site.get('/a');
    api.routes['/a'] = {};
    expect(await site.get('/a')).toMatchObject({ status: 502, headers: { 'retry-after': '1' } });
    expect(api.requests).toHaveLength(3);
    await expect.poll(async () => (await site.get('/a')).status, { timeout: 10_000 }).toBe(200);
    expect((await site.get('/a')).status).toBe(200);
    expect(site.logs.map(({ msg }) => msg)).toEqual(
      expect.arrayContaining(['circuit breaker opened', 'circuit breaker closed']),
    );
  });

  it('keeps calling one that answers with errors of its own', async () => {
    const api = await startApi({ '/a': json({}, {}, 500), '/b': json({}, { 'retry-after': '1' }, 503) });
    const site = await startViewgate({ upstreams: { api: { url: api.url } }, breaker: { failures: 2 } });
    for (const path of ['/a', '/a', '/a', '/b', '/b', '/b']) await site.get(path);
    expect(api.requests).toHaveLength(6);
  });
});
