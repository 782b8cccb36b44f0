import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { elements, linksIn, pageFor, startMounted, texts } from '../support/generated.js';
import { json, reply } from '../support/servers.js';

const raw = (body) => reply(body, { 'content-type': 'application/json' });

describe('plain JSON', () => {
  it.each([
    ['"Hello"', 'Hello'],
    ['0', '0'],
    ['false', 'No'],
    ['[1, "b"]', '1b'],
    ['[]', 'There is nothing here yet.'],
    ['null', 'There is nothing here yet.'],
    ['{}', 'There is nothing to show.'],
    ['', 'There is nothing to show.'],
  ])('%j makes a page', async (body, said) => {
    const { status, text } = await pageFor(raw(body));
    expect([status, texts(text, 'main')[0].replace(/^Page\s+/, '')]).toEqual([200, said]);
  });

  it('keeps long integers, document order, and members of any name', async () => {
    const body = '{"2024":9007199254740993,"2023":2,"__proto__":3,"constructor":4,"length":5,"homeURL":6}';
    const { text } = await pageFor(raw(body));
    expect(texts(text, 'dt')).toEqual(['2024', '2023', 'Proto', 'Constructor', 'Length', 'Home URL']);
    expect(texts(text, 'dd')).toEqual(['9007199254740993', '2', '3', '4', '5', '6']);
  });

  it('has sections for objects, and links through Viewgate for URLs on an upstream', async () => {
    const { api, site } = await startMounted({});
    api.routes['/v1/orders/7'] = {
      buyer: { name: 'Ada', url: `${api.url}/v1/u/1` },
      site: 'https://example.com/',
      dir: '/etc',
    };
    const { text } = await site.get('/app/orders/7');
    expect(texts(text, 'h1', 'h2')).toEqual(['Orders 7', 'Buyer']);
    expect(linksIn(text)).toEqual({ '/app/u/1': '/app/u/1', 'https://example.com/': 'https://example.com/' });
  });

  it('pages a list by its envelope, or by its headers', async () => {
    const wrapped = await pageFor({
      count: 9,
      next: '/v1/page?p=2',
      previous: null,
      results: [{ a: 1 }, { b: 2 }],
    });
    expect([texts(wrapped.text, 'td'), linksIn(wrapped.text)]).toEqual([
      ['1', '', '', '2'],
      { Next: '/app/page?p=2' },
    ]);
    const bare = await pageFor(
      json([{ a: 1 }], { link: '<?p=9>; rel=last, <?p=2>; rel=next', 'x-total-count': '90' }),
    );
    expect(Object.keys(linksIn(bare.text))).toEqual(['Next', 'Last']);
    expect(bare.text).toContain('Total 90');
  });

  it('shows what is nested very deeply', async () => {
    const { headers, text } = await pageFor(raw(`${'{"a":['.repeat(90)}"bottom"${']}'.repeat(90)}`));
    expect([headers['viewgate-degraded'], text.includes('bottom')]).toEqual([undefined, true]);
  });

  it('never fails, whatever the members of any format hold', async () => {
    const words =
      'label items links actions properties parameters components options operators orders value name type rel href ' +
      'template render transclude filter sort select hidden multiple method GET class entities fields _links ' +
      '_embedded _templates @odata.nextLink self details next id date created # {?a} {';
    const word = fc.constantFrom(...words.split(' '));
    const { node } = fc.letrec((tie) => ({
      any: fc.oneof(
        { maxDepth: 5 },
        word,
        fc.constantFrom(null, true, 1, ''),
        tie('node'),
        fc.array(tie('node'), { maxLength: 3 }),
      ),
      node: fc.dictionary(word, tie('any'), { maxKeys: 8, noNullPrototype: true }),
    }));
    const type = fc.constantFrom('json', 'vnd.hyper-item+json', 'vnd.siren+json');
    const { api, site } = await startMounted({});
    const isShown = async (data, subtype) => {
      api.routes['/v1/page'] = json(data, { 'content-type': `application/${subtype}` });
      expect((await site.get('/app/page')).status).toBe(200);
    };
    await fc.assert(fc.asyncProperty(node, type, isShown), { seed: 4, numRuns: 200 });
  });
});

describe('other hypermedia', () => {
  it('HAL has its links, embedded lists and forms', async () => {
    const { text } = await pageFor({
      name: 'Depot',
      size: 3,
      _links: {
        self: { href: '/v1/page' },
        curies: [{ name: 'x', href: '/v1/rels/{rel}', templated: true }],
        'x:all-vans': { href: '/v1/vans{?page,size}', templated: true },
        find: { href: '/v1/vans/{plate}', templated: true },
      },
      _embedded: { vans: [{ plate: 'AB1', _links: { self: { href: '/v1/vans/1' } } }] },
      _templates: {
        default: { method: 'put', properties: [{ name: 'name', regex: '.+' }, { name: 'size' }] },
      },
    });
    expect(linksIn(text)).toMatchObject({ 'All vans': '/app/vans', AB1: '/app/vans/1' });
    expect(texts(text, 'summary')).toEqual(['Save', 'Find']);
    expect(elements(text, 'input').filter(({ type }) => type !== 'hidden')).toMatchObject([
      { name: 'name', value: 'Depot', pattern: '.+' },
      { name: 'size:number', value: '3' },
      { name: 'plate', required: '' },
    ]);
  });

  it('Siren has its entities, also those that carry their properties flat', async () => {
    const { api, site } = await startMounted({});
    const entity = (id) => ({ class: ['task'], rel: ['item'], href: `//127.0.0.1:${api.port}/v1/t/${id}` });
    api.routes['/v1/page'] = {
      class: ['task'],
      entities: [
        { ...entity(1), title: 'Sweep', done: true },
        { ...entity(2), properties: { title: 'Mop', done: false } },
      ],
      actions: [
        { name: 'add-user', method: 'POST', href: '/v1/u', fields: [{ name: 'password', type: 'text' }] },
      ],
    };
    const { text } = await site.get('/app/page');
    expect(texts(text, 'td')).toEqual(['Sweep', 'Yes', 'Mop', 'No']);
    expect(linksIn(text)).toMatchObject({ Sweep: '/app/t/1', Mop: '/app/t/2' });
    expect(elements(text, 'input').at(-1).type).toBe('password');
  });

  it('OData has its rows, count and next link, and no annotations', async () => {
    const { text } = await pageFor({
      '@odata.context': '/v1/$metadata#Trips',
      '@odata.count': 41,
      '@odata.nextLink': 'page?$skip=1',
      value: [{ '@odata.etag': 'W/1', Budget: 300 }],
    });
    expect(texts(text, 'h1', 'span', 'th', 'td')).toEqual(['Trips', '1–1 of 41', 'Budget', '300']);
    expect(linksIn(text)).toEqual({ Next: '/app/page?$skip=1', Last: '/app/page?$skip=40' });
  });
});

it('JSON:API and JSON-LD are asked for only where a page has no template', async () => {
  const { api, site } = await startMounted(
    { '*': {} },
    { routes: [{ path: '/app/own', template: 'own' }], files: { 'templates/own.njk': 'Own' } },
  );
  await site.get('/app/any');
  await site.get('/app/own');
  expect(api.requests.map(({ headers }) => /vnd\.api\+json.*ld\+json/.test(headers.accept))).toEqual([
    true,
    false,
  ]);
});
