import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Api } from '../../src/openapi/api.js';
import { keySegment } from '../../src/openapi/keys.js';
import { singular } from '../../src/openapi/nouns.js';
import { pathFor } from '../../src/openapi/resources.js';

const apiWith = (paths) =>
  new Api(
    { serverPaths: [], operations: paths.map((path) => ({ method: 'GET', path, inputs: [], bodies: [] })) },
    '',
  );
const templateAt = (api, path) => api.find(path)?.spot.resource.operations.get('GET').path;

test.each([
  ['/books/recent/', '/books/recent/'],
  ['/books/7', '/books/{id}/'],
  ['/books/recent/pages?x=1', '/books/{id}/pages'],
  ['/books/7:lend', '/books/{id}:lend'],
  ['/books/%7B%7D', '/books/{id}/'],
  ['/books', undefined],
  ['/books//pages', undefined],
])('%s is %s', (path, expected) => {
  expect(
    templateAt(apiWith(['/books/{id}/', '/books/{id}:lend', '/books/{id}/pages', '/books/recent/']), path),
  ).toBe(expected);
});

test('any key stays in its segment, and leads back to its item', () => {
  const api = apiWith(['/a/{key}/b']);
  const [operation] = api.description.operations;
  const pieces = fc.oneof(
    fc.constantFrom('.', '..', '/', '\\', '%2e', '?', '#', '{', ';'),
    fc.string({ unit: 'grapheme', maxLength: 2 }),
  );
  fc.assert(
    fc.property(fc.array(pieces, { maxLength: 4 }), (parts) => {
      const segment = keySegment(parts.join(''));
      fc.pre(segment !== undefined);
      const { pathname } = new URL(pathFor(operation, ['a', segment]), 'http://api');
      expect(api.find(pathname).spot.segments.map(decodeURIComponent)).toEqual(['a', parts.join(''), 'b']);
    }),
    { seed: 16, numRuns: 500 },
  );
});

test('a collection is named by one of its things', () => {
  const words =
    'tasks categories addresses statuses boxes batches warehouses people status analysis movies menus';
  expect(words.split(' ').map(singular).join(' ')).toBe(
    'task category address status box batch warehouse person status analysis movie menu',
  );
});
