import { describe, expect, test } from 'vitest';
import {
  collection,
  documentOf,
  formBehind,
  inQuery,
  INTEGER,
  listOf,
  operation,
  record,
  serving,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { submit } from '../../support/forms.js';
import { elements, linksIn, texts } from '../../support/generated.js';
import { json } from '../../support/servers.js';

const NAMED = record({ id: INTEGER, name: TEXT });
const PAGED = [inQuery('offset', INTEGER), inQuery('limit', { ...INTEGER, maximum: 100 })];
const projects = (length) => Array.from({ length }, (_, at) => ({ id: at + 1, name: `Site no. ${at + 1}` }));

function startWith({
  members = { project_id: INTEGER },
  tasks,
  count = 6,
  query = PAGED,
  target = '/projects',
  routes,
  ...config
}) {
  const paths = {
    ...collection('/tasks', record({ id: INTEGER, title: TEXT, ...members })),
    ...collection(target, NAMED, { query }),
  };
  const data = { ...serving('/tasks', tasks), ...serving(target, projects(count), { most: 100 }), ...routes };
  return startDescribed(documentOf(paths), data, config);
}

const tasksOf = (length, projectOf) =>
  Array.from({ length }, (_, at) => ({ id: at + 1, title: `Task ${at}`, project_id: projectOf(at) }));
const furtherCalls = (api) =>
  api.requests.filter(({ path }) => path.startsWith('/projects')).map(({ url }) => url);

describe('a relation is a link with the name of its target', () => {
  test.each([
    ['project_id', INTEGER, 2, '/projects', 'Project'],
    ['projectId', INTEGER, 2, '/projects', 'Project'],
    ['project', INTEGER, 2, '/projects', 'Project'],
    ['project_ids', listOf(INTEGER), [2], '/projects', 'Projects'],
    ['categories', listOf(INTEGER), [2], '/categories', 'Categories'],
    ['billing_address_id', INTEGER, 2, '/addresses', 'Billing address'],
    ['owner_id', INTEGER, 2, '/users', 'Owner'],
    ['project', { type: 'string', format: 'uri' }, '/projects/2', '/projects', 'Project'],
  ])('as %s', async (name, schema, value, target, label) => {
    const { site } = await startWith({
      members: { [name]: schema },
      tasks: [{ id: 1, title: 'Paint', [name]: value }],
      target,
    });
    const { text } = await site.get('/tasks/1');
    expect(linksIn(text)['Site no. 2']).toBe(`${target}/2`);
    expect(texts(text, 'dt')).toContain(label);
  });

  test.each([
    ['project', TEXT, '2'],
    ['total_projects', INTEGER, 2],
    ['project', { enum: [1, 2] }, 2],
    ['task_id', INTEGER, 1],
  ])('but %s of %j is none', async (name, schema, value) => {
    const { site, api } = await startWith({
      members: { [name]: schema },
      tasks: [{ id: 1, title: 'Paint', [name]: value }],
    });
    expect((await site.get('/tasks/1')).status).toBe(200);
    expect(api.requests.map(({ url }) => url)).toEqual(['/tasks/1']);
  });
});

describe('the calls for a list', () => {
  test('are one for its rows, its filter and its form together', async () => {
    const { site, api } = await startWith({ tasks: tasksOf(50, (at) => (at % 6) + 1) });
    const { text } = await site.get('/tasks');
    expect(elements(text, 'a').filter(({ href }) => /^\/projects\/\d$/.test(href))).toHaveLength(50);
    expect(furtherCalls(api)).toEqual(['/projects?limit=100']);
  });

  test('stay few when each row has another target in a large collection', async () => {
    const { site, api } = await startWith({ tasks: tasksOf(200, (at) => at * 10 + 1), count: 2000 });
    const links = linksIn((await site.get('/tasks')).text);
    expect([links['Site no. 1'], links['Project 1991']]).toEqual(['/projects/1', '/projects/1991']);
    expect(furtherCalls(api)).toHaveLength(1);
  });

  test.each([
    ['by its pages, if they are fewer', 50, 500, 5],
    ['one by one, if those are fewer', 4, 2000, 4],
  ])('find every name in a larger collection %s', async (_, rows, count, calls) => {
    const { site, api } = await startWith({ tasks: tasksOf(rows, (at) => (at * count) / rows + 1), count });
    const names = texts((await site.get('/tasks')).text, 'a').filter((text) => text.startsWith('Site'));
    expect([names.length, furtherCalls(api).length]).toEqual([rows, calls]);
  });

  test('ask for the very records where the API can', async () => {
    const query = [...PAGED, inQuery('id__in', listOf(INTEGER), { explode: false })];
    const { site, api } = await startWith({ tasks: tasksOf(3, (at) => at + 4), query });
    await site.get('/tasks');
    expect(furtherCalls(api)).toContain('/projects?id__in=4%2C5%2C6&limit=100');
  });

  test.each([
    [403, undefined],
    [500, '1'],
  ])('cost only the names when they get a %i', async (status, degraded) => {
    const refused = json({}, {}, status);
    const routes = { 'GET /projects': refused, 'GET /projects/1': refused, 'GET /projects/2': refused };
    const { site } = await startWith({ tasks: tasksOf(2, (at) => at + 1), routes });
    const page = await site.get('/tasks');
    expect([page.status, page.headers['viewgate-degraded']]).toEqual([200, degraded]);
    expect(linksIn(page.text)['Project 2']).toBe('/projects/2');
    expect(elements(formBehind(page.text, 'New'), 'input').map(({ name }) => name)).toContain(
      'project_id:number',
    );
  });
});

describe('in a form', () => {
  const choicesIn = (form) => texts(form, 'option').filter((text) => text.startsWith('Site'));
  const searchIn = (form) => elements(form, 'input').find(({ type }) => type === 'search')?.name;
  const sentTo = (api) =>
    api.requests.filter(({ method }) => method !== 'GET').map(({ body }) => JSON.parse(body));

  test('it is a select with all the choices, from every page of them', async () => {
    const { site, api } = await startWith({ tasks: tasksOf(1, () => 1), count: 150 });
    const form = formBehind((await site.get('/tasks')).text, 'New');
    expect([choicesIn(form).length, searchIn(form)]).toEqual([150, undefined]);
    await submit(site, form, { [elements(form, 'select')[0].name]: '150' });
    expect(sentTo(api)).toEqual([{ project_id: 150 }]);
  });

  test.each([
    ['by the API', [...PAGED, inQuery('q')], 'no. 1777'],
    ['by Viewgate', PAGED, 'NO. 777'],
    ['for a key', PAGED, '1999'],
  ])('many are searched %s, and the search is not sent', async (_, query, words) => {
    const { site, api } = await startWith({ tasks: tasksOf(1, () => 1500), count: 2000, query });
    const form = formBehind((await site.get('/tasks/1')).text, 'Edit');
    expect(elements(form, 'option').find((each) => 'selected' in each).text).toBe('Site no. 1500');
    expect(furtherCalls(api)).toHaveLength(2);

    const found = formBehind(
      (await submit(site, form, { [searchIn(form)]: words, title: 'Typed' })).text,
      'Edit',
    );
    const id = Number(/\d+/.exec(words)[0]);
    expect(choicesIn(found).sort()).toEqual(['Site no. 1500', `Site no. ${id}`]);
    await submit(site, found, { [elements(found, 'select')[0].name]: String(id) });
    expect(sentTo(api)).toEqual([{ title: 'Typed', project_id: id }]);
  });

  test('a search in a filter, or in a form for another URL, draws its own page again', async () => {
    const paths = {
      ...collection('/tasks', record({ id: INTEGER, title: TEXT }), {
        query: [inQuery('project_id', INTEGER)],
      }),
      ...collection('/projects', NAMED, { query: [...PAGED, inQuery('q')] }),
      '/tasks/move': { post: operation({ takes: record({ project_id: INTEGER }) }) },
    };
    const data = { '/tasks': [], ...serving('/projects', projects(300), { most: 100 }) };
    const { site, api } = await startDescribed(documentOf(paths), data);
    const { text } = await site.get('/tasks');
    const filter = formBehind(
      (await submit(site, formBehind(text, 'Filter'), { '_vg-search': '299' })).text,
      'Filter',
    );
    const applied = await submit(site, filter, { [elements(filter, 'select')[0].name]: '299' });
    expect([choicesIn(filter), applied.headers.location]).toEqual([
      ['Site no. 299'],
      '/tasks?project_id=299',
    ]);
    const { status, headers } = await submit(site, formBehind(text, 'Move'), { '_vg-search': '299' });
    expect([status, headers.location, api.to('/tasks/move')]).toEqual([307, '/tasks', []]);
  });

  test('a record that is given whole goes back as its id', async () => {
    const paths = collection('/tasks', record({ id: INTEGER, title: TEXT, project_id: INTEGER }), {
      edit: 'put',
    });
    const task = { id: 1, title: 'Paint', project: { id: 2, name: 'Site no. 2' } };
    const { site, api } = await startDescribed(documentOf(paths), { '/tasks/1': task });
    await submit(site, formBehind((await site.get('/tasks/1')).text, 'Edit'));
    expect(sentTo(api)).toEqual([{ title: 'Paint', project_id: 2 }]);
  });
});
