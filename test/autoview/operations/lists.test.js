import { describe, expect, test } from 'vitest';
import {
  buttonsIn,
  collection,
  documentOf,
  formBehind,
  inQuery,
  INTEGER,
  listOf,
  operation,
  record,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { elements, hyperItem, linksIn, texts } from '../../support/generated.js';
import { json } from '../../support/servers.js';

const TASK = record({ id: INTEGER, title: TEXT, cost: INTEGER }, ['title']);
const ROWS = [{ id: 7, title: 'Paint', cost: 3 }];

describe('a row opens by its name', () => {
  test.each([
    ['/tasks/', '/tasks/{task_id}', { id: 7 }, '/tasks/7'],
    ['/tasks/', '/tasks/{pk}/', { id: 7 }, '/tasks/7/'],
    ['/tasks', '/tasks/{id}', { _id: 'a1' }, '/tasks/a1'],
    ['/tasks', '/tasks/{id}', { taskId: 7 }, '/tasks/7'],
    ['/tasks', '/tasks/{task}', { id: 7 }, '/tasks/7'],
    ['/tasks', '/tasks/{task_number}', { id: 900, number: 7 }, '/tasks/7'],
    ['/tasks', '/tasks/{slug}', { id: 7, slug: 'a b/c?#' }, '/tasks/a%20b%2Fc%3F%23'],
    ['/tasks.json', '/tasks/{id}.json', { id: 7 }, '/tasks/7.json'],
    ['/tasks', '/tasks/{slug}', { id: 7 }, undefined],
    ['/tasks', '/tasks/{slug}', { slug: '..' }, undefined],
    ['/tasks', '/tasks/{slug}', { slug: '../admin' }, undefined],
  ])('from %s to %s with %j', async (list, item, key, expected) => {
    const document = documentOf({ [list]: { get: operation() }, [item]: { get: operation() } });
    const { site } = await startDescribed(document, { [list]: [{ ...key, title: 'Paint' }] });
    const { status, text } = await site.get(list);
    expect([status, linksIn(text).Paint]).toEqual([200, expected]);
  });

  test('in a list that the document takes for one item', async () => {
    const task = { $ref: '#/components/schemas/Task' };
    const paths = {
      '/tasks/{id}': { get: operation({ gives: task }), delete: operation() },
      '/tasks/recent': { get: operation({ gives: task }) },
    };
    const { site } = await startDescribed(documentOf(paths, { components: { schemas: { Task: TASK } } }), {
      '/tasks/recent': ROWS,
    });
    const { text } = await site.get('/tasks/recent');
    expect([linksIn(text).Paint, buttonsIn(text)]).toEqual(['/tasks/7', []]);
  });
});

test('records that have no page are changed from their rows', async () => {
  const paths = collection('/tasks', TASK);
  delete paths['/tasks/{id}'].get;
  const { site } = await startDescribed(documentOf(paths), { '/tasks': ROWS });
  expect(buttonsIn((await site.get('/tasks')).text)).toEqual(['New', 'Edit', 'Delete']);
});

test('a row that is less than its record cannot replace it', async () => {
  const paths = collection('/tasks', TASK, { edit: 'put' });
  delete paths['/tasks/{id}'].get;
  const { site } = await startDescribed(documentOf(paths), { '/tasks': [{ id: 7, title: 'Paint' }] });
  expect(buttonsIn((await site.get('/tasks')).text)).toEqual(['New', 'Delete']);
});

test('a reply with actions of its own gets no others', async () => {
  const own = hyperItem({
    label: 'Paint',
    actions: [{ label: 'Archive', method: 'POST', href: '/archive' }],
  });
  const { site } = await startDescribed(documentOf(collection('/tasks', TASK)), { '/tasks/7': own });
  expect(buttonsIn((await site.get('/tasks/7')).text)).toEqual(['Archive']);
});

test("a choice is shown by its label, and a password's value not at all", async () => {
  const schema = record({
    state: { enum: ['in_progress', 'done'] },
    currency: { enum: ['EUR', 'GBP'] },
    level: {
      oneOf: [
        { const: 1, title: 'Low' },
        { const: 2, title: 'High' },
      ],
    },
    pin: { type: 'string', format: 'password' },
  });
  const data = [{ state: 'in_progress', currency: 'EUR', level: 2, pin: 'hunter2' }];
  const { site } = await startDescribed(
    documentOf({ '/tasks': { get: operation({ gives: listOf(schema) }) } }),
    { '/tasks': data },
  );
  const { text } = await site.get('/tasks');
  expect(texts(text, 'td')).toEqual(expect.arrayContaining(['In progress', 'EUR', 'High']));
  expect(text).not.toContain('hunter2');
});

describe('the filter', () => {
  async function filterAt(url, query) {
    const { site } = await startDescribed(documentOf(collection('/tasks', TASK, { query })), {
      '/tasks': ROWS,
    });
    const { text } = await site.get(url);
    const form = formBehind(text, 'Filter');
    const apply = async (values) => {
      const hidden = elements(form, 'input').filter(({ type }) => type === 'hidden');
      const fields = new URLSearchParams([
        ...hidden.map(({ name, value }) => [name, value]),
        ...Object.entries(values),
      ]);
      return (await site.get(`${elements(form, 'form')[0].action}?${fields}`)).headers.location;
    };
    return { form, apply };
  }

  test('begins with the query, starts again at the first page, and keeps what it does not ask for', async () => {
    const query = [inQuery('q'), inQuery('note'), inQuery('offset', INTEGER), inQuery('limit', INTEGER)];
    const { form, apply } = await filterAt('/tasks?q=door&offset=20&limit=5&x=a%20b', query);
    expect(texts(form, 'label')).toEqual(['Search', 'Note']);
    expect(elements(form, 'input').find(({ name }) => name === 'q').value).toBe('door');
    expect(await apply({ q: 'a&b', note: '' })).toBe('/tasks?limit=5&x=a%20b&q=a%26b');
  });

  test.each([
    [[inQuery('ordering')], ['id', '-id', 'title', '-title', 'cost', '-cost']],
    [
      [inQuery('_sort'), inQuery('_order')],
      ['id', 'title', 'cost', 'asc', 'desc'],
    ],
    [
      [inQuery('sort', listOf(TEXT), { description: 'As property,(asc|desc)' })],
      ['id,asc', 'id,desc', 'title,asc', 'title,desc', 'cost,asc', 'cost,desc'],
    ],
    [[inQuery('sort', { enum: ['newest', 'oldest'] })], ['newest', 'oldest']],
  ])('sorts by %j', async (query, expected) => {
    const { form } = await filterAt('/tasks', query);
    expect(texts(form, 'label')[0]).toBe('Sort by');
    expect(
      elements(form, 'option')
        .map(({ value }) => value)
        .filter(Boolean),
    ).toEqual(expected);
  });
});

test('a cursor in a header leads on, also where the rows are those of a page that was kept', async () => {
  const document = documentOf(collection('/tasks', TASK, { query: [inQuery('cursor')] }));
  const { site, api } = await startDescribed(document);
  for (const cursor of ['a', 'a', 'a', 'b']) {
    api.routes['/tasks'] = json(ROWS, { 'x-next-cursor': cursor });
    expect(linksIn((await site.get('/tasks')).text).Next).toBe(`/tasks?cursor=${cursor}`);
  }
});
