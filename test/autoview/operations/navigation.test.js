import { describe, expect, test } from 'vitest';
import {
  buttonsIn,
  collection,
  documentOf,
  inQuery,
  INTEGER,
  linksOfNav,
  listOf,
  operation,
  record,
  serving,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { submit } from '../../support/forms.js';
import { linksIn, texts } from '../../support/generated.js';
import { json, reply, startApi, startViewgate } from '../../support/servers.js';

const PROJECT = record({ id: INTEGER, name: TEXT }, ['name']);
const TASK = record({ id: INTEGER, title: TEXT }, ['title']);
const PATHS = {
  ...collection('/projects', PROJECT),
  ...collection('/tasks', TASK),
  '/projects/{project_id}/tasks': { get: operation({ gives: listOf(TASK) }) },
};
const DATA = {
  ...serving('/projects', [{ id: 1, name: 'Kitchen' }]),
  ...serving('/tasks', [{ id: 7, title: 'Paint' }]),
  '/projects/1/tasks': [{ id: 7, title: 'Paint' }],
};
const MENU = [
  ['Works', '/'],
  ['Projects', '/projects'],
  ['Tasks', '/tasks'],
];

describe('the start page', () => {
  test.each([
    ['JSON', json({ detail: 'Not Found' }, {}, 404)],
    ['HTML', reply('<h1>Not Found</h1>', { 'content-type': 'text/html' }, 404)],
    ['nothing', reply('', {}, 405)],
  ])('stands in for a root that refuses with %s', async (_, root) => {
    const { site } = await startDescribed(documentOf(PATHS), { '/': root });
    const { status, text } = await site.get('/');
    expect([status, texts(text, 'h1'), texts(text, 'title')]).toEqual([200, ['Works'], ['Works']]);
    expect(linksIn(text)).toMatchObject({ Projects: '/projects', Tasks: '/tasks' });
    expect((await site.get('/', { accept: 'application/json' })).status).toBeGreaterThan(400);
  });

  test("keeps what the API's root says, less the URLs of its collections", async () => {
    const { site } = await startDescribed(documentOf(PATHS), {
      'GET /': { motto: 'Measure twice', tasks: '/tasks' },
    });
    const { text } = await site.get('/');
    expect([texts(text, 'h1'), texts(text, 'dt')]).toEqual([['Works'], ['Motto']]);
  });

  test('offers the operations that are below no page', async () => {
    const { site } = await startDescribed(
      documentOf({
        '/pet': { post: operation({ takes: PROJECT, summary: 'Add a pet' }) },
        '/pet/{petId}': { get: operation({ gives: PROJECT, summary: 'Find a pet' }) },
        '/pet/byStatus': {
          get: operation({
            gives: listOf(PROJECT),
            parameters: [inQuery('status', TEXT, { required: true })],
          }),
        },
        '/health': { get: operation() },
        '/openapi.json': { get: operation() },
      }),
    );
    const { text } = await site.get('/');
    expect(buttonsIn(text)).toEqual(['Add a pet', 'Find a pet', 'Pets by status']);
    expect(linksIn(text).Health).toBe('/health');
    expect(text).not.toContain('openapi.json');
  });

  test('shows a form of its own again when that is refused', async () => {
    const document = documentOf({ '/pet': { post: operation({ takes: record({ name: TEXT }) }) } });
    const { site } = await startDescribed(document, { 'POST /pet': json({ name: ['Taken'] }, {}, 400) });
    const { status, text } = await submit(site, (await site.get('/')).text, { name: 'Rex' });
    expect([status, texts(text, 'h1'), texts(text, 'small')]).toEqual([400, ['Works'], ['Taken']]);
  });

  test('is not made without a document, or with operations: false', async () => {
    const { site } = await startDescribed(documentOf(PATHS), DATA, { upstream: { operations: false } });
    expect((await site.get('/')).status).toBe(404);
    const { text } = await site.get('/tasks');
    expect([buttonsIn(text), linksIn(text)]).toEqual([[], {}]);
    expect((await (await startViewgate(await startApi())).get('/')).status).toBe(404);
  });
});

describe('the menu and the breadcrumbs', () => {
  test('lead up from a nested list, by the names of the items above it', async () => {
    const { site } = await startDescribed(documentOf(PATHS), DATA);
    const { text } = await site.get('/projects/1/tasks');
    expect(linksOfNav(text, 'Menu')).toEqual(MENU);
    expect(linksOfNav(text, 'Breadcrumb')).toEqual([
      ['Home', '/'],
      ['Projects', '/projects'],
      ['Kitchen', '/projects/1'],
    ]);
    expect(linksIn(text).Paint).toBe('/tasks/7');
  });

  test.each([
    [
      '/tasks/99',
      404,
      [
        ['Home', '/'],
        ['Tasks', '/tasks'],
      ],
    ],
    ['/nowhere', 404, [['Home', '/']]],
    [
      '/projects/2/tasks',
      500,
      [
        ['Home', '/'],
        ['Projects', '/projects'],
        ['Project 2', '/projects/2'],
      ],
    ],
  ])('are on the error page of %s', async (path, expected, trail) => {
    const { site } = await startDescribed(documentOf(PATHS), { '/projects/2/tasks': json({}, {}, 500) });
    const { status, text } = await site.get(path);
    expect([status, linksOfNav(text, 'Menu'), linksOfNav(text, 'Breadcrumb')]).toEqual([
      expected,
      MENU,
      trail,
    ]);
  });

  test('are still there when the API has gone', async () => {
    const { site, api } = await startDescribed(documentOf(PATHS), DATA);
    await site.get('/tasks');
    await api.close();
    const { status, text } = await site.get('/tasks');
    expect([status, linksOfNav(text, 'Menu')]).toEqual([502, MENU]);
  });

  test("are in a site's own layout, but not in a fragment or on a page with a view", async () => {
    const files = {
      'templates/viewgate/page.njk': '<!doctype html><title>Own</title>{% slot "content" %}{% endslot %}',
      'templates/task.njk': '<h1>{{ title }}</h1>',
    };
    const { site } = await startDescribed(documentOf(PATHS), DATA, {
      files,
      routes: [{ path: '/tasks/:id', template: 'task' }],
    });
    expect(linksOfNav((await site.get('/tasks')).text, 'Menu')).toEqual(MENU);
    for (const { text } of [
      await site.fragment('/tasks'),
      await site.get('/tasks/7'),
      await site.get('/tasks/99'),
    ])
      expect(text).not.toContain('vg-menu');
  });

  test("show the document's words as text", async () => {
    const title = '<img src=x onerror=alert(1)>';
    const { site } = await startDescribed(
      documentOf({ ...PATHS, '/<b>s': PATHS['/tasks'] }, { info: { title, description: title } }),
    );
    const { text } = await site.get('/');
    expect(texts(text, 'h1')).toEqual([title]);
    expect(text).not.toMatch(/<img|<b>s/);
  });
});

test.each([
  ['in every path', '/api', '/api', undefined, '/app'],
  ['in the servers', '/api', '', 'https://example.com/api', '/app'],
  ['nowhere in the document', '/api', '', undefined, '/app'],
  ['in the servers alone', '', '', '/api', '/app/api'],
  ['in the paths alone', '', '/api', undefined, '/app/api'],
])("finds the pages with the API's prefix %s", async (_, base, inPaths, server, expected) => {
  const document = documentOf(collection(`${inPaths}/tasks`, TASK), server && { servers: [{ url: server }] });
  const api = await startApi({
    '/openapi.json': document,
    ...serving('/api/tasks', [{ id: 7, title: 'Paint' }]),
  });
  const site = await startViewgate({ upstreams: { api: { url: api.url + base, mount: '/app' } } });
  expect(linksIn((await site.get('/app')).text).Tasks).toBe(`${expected}/tasks`);
  expect(linksIn((await site.get(`${expected}/tasks`)).text).Paint).toBe(`${expected}/tasks/7`);
});

test('a missing page does not make a site with views of its own look for a document', async () => {
  const files = { 'views/home.json': { template: 'local:home.njk' }, 'templates/home.njk': 'Mine' };
  const routes = [{ path: '/', view: 'home.json', api: false }];
  const { api, site } = await startDescribed(undefined, {}, { routes, files });
  expect((await site.get('/wp-login.php')).status).toBe(404);
  expect(api.discoveryRequests.map(({ path }) => path)).not.toContain('/schema/');
});

test("a filter does not repeat the query of a view's source", async () => {
  const files = {
    'views/home.json': { template: 'local:home.njk', slots: { list: { 'x-source': '/tasks?key=withheld' } } },
    'templates/home.njk': '{% slot "list" %}{% endslot %}',
  };
  const routes = [{ path: '/', view: 'home.json', api: false }];
  const document = documentOf(collection('/tasks', TASK, { query: [inQuery('q')] }));
  const { site } = await startDescribed(document, DATA, { routes, files });
  const { text } = await site.get('/');
  expect([text.includes('Paint'), text.includes('withheld')]).toEqual([true, false]);
});
