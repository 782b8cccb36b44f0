import { describe, expect, it } from 'vitest';
import { elements, pageFor, startMounted, texts } from '../support/generated.js';
import { json, startApi, startViewgate } from '../support/servers.js';

const ROWS = [
  { id: 'p-17', name: 'Fern' },
  { id: 'p-18', name: 'Moss' },
];
const NOTHING = 'There is nothing here yet.';
const badges = (html) =>
  elements(html, 'span')
    .filter((each) => each.class === 'vg-badge')
    .map(({ text }) => text);
const paging = (html) =>
  Object.fromEntries(
    elements(html, 'a')
      .filter(({ rel }) => rel)
      .map(({ rel, href }) => [rel, href]),
  );

async function pageAt(query, body, config) {
  const { site } = await startMounted({ '/v1/page': body }, config);
  return (await site.get(`/app/page${query}`)).text;
}

describe('a list in an envelope', () => {
  it.each([
    [{ items: ROWS, total: 35, skip: 10, limit: 2 }, 'Page', ['11–12 of 35']],
    [{ count: 9, next: '?page=2', previous: null, results: ROWS }, 'Page', ['1–2 of 9']],
    [{ data: ROWS, meta: { pagination: { page: 2, pageSize: 2, total: 9 } } }, 'Page', ['3–4 of 9']],
    [{ code: 0, message: 'OK', data: { list: ROWS, total: 9 } }, 'Page', ['Total 9']],
    [{ plants: ROWS, plantsCount: 9 }, 'Plants', ['Total 9']],
    [
      { _embedded: { plants: ROWS }, page: { size: 2, totalElements: 9, totalPages: 5, number: 1 } },
      'Plants',
      ['3–4 of 9'],
    ],
    [{ object: 'list', url: '/v1/page', has_more: true, data: ROWS }, 'Page', ['1–2']],
    [{ kind: 'PodList', apiVersion: 'v1', metadata: { resourceVersion: '7' }, items: ROWS }, 'Page', []],
    [
      {
        result: ROWS,
        success: true,
        errors: [],
        messages: [],
        result_info: { page: 1, per_page: 2, count: 2, total_count: 9 },
      },
      'Page',
      ['1–2 of 9'],
    ],
  ])('is the page, without its bookkeeping: %j', async (body, heading, said) => {
    const text = await pageAt('', body);
    expect([texts(text, 'h1', 'h2', 'dt'), badges(text)]).toEqual([[heading], said]);
    expect(texts(text, 'td')).toContain('Moss');
  });

  it.each([
    { count: 0, next: null, previous: null, results: [] },
    { data: [] },
    { data: null, total: 0 },
    { page: { size: 20, totalElements: 0, totalPages: 0, number: 0 } },
  ])('says that it is empty: %j', async (body) => {
    expect(texts(await pageAt('', body), 'h1', 'h2', 'dt', 'span', 'p')).toEqual(['Page', NOTHING]);
  });

  it('keeps the other members, and a sign of more that it cannot follow', async () => {
    const body = { results: ROWS, has_more: true, meta: { total: 9, took: 4 }, facets: { green: 2 } };
    expect(texts(await pageAt('', body), 'h2', 'dt')).toEqual(['Took', 'Has more', 'Facets', 'Green']);
    expect(texts(await pageAt('', { items: ROWS, total: 42.5 }), 'dd')).toEqual(['42.5']);
  });

  it.each([
    [{ number: 1007, lines: ROWS }, ['1007']],
    [{ from: 2019, to: 2024, data: ROWS }, ['2019', '2024']],
    [{ start: 5, end: 9, limit: 2, results: ROWS }, ['5', '9', '2']],
  ])('does not take data for bookkeeping: %j', async (body, values) => {
    expect(texts(await pageAt('', body), 'dd')).toEqual(values);
  });

  it('is a section within a record', async () => {
    const text = await pageAt('', { name: 'Bed', plants: { data: ROWS, total: 9 } });
    expect([texts(text, 'h1', 'h2', 'h3', 'dt'), badges(text)]).toEqual([
      ['Bed', 'Name', 'Plants'],
      ['Total 9'],
    ]);
  });

  it("gives its members to a type's template", async () => {
    const files = {
      'templates/viewgate/types/PodList.njk':
        '<p>{{ values.items[1].name }} {{ values.total }} {{ count }}</p>',
    };
    expect(await pageAt('', { kind: 'PodList', items: ROWS, total: 9 }, { files })).toContain('Moss 9 9');
  });
});

describe('the heading', () => {
  it.each([
    [{ customer: { name: 'Ada' }, lines: ROWS }, ['Page', 'Customer', 'Lines']],
    [{ customer: { name: 'Ada' }, items: ROWS, total: 30 }, ['Page', 'Customer', 'Items']],
    [{ id: 7, items: ROWS, total: 30 }, ['Page', 'Items']],
    [{ data: { title: 'T' }, related: ROWS }, ['T', 'Related']],
    [{ status: 'success', data: { user: { name: 'Ada' } } }, ['Ada']],
    [{ article: { title: 'T', author: { name: 'Ada' } } }, ['T', 'Author']],
    [{ settings: { dark: true } }, ['Settings']],
    [{ u123: { name: 'Ada' } }, ['Page', 'U123']],
    [{ status: 'ok', checks: { disk: true } }, ['Page', 'Checks']],
  ])('of %j is its subject', async (body, headings) => {
    expect(texts((await pageFor(body)).text, 'h1', 'h2')).toEqual(headings);
  });

  it('of a root with no name is "Home"', async () => {
    const api = await startApi({ '/': { version: 1 } });
    const site = await startViewgate({ upstreams: { api: { url: api.url } } });
    expect(texts((await site.get('/')).text, 'h1')).toEqual(['Home']);
  });

  it.each([
    [{ detail: 'Not Found' }, 1],
    [{ detail: 'Not found.' }, 1],
    [{ title: 'Not found.', detail: 'NOT FOUND' }, 1],
    [{ errors: [{ message: 'not found' }] }, 1],
    [{ detail: 'Task not found' }, 2],
  ])('of an error is not repeated: %j', async (body, times) => {
    const { text } = await pageFor(json(body, {}, 404));
    expect(texts(text, 'section')[0].match(/not found/gi)).toHaveLength(times);
  });
});

describe('paging', () => {
  it('keeps the rest of the query as it was written', async () => {
    const text = await pageAt('?q=a+b%2c&skip=2&limit=2&tag&tag=%E9', ROWS);
    expect([paging(text).next, badges(text)]).toEqual([
      '/app/page?q=a+b%2c&skip=4&limit=2&tag&tag=%E9',
      ['3–4'],
    ]);
  });

  it("does not repeat the query of a route's own call", async () => {
    const routes = [{ path: '/plants', api: '/app/page?key=withheld&skip=0&limit=2' }];
    const { site } = await startMounted({ '/v1/page': ROWS }, { routes });
    const { text } = await site.get('/plants');
    expect([text.includes('Moss'), text.includes('withheld')]).toEqual([true, false]);
  });

  it("does not repeat the query of a view's source", async () => {
    const files = {
      'views/garden.json': {
        template: 'local:garden.njk',
        slots: { list: { 'x-source': '/app/page?key=withheld&skip=0&limit=2' } },
      },
      'templates/garden.njk': '{% slot "list" %}{% endslot %}',
    };
    const routes = [{ path: '/garden', view: 'garden.json', api: false }];
    const { site } = await startMounted({ '/v1/page': ROWS }, { routes, files });
    const { text } = await site.get('/garden');
    expect([text.includes('Moss'), text.includes('withheld')]).toEqual([true, false]);
  });

  it('leads back from a page that the API refuses', async () => {
    const refusal = json({ detail: 'Invalid page.' }, {}, 404);
    expect(paging(await pageAt('?q=a+b&page=99', refusal))).toEqual({ first: '/app/page?q=a+b' });
    expect(paging(await pageAt('?q=a+b&page=1', refusal))).toEqual({});
  });

  it('is not offered for the answer to a POST', async () => {
    const { site } = await startMounted({ '/v1/page': { items: ROWS, total: 9, skip: 0, limit: 2 } });
    const { text } = await site.post('/app/page', { q: 'a' });
    expect([text.includes('Moss'), paging(text)]).toEqual([true, {}]);
  });
});

describe('paging under a profile', () => {
  const showing = (plant, upstream) => ({
    upstream,
    routes: [{ path: '/app/page', profile: 'plant.json' }],
    files: { 'views/plant.json': { plant } },
  });

  it('works, and keeps the total hidden with the rest of the envelope', async () => {
    const body = { items: ROWS, total: 935, skip: 2, limit: 2, note: 'withheld' };
    const text = await pageAt('?skip=2', body, showing({ name: {} }, { expose: 'routes' }));
    expect([texts(text, 'h1'), badges(text), Object.keys(paging(text))]).toEqual([
      ['Page'],
      ['3–4'],
      ['first', 'prev', 'next'],
    ]);
    expect(text).not.toMatch(/935|withheld|p-1[78]/);
  });

  it.each([
    { object: 'list', has_more: true, data: ROWS },
    { data: ROWS, next_cursor: 'p-18' },
    { data: ROWS, meta: { next: '?after=p-18' } },
    { data: [ROWS[0], { id: 18, name: 'Moss' }], next_cursor: btoa('{"id":18}') },
  ])('offers a cursor only if its row shows what it repeats: %j', async (body) => {
    expect(paging(await pageAt('', body, showing({ name: {} })))).toEqual({});
    expect(Object.keys(paging(await pageAt('', body, showing({ id: {}, name: {} }))))).toEqual(['next']);
  });

  it.each([
    [{ data: ROWS, next_cursor: 'withheld' }, 'next_cursor'],
    [{ data: ROWS, meta: { next_cursor: 'withheld' } }, 'meta'],
    [{ data: ROWS, meta: { next: '?token=withheld' } }, 'meta'],
  ])('offers no cursor that the profile rules out by name: %j', async (body, name) => {
    const text = await pageAt('', body, showing({ data: {}, [name]: { render: 'none' } }));
    expect([text.includes('Moss'), text.includes('withheld')]).toEqual([true, false]);
  });

  it('finds a hidden value within a binary cursor', async () => {
    const body = {
      data: [{ name: 'Moss', owner: 'ada@example.com' }],
      next_cursor: btoa('\x01\x0fada@example.com'),
    };
    expect(paging(await pageAt('', body, showing({ name: {} })))).toEqual({});
  });

  it('does not bring back links that the profile hides', async () => {
    const body = { data: ROWS, links: { next: '?token=withheld' } };
    const text = await pageAt('', body, showing({ data: {}, links: { render: 'none' } }));
    expect([text.includes('Moss'), text.includes('withheld')]).toEqual([true, false]);
  });

  it('leaves out a link that no route opens', async () => {
    const body = { data: ROWS, meta: { next: '/v1/other?page=2' } };
    expect(paging(await pageAt('', body, showing({ name: {} }, { expose: 'routes' })))).toEqual({});
  });
});

describe('the ends of a list', () => {
  const link = (pages) =>
    Object.entries(pages)
      .map(([rel, query]) => `</v1/page?${query}>; rel="${rel}"`)
      .join(', ');
  const [first, last] = ['_page=1', '_page=4'];

  it.each([
    ['', { first, next: '_page=2', last }, ['next', 'last']],
    ['?_page=2', { first, prev: first, next: '_page=3', last }, ['first', 'prev', 'next', 'last']],
    ['?_page=4', { first, prev: '_page=3', last }, ['first', 'prev']],
    ['?_page=1', { first, last: first }, []],
    ['?b=2&at=x', { first: 'at=x&b=2', next: 'at=y&b=2' }, ['next']],
    ['?at=y', { first: 'at=x', next: 'at=z' }, ['first', 'next']],
  ])('are not offered from themselves: %s', async (query, pages, rels) => {
    const text = await pageAt(
      query,
      json(ROWS, { link: link(pages), 'x-total-count': rels.length > 0 ? '8' : '2' }),
    );
    expect(Object.keys(paging(text))).toEqual(rels);
  });

  it('are offered from past the end', async () => {
    const text = await pageAt('?_page=9', json([], { link: link({ first, prev: '_page=8', last }) }));
    expect(Object.keys(paging(text))).toEqual(['first', 'prev', 'last']);
  });

  it('are both on a page with more rows than were asked for, unless a total says otherwise', async () => {
    expect(paging(await pageAt('?page=1&limit=1', ROWS))).toEqual({});
    expect(paging(await pageAt('?skip=0&limit=1', ROWS))).toEqual({});
    expect(paging(await pageAt('?skip=0&limit=1', { items: ROWS, total: 9 })).next).toContain('skip=2');
  });
});

describe('an empty list', () => {
  it.each([
    ['?q=nope', 'Nothing matches.'],
    ['?limit=5&status=open', 'Nothing matches.'],
    ['?skip=0&limit=5', NOTHING],
    ['?q=&ordering=-price&order[name]=asc', NOTHING],
  ])('at %s says "%s"', async (query, words) => {
    expect(texts(await pageAt(query, []), 'p')).toEqual([words]);
  });

  it('inside a record is not what the query is about', async () => {
    expect(await pageAt('?q=1', { name: 'Fern', notes: { items: [], total: 0 } })).not.toContain('matches');
  });

  it.each([
    ['item', '<p>{{ empty }}</p>', 'list'],
    ['words', '{% set nothing = { list: "Leer" } %}', 'Nothing matches.'],
    ['words', '{% set noMatch = "Kein Treffer" %}', 'Kein Treffer'],
  ])("is said with a site's own %s.njk", async (name, template, words) => {
    const files = { [`templates/viewgate/${name}.njk`]: template };
    expect(texts(await pageAt('?q=nope', [], { files }), 'p')).toEqual([words]);
  });
});

it('takes a total with a point for a sum of money, not for a number of rows', async () => {
  const text = await pageAt('', { items: ROWS, total: '20.00' });
  expect(texts(text, 'dd')).toContain('20.00');
  expect(badges(text)).toEqual([]);
});
