import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { linksIn, pageFor, startMounted, texts } from '../support/generated.js';
import { json } from '../support/servers.js';

const jsonApi = (document, headers) =>
  json(document, { 'content-type': 'application/vnd.api+json', ...headers });
const article = (id) => ({
  type: 'articles',
  id,
  attributes: { title: `Sheds ${id}`, words: 300 },
  relationships: {
    author: { data: { type: 'people', id: '9' } },
    notes: { data: [{ type: 'notes', id: '5' }] },
    tags: { links: { self: `/v1/articles/${id}/relationships/tags`, related: `/v1/articles/${id}/tags` } },
  },
  links: { self: { href: `/v1/articles/${id}` } },
});
const included = [
  {
    type: 'people',
    id: '9',
    attributes: { firstName: 'Ada', lastName: 'King' },
    links: { self: '/v1/people/9' },
  },
  { type: 'notes', id: '5', attributes: { subject: 'Colour', body: 'Paint it green' } },
];

describe('JSON:API', () => {
  it.each([jsonApi, json])('has a resource as its subject, under either media type', async (send) => {
    const { text } = await pageFor(send({ data: article('1'), included }));
    expect(texts(text, 'h1', 'h2')).toEqual(['Sheds 1']);
    expect(texts(text, 'dt')).toEqual(['ID', 'Title', 'Words', 'Author', 'Notes', 'Subject', 'Body', 'Tags']);
    expect(linksIn(text)).toEqual({ 'Ada King': '/app/people/9', Tags: '/app/articles/1/tags' });
    // The note has no page of its own.
    expect(texts(text, 'details')).toEqual(['ColourSubjectColourBodyPaint it green']);
  });

  it('has a collection as a table, with its total and its pages', async () => {
    const links = { self: '/v1/page', prev: null, next: { href: '/v1/page?page[number]=2' } };
    const { text } = await pageFor(
      jsonApi({ data: [article('1'), article('2')], included, links, meta: { total: 41 } }),
    );
    expect(texts(text, 'h1', 'h2', 'th')).toEqual([
      'Page',
      'Title',
      'ID',
      'Words',
      'Author',
      'Notes',
      'Tags',
    ]);
    expect(texts(text, 'td').slice(0, 5)).toEqual(['Sheds 1', '1', '300', 'Ada King', 'Colour']);
    expect(linksIn(text)).toMatchObject({ 'Sheds 2': '/app/articles/2', Next: '/app/page?page[number]=2' });
    expect(texts(text, 'main')[0]).toContain('41');
  });

  it.each([
    [[], 'There is nothing here yet.'],
    [null, 'There is nothing to show.'],
  ])('says so when data is %j', async (data, said) => {
    const { text } = await pageFor(jsonApi({ jsonapi: { version: '1.1' }, data, included: [] }));
    expect(texts(text, 'p')).toEqual([said]);
  });

  it("opens API Platform's rows, whose ids are paths", async () => {
    const { text } = await pageFor({
      data: [{ type: 'Book', id: '/v1/books/3', attributes: { _id: 3, title: 'Dune' } }],
    });
    expect([texts(text, 'td'), linksIn(text)]).toEqual([['Dune', '3'], { Dune: '/app/books/3' }]);
  });

  it("does not show the API's address where an id is a URL", async () => {
    const { api, site } = await startMounted({});
    const author = { data: { type: 'people', id: `${api.url}/v1/people/9` } };
    api.routes['/v1/page'] = { data: { ...article('1'), relationships: { author } } };
    expect(texts((await site.get('/app/page')).text, 'dd').at(-1)).toBe('/app/people/9');
  });

  it('does not repeat a large included resource without end', async () => {
    const notes = { data: Array.from({ length: 2000 }, () => ({ type: 'notes', id: '5' })) };
    const large = { type: 'notes', id: '5', attributes: { body: 'x'.repeat(100_000) } };
    const { status, text } = await pageFor({
      data: { ...article('1'), relationships: { notes } },
      included: [large],
    });
    expect([status, text.length < 1_000_000]).toEqual([200, true]);
  });

  it.each([[article('1')], [[article('1'), article('2')]]])(
    'shows only what a profile lists',
    async (data) => {
      const pod = {
        article: { title: { prompt: 'Heading' }, author: { render: 'link' }, notes: {} },
        people: { id: {} },
      };
      const { text } = await pageFor(jsonApi({ data, included }, { link: '</v1/pod>; rel=profile' }), {
        '/v1/pod': pod,
      });
      expect(text).toContain('Sheds 1');
      expect(linksIn(text)).toMatchObject({ 9: '/app/people/9' });
      expect(text).not.toMatch(/\bAda\b|King|Colour|green|>300<|\/tags/);
    },
  );
});

it('JSON:API and Hydra never fail, whatever their members hold', async () => {
  const words =
    'data type id attributes relationships links self related href meta name @id @type @value hydra:view ' +
    'hydra:search template mapping next /v1/a/1 /v1/a{?b[],order[c]} {';
  const word = fc.constantFrom(...words.split(' '));
  const { any, node } = fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 4 },
      word,
      fc.constantFrom(null, true, 1, ''),
      tie('node'),
      fc.array(tie('any'), { maxLength: 3 }),
    ),
    node: fc.dictionary(word, tie('any'), { maxKeys: 6, noNullPrototype: true }),
  }));
  const resource = fc.record({ type: word, id: word, attributes: any, relationships: any, links: any });
  const resources = fc.array(resource, { maxLength: 3 });
  const document = fc.oneof(
    fc.record({ data: fc.oneof(resource, resources), included: resources, links: any, meta: any }),
    fc.record({
      'hydra:member': any,
      'hydra:view': any,
      'hydra:search': fc.oneof(node, fc.record({ template: word })),
    }),
  );
  const { api, site } = await startMounted({});
  const isShown = async (data) => {
    api.routes['/v1/page'] = jsonApi(data);
    expect((await site.get('/app/page')).status).toBe(200);
  };
  await fc.assert(fc.asyncProperty(document, isShown), { seed: 4, numRuns: 150 });
});
