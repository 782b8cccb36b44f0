import { expect, test } from 'vitest';
import {
  collection,
  documentOf,
  formBehind,
  inQuery,
  INTEGER,
  linksOfNav,
  listOf,
  operation,
  record,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { submit } from '../../support/forms.js';
import { elements, linksIn, texts } from '../../support/generated.js';
import { visitorOf } from '../../support/sign-in.js';

const PET = record({ id: INTEGER, name: TEXT });
const REX = { id: 7, name: 'Rex' };
const listBy = (...parameters) => ({ get: operation({ gives: listOf(PET), parameters }) });

test('a list that needs only defaults is in the menu, under the name of its collection', async () => {
  const { site } = await startDescribed(
    documentOf({
      '/pet/{petId}': { get: operation({ gives: PET }) },
      '/pet/findByStatus': listBy(inQuery('status', { ...TEXT, default: 'for sale' })),
      '/vets': listBy(inQuery('size', { ...INTEGER, default: 5 }, { required: true })),
      '/cages': listBy(inQuery('room', TEXT, { required: true })),
    }),
  );
  expect(linksOfNav((await site.get('/')).text, 'Menu').slice(1)).toEqual([
    ['Pets by status', '/pet/findByStatus?status=for%20sale'],
    ['Vets', '/vets?size=5'],
  ]);
});

test("a filter keeps a required default, and a Pageable's members page and sort", async () => {
  const pageable = record({ page: { ...INTEGER, minimum: 0 }, size: INTEGER, sort: listOf(TEXT) });
  const state = inQuery('state', { enum: ['new', 'old'], default: 'new' }, { required: true });
  const { site } = await startDescribed(
    documentOf({ '/pets': listBy(inQuery('pageable', pageable, { required: true }), state) }),
    { '/pets': { content: [REX], page: { size: 1, number: 0, totalElements: 3, totalPages: 3 } } },
  );
  const { text } = await site.get('/pets?state=new');
  const form = formBehind(text, 'Filter');
  expect(linksIn(text)).toMatchObject({ Pets: '/pets?state=new', Next: '/pets?state=new&page=1' });
  expect(texts(form, 'label').at(-1)).toBe('Sort by');
  expect(elements(form, 'option').map(({ value }) => value)).toContain('name,desc');
  const fields = elements(form, 'input').map(({ name, value }) => [name, value]);
  const chosen = elements(form, 'option').find((each) => 'selected' in each).value;
  const applied = await site.get(
    `${elements(form, 'form')[0].action}?${new URLSearchParams([...fields, ['state', chosen]])}`,
  );
  expect(applied.headers.location).toBe('/pets?state=new');
});

test('a filter has its search first, its sort last, and comparisons in words', async () => {
  const labels = {
    price__gte: 'Price from',
    max_price: 'Price to',
    age_gt: 'Age above',
    created_at__lt: 'Created before',
    name__icontains: 'Name contains',
    colour__in: 'Colour is one of',
    logged_in: 'Logged in',
  };
  const order = inQuery('order', { enum: ['ASC', 'DESC'] });
  const query = [order, ...['sort', ...Object.keys(labels), 'search'].map((name) => inQuery(name))];
  const { site } = await startDescribed(documentOf({ '/pets': listBy(...query) }), { '/pets': [REX] });
  const form = formBehind((await site.get('/pets')).text, 'Filter');
  expect(texts(form, 'label')).toEqual(['Search', ...Object.values(labels), 'Sort by', 'Order']);
  expect(texts(form, 'option').slice(-2)).toEqual(['Ascending', 'Descending']);
});

test.each([
  ['/pets/7', 'Publish', 'PATCH /pets/7/publish', { status: 'published' }, 'Publish: done. Published.'],
  [
    '/pets/7',
    'Publish',
    'PATCH /pets/7/publish',
    { code: 200, type: 'x', message: 'Up' },
    'Publish: done. Up',
  ],
  ['/pets/me', 'Edit', 'PATCH /pets/me', REX, 'Pet saved.'],
  ['/settings', 'Edit', 'PATCH /settings', REX, 'Settings saved.'],
])('at %s, %s (%s) with %j says "%s"', async (page, label, request, answer, expected) => {
  const single = { get: operation({ gives: PET }), patch: operation({ takes: PET }) };
  const paths = {
    ...collection('/pets', PET),
    '/pets/{id}/publish': { patch: operation() },
    '/pets/me': single,
    '/settings': single,
  };
  const { site } = await startDescribed(documentOf(paths), { [`GET ${page}`]: REX, [request]: answer });
  const visitor = visitorOf(site);
  const { headers } = await submit(visitor, formBehind((await visitor.get(page)).text, label));
  const { text } = await visitor.get(headers.location);
  expect(elements(text, 'p').find(({ role }) => role === 'status').text).toBe(expected);
});

test('a long key is shortened in a breadcrumb', async () => {
  const paths = { ...collection('/pets', PET), '/pets/{id}/toys': listBy() };
  const { site } = await startDescribed(documentOf(paths));
  const { text } = await site.get('/pets/3f2b8c1e-7a44-4d0b-9c55-0e6f1a2b3c4d/toys');
  expect(linksOfNav(text, 'Breadcrumb').at(-1)[0]).toBe('Pet 3f2b8c1e…');
});
