import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { startApplication } from '../support/applications.js';
import { startApi } from '../support/servers.js';

/** What the API is asked for when `api` is this address, or else the page's status. */
async function called(api, url, options = {}) {
  const routes = [{ path: '/p/:id', api, template: 't' }];
  const application = await startApplication({ '*': {} }, routes, { templates: { t: '' }, ...options });
  const { status } = await application.site.get(url);
  return application.api.requests[0]?.url ?? status;
}

describe('an address', () => {
  const PAGED =
    '/api/a{% if $request.query.feed %}/feed{% endif %}?offset={{ (($request.query.page or 1) - 1) * 10 }}';

  it.each([
    ['/api/a/{id}', '/p/7?x=1', '/a/7'],
    ['/api/a/{id}', '/p/caf%C3%A9%20%3F%2F', '/a/caf%C3%A9%20%3F%2F'],
    ['/api/a{/id}{?id}', '/p/7', '/a/7?id=7'],
    ['/api/a/{+id}', '/p/a%2Fb%3Fc', '/a/a%2Fb%3Fc'],
    ['/api/a{/$request.query.s*}', '/p/7?s=a&s=b', '/a/a,b'],
    ['/api/a?n={$request.query.n}', '/p/7?n=1%262', '/a?n=1%262'],
    ['/api/a?n={$request.query.n}', '/p/7', 400],
    ['/api/a{?$request.query*}', '/p/7?a=1&b=%26&_slot=*', '/a?a=1&b=%26'],
    ['/api/a{?$request.query*}', '/p/7?t=1&t=2', '/a?t=1&t=2'],
    ['/api/a?of=me{&$request.query*,id}', '/p/7?of=you&id=8&b=1', '/a?of=me&id=7&b=1'],
    ['/api/a{?$request.query.n,$request.params.id}', '/p/7?n=1', '/a?n=1&id=7'],
    ['/api/a{?$request.query.n}{&id}', '/p/a%2Fb', '/a?id=a%2Fb'],
    ['/api/a{?$request.query.n}&of=me', '/p/7', '/a?of=me'],
    ['/api/a?of=me{?id}', '/p/7', '/a?of=me&id=7'],
    ['/api/a{% if $request.query.n %}?n=1{% endif %}&of={{ id }}', '/p/7', '/a?of=7'],
    ['/api{% if $request.query.n %}?n=1{% endif %}&of={{ id }}', '/p/7?n=1', '/?n=1&of=7'],
    ['/api/r&d/{{ id }}?n=1', '/p/7', '/r&d/7?n=1'],
    ['/api/a/{$request.query.s}', '/p/7?s=.', 400],
    [PAGED, '/p/7', '/a?offset=0'],
    [PAGED, '/p/7?feed=1&page=3', '/a/feed?offset=20'],
    [PAGED, '/p/7?page=two', '/a'],
    ['/api/a/{{ id }}/{{ $request.params.id | upper }}', '/p/x', '/a/x/X'],
    ['/api/a/{{ id | safe }}?q={{ id | urlencode }}', '/p/a%2F%26%3C', '/a/a%2F%26%3C?q=a%2F%26%3C'],
    ['/api/a?x={{ none }}&y={{ id }}&z={{ "" }}&flag&n={{ 0 }}', '/p/7', '/a?y=7&flag&n=0'],
    ['/api/a?{% for t in ["a", "b"] %}&t={{ t }}{% endfor %}', '/p/7', '/a?t=a&t=b'],
    ['/api/a?$filter=n lt {{ id }}&b<c="é"', '/p/7', '/a?$filter=n%20lt%207&b<c="%C3%A9"'],
    ['{% set n = id * 2 %}\n/api/a\n  /{{ n }}\r\n  ?b=1 &c=2\n', '/p/7', '/a/14?b=1&c=2'],
    ['/api/a/{{ id }}#{{ id }}', '/p/7', '/a/7'],
    ['/api/a/{{ $request.query.s }}', '/p/7', 400],
    ['/api/a/{{ $request.query.s }}', '/p/7?s=', 400],
    ['/api/a/{{ $request.query.s }}', '/p/7?s=..', 400],
    ['/api/a/x{{ $request.query.s }}', '/p/7?s=.', 400],
    ['/api/a/{{ $request.query }}', '/p/7', 400],
    ['/api/a/{{ $request.query.s * 1 }}', '/p/7?s=x', 400],
    ['/api/a?q={{ id }}{{ id }}', `/p/${'x'.repeat(9000)}`, 414],
    ['{% if id == "7" %}/api/a{% endif %}', '/p/8', 404],
    ['/api/a/{{ id.constructor.constructor("return 1")() }}', '/p/7', 500],
    ['/api/a/{{ id | href }}', '/p/7', 500],
  ])('%j', async (address, url, expected) => {
    expect(await called(address, url)).toBe(expected);
  });

  it('is stopped at the render budget', async () => {
    const address = '/api/a{% for i in range(10000) %}{% for j in range(10000) %}{% endfor %}{% endfor %}';
    expect(await called(address, '/p/7', { limits: { renderMs: 20 } })).toBe(500);
  });

  it.each([
    ['/api/a/{{ $request.query.s }}', '/p/7?s=1/secret'],
    ['/api/a/{$request.query.s}', '/p/7?s=1%5Csecret'],
    ['/api/a/{id}', '/p/1%2Fsecret'],
    ['/api/a{?$request.query*}', '/p/7?_method=DELETE'],
  ])('gives a closed upstream nothing that it could read as another call: %s', async (address, url) => {
    expect(await called(address, url, { upstream: { expose: 'routes' } })).toBe(404);
  });
});

describe("a visitor's input", () => {
  const PIECES = [
    ...'/\\.?#&=;:@%+ \t\n\0{}é'.split(''),
    ...'.. %2e %2F %00 // http://evil.test admin _viewgate _slot {{1}} a 😀'.split(' '),
  ];
  const inputs = fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }).map((all) => all.join(''));
  const FORMS = [
    '/{{ a }}/x/{{ $request.query.b }}?k={{ $request.query.c }}&last=1',
    '/{{ a | safe }}/x/{{ $request.query.b | urlencode }}?k={{ $request.query.c }}&last=1',
    '/{a}/x/{$request.query.b}?k={$request.query.c}&last=1',
    '/{+a}/x{/$request.query.b*}?k={+$request.query.c}&last=1',
    '/{a}/x/{$request.query.b}{?none}&k={$request.query.c}&last=1',
    '/{{ a }}/x/{{ $request.query.b }}{% if $request.query.c %}?k={{ $request.query.c }}{% endif %}&last=1',
  ];

  function expectInPlace(url, [a, b, c]) {
    const { origin, pathname, searchParams, hash } = new URL(url, 'http://here');
    expect([origin, hash]).toEqual(['http://here', '']);
    expect(pathname.split('/').map(decodeURIComponent)).toEqual(['', a, 'x', b]);
    expect([...searchParams].filter(([, value]) => value !== '')).toEqual([
      ...(c ? [['k', c]] : []),
      ['last', '1'],
    ]);
  }

  it.each(FORMS)('never moves %s to another segment, parameter, upstream or site', async (address) => {
    const admin = await startApi({ '*': {} });
    const routes = [
      { path: '/api/:a', api: address, template: 't' },
      { path: '/context/:a', api: false, template: 't', context: { it: address } },
      { path: '/source/:a', api: false, view: 'v' },
      { path: '/redirect/:a', api: false, redirect: address },
    ];
    const { api, site } = await startApplication({ '*': {} }, routes, {
      templates: { t: '{% slot "s" %}{% endslot %}' },
      views: { v: { template: 't', slots: { s: { template: 't', 'x-source': address } } } },
      upstream: { mount: '/' },
      upstreams: { admin: { url: admin.url, mount: '/admin' } },
      log: { level: 'silent' },
    });
    const reached = new Set();
    const kinds = fc.constantFrom('api', 'context', 'source', 'redirect');
    await fc.assert(
      fc.asyncProperty(kinds, fc.tuple(inputs.filter(Boolean), inputs, inputs), async (kind, values) => {
        const [a, b, c] = values.map(encodeURIComponent);
        const { status, headers } = await site.get(`/${kind}/${a}?b=${b}&c=${c}`);
        const urls = [
          ...api.requests.splice(0).map(({ url }) => url),
          ...(headers.location ? [headers.location] : []),
        ];
        expect(status).toBeLessThan(500);
        for (const url of urls) expectInPlace(url, values);
        if (urls.length > 0) reached.add(kind);
      }),
      {
        seed: 13,
        numRuns: 300,
        examples: ['api', 'context', 'source'].map((kind) => [kind, ['admin', 'b', 'c']]),
      },
    );
    expect(reached.size).toBe(4);
    expect(admin.requests).toEqual([]);
  });
});

describe('x-source', () => {
  const page = (slots, replies = {}, template = '[{% slot "s" %}default{% endslot %}]') =>
    startApplication(
      { '/own': { id: 'a/b', next: '/api/x/y' }, '*': { n: 1 }, ...replies },
      [{ path: '/p/:k', api: '/api/own', view: 'v' }],
      {
        templates: { t: template, n: 'n={{ n }} k={{ k }}' },
        views: { v: { template: 't', slots: { s: slots } } },
      },
    );
  const SOMETIMES = '{% if $request.query.q %}/api/x{% endif %}';

  it('reads the query, the parameters, the data and the source above', async () => {
    const inner = { template: 'n', 'x-source': '/api/in/{{ id }}/{{ n }}/{{ k }}/{{ $model.id | length }}' };
    const { site, calls } = await page({
      template: 't',
      'x-source': '/api/out?q={{ $request.query.q }}',
      slots: { s: inner },
    });
    expect((await site.fragment('/p/7?q=%26')).text).toBe('[[n=1 k=]]');
    expect(calls().toSorted()).toEqual(['GET /in/a%2Fb/1/7/3', 'GET /out?q=%26', 'GET /own']);
  });

  it('is read without working out all that it could give', async () => {
    const address = `/api/${'{%if a%}x{%else%}y{%endif%}'.repeat(8)}${'{{k}}'.repeat(3000)}`;
    const { site, calls } = await page({ template: 'n', 'x-source': address });
    await site.get('/p/7');
    expect(calls()).toContain(`GET /yyyyyyyy${'7'.repeat(3000)}`);
    expect(site.gateway.site.addresses.read(address).heapBytes).toBeLessThan(256 * address.length);
  });

  it('still takes a whole path from data', async () => {
    const { site, calls } = await page({ template: 'n', 'x-source': '{+next}' });
    await site.get('/p/7');
    expect(calls()).toContain('GET /x/y');
  });

  it('lets a parameter choose the mount where none is written', async () => {
    const { site, calls } = await page({ template: 'n', 'x-source': '/{k}/status' });
    await site.get('/p/api');
    expect(calls()).toContain('GET /status');
  });

  it.each([
    [{ template: 'n' }, '[n= k=7]'],
    [{}, '[default]'],
    [{ template: 'viewgate/item' }, '[default]'],
    [{ 'x-load': 'stream' }, '[default]'],
    [{ 'x-refresh': 5 }, '>default</div>]'],
  ])('that comes out empty is no call and no failure: %j', async (node, shown) => {
    const { site, calls } = await page({ ...node, 'x-source': SOMETIMES });
    const [whole, slot] = [await site.get('/p/7'), await site.fragment('/p/7?_slot=s')];
    expect(whole.text).toContain(shown);
    expect(slot.text).toBe(node.template === 'n' ? 'n= k=7' : 'default');
    expect([whole.headers['viewgate-degraded'], slot.headers['viewgate-degraded']]).toEqual([
      undefined,
      undefined,
    ]);
    expect(calls()).toEqual(['GET /own', 'GET /own']);
  });

  it.each(['/api/{{ n', '/api/{% include "t" %}', '/{{ k }}/x'])(
    'fails only its slot as %s',
    async (address) => {
      const { site, calls } = await page({ template: 'n', 'x-source': address });
      const { text, headers } = await site.fragment('/p/api');
      expect([text, headers['viewgate-degraded'], calls()]).toEqual(['[default]', '1', ['GET /own']]);
    },
  );
});
