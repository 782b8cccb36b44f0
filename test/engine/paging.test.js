import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { failureOf, render } from './rendering.js';

const paging = (query, args, model) =>
  JSON.parse(
    render(`{{ request | paging(${args}) | dump | safe }}`, { request: { path: '/a', query }, ...model }),
  );
const drawn = ({ links }) =>
  links
    .map((link) => `${link.followsGap ? '… ' : ''}${link.isCurrent ? `[${link.number}]` : link.number}`)
    .join(' ');

describe('the paging filter', () => {
  it.each([
    [undefined, 1],
    ['3', 3],
    ['003', 3],
    ...['', '0', '-2', '1.5', '2x', '1e3', ['2', '3']].map((asked) => [asked, 1]),
    ['9'.repeat(400), 214_748_365],
  ])('reads ?page=%j as page %d', (page, expected) => {
    expect(paging({ page }, '10')).toEqual({ page: expected, size: 10, offset: (expected - 1) * 10 });
  });

  it.each([
    ['1', 0, '[1]'],
    ['1', 10, '[1]'],
    ['2', 11, '1 [2]'],
    ['1', 200, '[1] 2 3 … 20'],
    ['10', 200, '1 … 8 9 [10] 11 12 … 20'],
    ['9', 25, '1 2 3'],
    ['1', '"many"', '[1]'],
  ])('links from page %s of %s items as %s', (page, total, expected) => {
    expect(drawn(paging({ page }, `10, ${total}`))).toBe(expected);
  });

  it('keeps the rest of the query, and gives the first page no number', () => {
    expect(paging({ q: 'a&b', p: '2', t: ['x', 'y'] }, '10, 30, name="p"')).toMatchObject({
      previous: '/a?q=a%26b&t=x&t=y',
      next: '/a?q=a%26b&t=x&t=y&p=3',
      last: 3,
    });
    expect(paging({ page: '9' }, '10, 5')).toMatchObject({ previous: '/a' });
    expect(Object.keys(paging({}, '10, 5'))).not.toContain('next');
  });

  it('writes links that lead to their own page with the same query, whatever that holds', () => {
    const queries = fc.dictionary(fc.string({ unit: 'grapheme' }), fc.string({ unit: 'grapheme' }));
    const template = '{{ (request | paging(5, 100)).next | safe }}';
    fc.assert(
      fc.property(queries, fc.integer({ min: 1, max: 19 }), (query, page) => {
        const url = render(template, { request: { path: '/a', query: { ...query, page: String(page) } } });
        const { pathname, searchParams } = new URL(url, 'http://site');
        expect([pathname, Object.fromEntries(searchParams)]).toEqual([
          '/a',
          { ...query, page: String(page + 1) },
        ]);
      }),
      { seed: 15, numRuns: 100 },
    );
  });

  it.each([
    ['3 | paging(10)', 'expected $request'],
    ['$request | paging', 'expected a page size'],
    ['$request | paging(0)', 'expected a page size'],
  ])('names the mistake in %s', (expression, message) => {
    expect(failureOf(`{{ ${expression} }}`).message).toContain(message);
  });
});
