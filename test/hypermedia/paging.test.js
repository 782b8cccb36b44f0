import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toItem } from '../../src/hypermedia/convert.js';
import { subjectOf } from '../../src/hypermedia/lists/envelope.js';
import { isPagingParameter, sizeParameter, withPaging } from '../../src/hypermedia/paging.js';

const BASE = 'http://api.test/rows';
const declare = (parameters) => Object.entries(parameters).map(([name, rest]) => ({ name, ...rest }));
const rowsOf = (length, from = 0) => Array.from({ length }, (_, at) => ({ id: `r${from + at}` }));

function read(data, query = '', parameters = {}, headers = {}) {
  const whole = subjectOf(toItem(data), Object.keys(parameters).length > 0);
  const item = withPaging(whole, whole, { url: BASE + query, declared: declare(parameters), headers });
  const links = Object.fromEntries(
    item.links.map(({ rels, href }) => [rels[0].replace('previous', 'prev'), href]),
  );
  return { ...item, links, ids: item.items.map(({ properties }) => properties[0].value) };
}

/** What a server knows when it is asked for the rows from `start`. */
function cut(all, start, size) {
  const rows = all.slice(start, start + size);
  const end = start + rows.length;
  return {
    rows,
    start,
    end,
    size,
    total: all.length,
    more: end < all.length,
    pages: Math.ceil(all.length / size),
  };
}
const offset = (name) => (query) => Number(query.get(name));
const numbered = (name, base) => (query, size) => (Number(query.get(name) ?? base) - base) * size;
const token = (name) => (query) => Number(query.get(name)?.slice(4) ?? 0);
const tokenAfter = ({ more, end }) => (more ? `a+/=${end}` : null);
const afterRow = (name) => (query) => (query.has(name) ? Number(query.get(name).slice(1)) + 1 : 0);

// Where a page starts, its body, what is declared, the first query, and its headers.
const STYLES = {
  'bare, skip': [offset('skip'), (p) => p.rows, (size) => ({ skip: {}, limit: { default: size } })],
  'bare, $skip, no size': [offset('$skip'), (p) => p.rows, () => ({ $skip: {}, $top: {} })],
  'bare, page from 0': [numbered('page', 0), (p) => p.rows, () => ({ page: { minimum: 0 } })],
  'bare, page': [numbered('page', 1), (p) => p.rows, (size) => ({ page: {}, size: { default: size } })],
  'bare, in the query': [offset('skip'), (p) => p.rows, undefined, (size) => `&skip=0&limit=${size}`],
  'bare, marker': [afterRow('marker'), (p) => p.rows, (size) => ({ marker: {}, limit: { default: size } })],
  'skip and total': [
    offset('skip'),
    (p) => ({ items: p.rows, total: p.total, skip: p.start, limit: p.size }),
  ],
  'a limit of its own': [
    offset('offset'),
    (p) => ({ data: p.rows, total: p.total }),
    () => ({ offset: {}, limit: { default: 50 } }),
  ],
  'pages with a limit of their own': [
    numbered('page', 1),
    (p) => ({ data: p.rows, total: p.total }),
    () => ({ page: {}, per_page: { default: 50 } }),
  ],
  'count of this page': [
    offset('offset'),
    (p) => ({ data: p.rows, count: p.rows.length }),
    (size) => ({ offset: {}, limit: { default: size } }),
  ],
  'page and total': [numbered('page', 1), (p) => ({ users: p.rows, total: p.total }), () => ({ page: {} })],
  'page and pages': [
    numbered('page', 1),
    (p) => ({ data: p.rows, meta: { page: p.start / p.size + 1, pages: p.pages } }),
  ],
  Spring: [
    numbered('page', 0),
    (p) => ({
      content: p.rows,
      pageable: { offset: p.start },
      last: !p.more,
      totalPages: p.pages,
      totalElements: p.total,
      size: p.size,
      number: p.start / p.size,
      sort: { unsorted: true },
      first: p.start === 0,
      numberOfElements: p.rows.length,
      empty: p.rows.length === 0,
    }),
  ],
  'json-server': [
    numbered('_page', 1),
    (p) => ({
      first: 1,
      prev: p.start / p.size || null,
      next: p.more ? p.start / p.size + 2 : null,
      last: p.pages,
      pages: p.pages,
      items: p.total,
      data: p.rows,
    }),
  ],
  'Django REST framework': [
    numbered('page', 1),
    (p) => ({
      count: p.total,
      next: p.more ? `${BASE}?q=a+b%2f&q&page=${p.start / p.size + 2}` : null,
      previous:
        p.start === 0 ? null : `${BASE}?q=a+b%2f&q${p.start > p.size ? `&page=${p.start / p.size}` : ''}`,
      results: p.rows,
    }),
  ],
  Stripe: [
    afterRow('starting_after'),
    (p) => ({ object: 'list', url: '/rows', has_more: p.more, data: p.rows }),
  ],
  Kubernetes: [
    token('continue'),
    (p) => ({
      kind: 'PodList',
      apiVersion: 'v1',
      metadata: { resourceVersion: '7', continue: tokenAfter(p) ?? '' },
      items: p.rows,
    }),
  ],
  Google: [token('pageToken'), (p) => ({ files: p.rows, ...(p.more && { nextPageToken: tokenAfter(p) }) })],
  Notion: [
    token('start_cursor'),
    (p) => ({ object: 'list', results: p.rows, next_cursor: tokenAfter(p), has_more: p.more }),
    () => ({ start_cursor: {}, page_size: {} }),
  ],
  Relay: [
    token('after'),
    (p) => ({ nodes: p.rows, pageInfo: { hasNextPage: p.more, endCursor: `a+/=${p.end}` } }),
    () => ({ after: {}, first: {} }),
  ],
  'cursor in a header': [
    token('cursor'),
    (p) => p.rows,
    () => ({ cursor: {} }),
    undefined,
    (p) => ({ 'x-next-cursor': tokenAfter(p) ?? '' }),
  ],
  'Content-Range': [
    offset('offset'),
    (p) => p.rows,
    undefined,
    undefined,
    (p) => ({ 'content-range': `${p.start}-${p.end - 1}/${p.total}` }),
  ],
};

describe('following Next', () => {
  it.each(Object.entries(STYLES))(
    'visits every row once: %s',
    (_, [startOf, body, declared, ask, headers]) => {
      const walk = (length, size) => {
        const all = rowsOf(length);
        const get = (href) => {
          const { search, searchParams } = new URL(href, BASE);
          expect(search).toMatch(/^\?q=a\+b%2f&q(?:&|$)/);
          const page = cut(all, startOf(searchParams, size), size);
          return read(body(page), search, declared?.(size), headers?.(page));
        };
        const seen = [];
        for (let href = `?q=a+b%2f&q${ask?.(size) ?? ''}`, turns = 0; href; turns++) {
          expect(turns).toBeLessThanOrEqual(length + 1);
          const { ids, links, firstRow, count, properties } = get(href);
          expect([firstRow ?? seen.length + 1, count ?? `${length}`, properties]).toEqual([
            seen.length + 1,
            `${length}`,
            [],
          ]);
          if (links.last) expect(get(links.last).ids.at(-1)).toBe(all.at(-1).id);
          if (links.first) expect(get(links.first).ids[0]).toBe('r0');
          if (seen.length > 0) expect(links.first).toBeDefined();
          seen.push(...ids);
          href = links.next;
        }
        expect(seen).toEqual(all.map(({ id }) => id));
      };
      fc.assert(fc.property(fc.nat(30), fc.integer({ min: 1, max: 12 }), walk), { seed: 16, numRuns: 60 });
    },
  );
});

describe('a page of a list', () => {
  const skip = { skip: {}, limit: { default: 10 } };

  it.each([
    ['a short page', rowsOf(5), '?skip=30', skip, { first: '?skip=0', prev: '?skip=20' }, 31],
    ['past the end', [], '?skip=40', skip, { first: '?skip=0', prev: '?skip=30' }],
    [
      'far past a known end',
      { items: [], total: 35 },
      '?skip=900',
      skip,
      { first: '?skip=0', prev: '?skip=30' },
    ],
    [
      'an uneven offset',
      { items: rowsOf(10), total: 35 },
      '?skip=3',
      skip,
      { first: '?skip=0', prev: '?skip=0', next: '?skip=13', last: '?skip=33' },
      4,
    ],
    [
      'a repeated parameter',
      rowsOf(1),
      '?%73kip=1&a&skip=10',
      skip,
      { first: '?%73kip=0&a', prev: '?%73kip=0&a' },
      11,
    ],
    ['a negative offset', rowsOf(10), '?skip=-5', skip, { first: '?skip=0' }],
    ['an absurd page', [], '?page=99999999999999999999', {}, { first: '?page=1' }],
    [
      'the highest page',
      rowsOf(3),
      '?page=2',
      { page: { maximum: 2 } },
      { first: '?page=1', prev: '?page=1' },
    ],
    [
      'an offset from 1',
      rowsOf(2),
      '',
      { startIndex: { minimum: 1 }, count: { default: 2 } },
      { next: '?startIndex=3' },
      1,
    ],
    ['no names', { items: rowsOf(10), total: 35 }, '?limit=10', {}, {}],
    [
      'links with a cursor and a number',
      { next: '?page=3&after=b', items: rowsOf(2) },
      '?page=2&after=a',
      {},
      { next: '?page=3&after=b' },
      3,
    ],
    ['a range of years', rowsOf(10), '?start=2020&end=2024&limit=10', {}, {}],
    ["the API's links", { next: '/x?p=2', items: rowsOf(10) }, '', skip, { next: '/x?p=2' }],
    [
      'the last of its links',
      { count: 35, next: null, previous: '?page=3', results: rowsOf(5) },
      '?page=4',
      {},
      { first: '?page=1', prev: '?page=3' },
      31,
    ],
    [
      'going back in Stripe',
      { object: 'list', has_more: false, data: rowsOf(2) },
      '?ending_before=r2',
      {},
      { first: '?', next: '?starting_after=r1' },
    ],
    [
      'going on in Stripe',
      { object: 'list', has_more: false, data: rowsOf(2, 2) },
      '?starting_after=r1',
      {},
      { first: '?', prev: '?ending_before=r2' },
    ],
    ['a cursor that does not move', { data: rowsOf(1), next_cursor: 'a' }, '?cursor=a', {}, { first: '?' }],
    ['a cursor called page', { data: rowsOf(1), next_page: 'a' }, '', { page: {} }, { next: '?page=a' }, 1],
  ])('has the right links for %s', (_, data, query, declared, links, firstRow) => {
    const page = read(data, query, declared);
    expect([page.links, page.firstRow]).toEqual([links, firstRow]);
  });

  it('writes only whole numbers, whatever the reply and the query hold', () => {
    const value = fc.constantFrom(
      0,
      1,
      3,
      -1,
      2.5,
      1e15 - 1,
      1e300,
      10n ** 30n,
      '7',
      'x',
      '',
      null,
      true,
      [],
      {},
    );
    const members = (...names) => fc.dictionary(fc.constantFrom(...names), value, { noNullPrototype: true });
    const holds = (body, asked, usual, length) => {
      const query = `?${new URLSearchParams(asked)}`;
      const declared = Object.fromEntries(
        Object.entries(usual).map(([name, each]) => [name, { default: each }]),
      );
      const { links, firstRow = 1 } = read({ ...body, data: rowsOf(length) }, query, declared);
      expect(Number.isSafeInteger(firstRow) && firstRow > 0).toBe(true);
      for (const href of Object.values(links))
        for (const pair of href.slice(1).split('&'))
          if (!query.includes(pair)) expect(pair).toMatch(/^\w+=\d{1,16}$/);
    };
    const parameters = members('skip', 'limit', 'page');
    const body = members(
      'total',
      'count',
      'skip',
      'limit',
      'page',
      'pages',
      'number',
      'has_more',
      'next_offset',
    );
    fc.assert(fc.property(body, parameters, parameters, fc.nat(4), holds), { seed: 16, numRuns: 2000 });
  });
});

it.each([
  ['skip limit q', 'skip', 'limit'],
  ['page[number] page[size]', 'page[number]', 'page[size]'],
  ['starting_after ending_before limit', 'starting_after ending_before', 'limit'],
  ['after before first', 'after before', 'first'],
  ['after before page per_page', 'page', 'per_page'],
  ['start end limit', '', 'limit'],
  ['size colour', '', undefined],
])('among %s, the positions are %j and the size is %s', (declared, positions, size) => {
  const names = declared.split(' ');
  expect(names.filter((name) => isPagingParameter(name, names)).join(' ')).toBe(positions);
  expect(sizeParameter(names)).toBe(size);
});
