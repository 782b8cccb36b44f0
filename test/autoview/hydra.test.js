import { describe, expect, it } from 'vitest';
import { elements, linksIn, pageFor, texts } from '../support/generated.js';
import { json } from '../support/servers.js';

const book = (id) => ({
  '@id': `/v1/books/${id}`,
  '@type': 'Book',
  id,
  title: `Volume ${id}`,
  author: { '@id': '/v1/authors/1', '@type': 'Author', name: 'Ada', country: '/v1/countries/gb' },
  shelf: '/v1/shelves/4',
  filePath: '/v1/scans/1',
});
const collection = (prefix, query = '') => ({
  '@context': '/v1/contexts/Book',
  '@id': '/v1/page',
  '@type': `${prefix}Collection`,
  [`${prefix}totalItems`]: 41,
  [`${prefix}member`]: [book(1), book(2)],
  [`${prefix}view`]: {
    '@id': `/v1/page?${query}page=1`,
    '@type': `${prefix}PartialCollectionView`,
    [`${prefix}first`]: `/v1/page?${query}page=1`,
    [`${prefix}next`]: `/v1/page?${query}page=2`,
    [`${prefix}last`]: `/v1/page?${query}page=21`,
  },
  [`${prefix}search`]: {
    '@type': `${prefix}IriTemplate`,
    [`${prefix}template`]: '/v1/page{?title,title[],order[title],tags[],price[gte]}',
    [`${prefix}mapping`]: [
      { '@type': 'IriTemplateMapping', variable: 'title', property: 'title', required: false },
    ],
  },
});

/** Sends the page's form as a browser would, with `typed` by label. */
async function search({ site, text }, typed) {
  const labels = new Map(elements(text, 'label').map((label) => [label.for, label.text]));
  const controls = elements(text, 'input', 'select').filter(({ name }) => name);
  const fields = controls.map(({ id, name, value = '', 'aria-label': label }) => [
    name,
    typed[labels.get(id) ?? label] ?? value,
  ]);
  const [{ action }] = elements(text, 'form');
  return (await site.get(`${action}?${new URLSearchParams(fields)}`)).headers.location;
}

describe('Hydra', () => {
  it.each(['hydra:', ''])('has a collection as a table, with the prefix "%s"', async (prefix) => {
    const { text } = await pageFor(collection(prefix));
    expect(texts(text, 'h1', 'h2', 'th')).toEqual(['Page', 'Title', 'ID', 'Author', 'Shelf', 'File path']);
    expect(linksIn(text)).toEqual({
      'Volume 1': '/app/books/1',
      'Volume 2': '/app/books/2',
      Ada: '/app/authors/1',
      '/app/shelves/4': '/app/shelves/4',
      Cancel: '/app/page',
      Next: '/app/page?page=2',
      Last: '/app/page?page=21',
    });
    expect(texts(text, 'main')[0]).toContain('41');
  });

  it('has a search form, filled in from the view', async () => {
    const { text } = await pageFor(collection('hydra:', 'order%5Btitle%5D=desc&price%5Bgte%5D=5&'));
    expect(texts(text, 'label', 'legend')).toEqual(['Title', 'Sort by title', 'Tags', 'Price at least']);
    expect(elements(text, 'option').filter((each) => 'selected' in each)).toMatchObject([{ value: 'desc' }]);
    expect(elements(text, 'input').at(-1).value).toBe('5');
  });

  it('searches with only what was filled in', async () => {
    const page = await pageFor(collection(''));
    expect(await search(page, { Title: 'a b', 'Sort by title': 'asc', Tags: 'x' })).toBe(
      '/app/page?title=a+b&order%5Btitle%5D=asc&tags%5B%5D=x',
    );
  });

  it('has a resource with its IRIs as links, and no keywords', async () => {
    const { text } = await pageFor({ '@context': '/v1/contexts/Book', ...book(1) });
    expect(texts(text, 'h1', 'h2')).toEqual(['Volume 1', 'Author']);
    expect(texts(text, 'dt')).toEqual(['ID', 'Title', 'Shelf', 'File path', 'URL', 'Name', 'Country']);
    expect(Object.values(linksIn(text))).toEqual(['/app/shelves/4', '/app/authors/1', '/app/countries/gb']);
  });

  it('has the entry point as links', async () => {
    const { text } = await pageFor({
      '@context': '/v1/contexts/Entrypoint',
      '@id': '/v1',
      '@type': 'Entrypoint',
      book: '/v1/books',
    });
    expect([texts(text, 'h1', 'dt'), linksIn(text)]).toEqual([['Page'], { Book: '/app/books' }]);
  });

  it.each([[[book(1)]], [[]]])(
    'searches only by what a profile shows, and hides the total',
    async (member) => {
      const search = {
        template: '/v1/page{?q,title,order[title],price[gte],order[price],exists[pin],author.pin}',
      };
      const { text } = await pageFor(
        json({ ...collection(''), totalItems: 935, member, search }, { link: '</v1/pod>; rel=profile' }),
        { '/v1/pod': { book: { title: {}, author: {}, price: { render: 'none' } }, author: { name: {} } } },
      );
      expect(texts(text, 'label')).toEqual(['Q', 'Title', 'Sort by title']);
      expect(text).not.toMatch(/price|\bpin\b|935/i);
    },
  );

  it('does not link to an address that a profile hides', async () => {
    const { text } = await pageFor(json(collection(''), { link: '</v1/pod>; rel=profile' }), {
      '/v1/pod': { book: { title: {}, '@id': { render: 'none' } } },
    });
    expect([text.includes('Volume 1'), text.includes('books/1')]).toEqual([true, false]);
  });

  it('shows only what a profile lists', async () => {
    const pod = { book: { title: { prompt: 'Book' }, shelf: {} }, author: { name: {} } };
    const { text } = await pageFor(json(collection(''), { link: '</v1/pod>; rel=profile' }), {
      '/v1/pod': pod,
    });
    expect(texts(text, 'td').slice(0, 2)).toEqual(['Volume 1', '/v1/shelves/4']);
    expect(text).not.toMatch(/\bAda\b|scans|countries/);
  });
});

it('JSON:API and JSON-LD are asked for after plain JSON and XML', async () => {
  const { api } = await pageFor({});
  const { accept } = api.requests.find(({ url }) => url === '/v1/page').headers;
  const quality = (type) => Number(accept.split(`${type};q=`)[1].split(',')[0]);
  for (const type of ['application/vnd.api+json', 'application/ld+json']) {
    expect(quality(type)).toBeLessThan(Math.min(quality('application/json'), quality('application/xml')));
    expect(quality(type)).toBeGreaterThan(quality('*/*'));
  }
});
