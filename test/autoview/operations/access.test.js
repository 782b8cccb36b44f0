import { describe, expect, test } from 'vitest';
import {
  buttonsIn,
  collection,
  documentOf,
  formBehind,
  inQuery,
  INTEGER,
  linksOfNav,
  operation,
  record,
  serving,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { submit } from '../../support/forms.js';
import { linksIn, texts } from '../../support/generated.js';
import { json, startApi, startViewgate } from '../../support/servers.js';
import { startSignedSite, tokenApi } from '../../support/sign-in.js';

const OWNER = record({ name: TEXT, salary: INTEGER });
const TASK = record(
  {
    id: INTEGER,
    title: TEXT,
    margin: INTEGER,
    memo: TEXT,
    owner: OWNER,
    project_id: INTEGER,
    password: { ...TEXT, writeOnly: true },
  },
  ['title'],
);
const PAINT = {
  id: 7,
  title: 'Paint',
  margin: 4242,
  memo: 'Unlisted words',
  owner: { name: 'Ines', salary: 9191 },
  project_id: 1,
};
const query = [inQuery('q'), inQuery('min_margin', INTEGER), inQuery('ordering')];
const pathsWith = (edit) => ({
  ...collection('/tasks', TASK, { edit, query }),
  ...collection('/projects', record({ id: INTEGER, name: TEXT })),
  '/tasks/{id}/finish': { post: operation() },
});
const DATA = { ...serving('/tasks', [PAINT]), ...serving('/projects', [{ id: 1, name: 'Kitchen' }]) };
const shown = { render: 'text' };
const files = {
  'templates/home.njk': '<h1>Welcome</h1>',
  'views/task.json': {
    task: { id: shown, title: shown, owner: shown, project_id: shown, margin: { render: 'none' } },
    owner: { name: shown },
  },
  'views/keyless.json': { task: { title: shown }, project: { id: shown } },
};
const HIDDEN = /margin|4242|memo|Unlisted|salary|9191/i;

describe('under a profile', () => {
  const start = (edit, routes = {}, profile = 'task.json') =>
    startDescribed(
      documentOf(pathsWith(edit)),
      { ...DATA, 'PUT /tasks/7': PAINT, 'PATCH /tasks/7': PAINT, ...routes },
      { files, routes: [{ path: '/tasks/*', profile }] },
    );
  const writesTo = (api) =>
    api.requests.filter(({ method }) => method !== 'GET').map(({ body }) => JSON.parse(body));

  test.each(['/tasks', '/tasks/7'])('nothing hidden is at %s, in a form or a filter', async (path) => {
    const { site } = await start('put');
    const { text } = await site.get(path);
    expect(texts(text, 'label')).toEqual(expect.arrayContaining(['Title', 'Password']));
    expect(text).not.toMatch(HIDDEN);
  });

  test('a PUT keeps what is hidden, as the API has it by then', async () => {
    const { site, api } = await start('put');
    const form = formBehind((await site.get('/tasks/7')).text, 'Edit');
    api.routes['GET /tasks/7'] = { ...PAINT, margin: 5 };
    const { status } = await submit(site, form, { title: 'Sand' });
    const { id: _id, ...writable } = PAINT;
    expect([status, writesTo(api)]).toEqual([303, [{ ...writable, title: 'Sand', margin: 5 }]]);
  });

  test('a PUT is not sent if that cannot be had, and what was typed comes back', async () => {
    const { site, api } = await start('put');
    const form = formBehind((await site.get('/tasks/7')).text, 'Edit');
    api.routes['GET /tasks/7'] = json({}, {}, 500);
    const { status, text } = await submit(site, form, { title: 'Sand' });
    expect([status, writesTo(api)]).toEqual([502, []]);
    expect(text).toContain('value="Sand"');
  });

  test('a PATCH needs no such call', async () => {
    const { site, api } = await start('patch');
    await submit(site, formBehind((await site.get('/tasks/7')).text, 'Edit'), { title: 'Sand' });
    expect([writesTo(api), api.to('/tasks/7').length]).toEqual([[{ title: 'Sand' }], 2]);
  });

  test('a hidden key is in no link, and a hidden name in no relation', async () => {
    const { site } = await start('patch', {}, 'keyless.json');
    expect((await site.get('/tasks')).text).not.toContain('/tasks/7');
    const other = await startDescribed(documentOf(pathsWith('patch')), DATA, {
      files,
      routes: [{ path: '/projects/*', profile: 'keyless.json' }],
    });
    for (const path of ['/tasks', '/tasks/7'])
      expect((await other.site.get(path)).text).not.toContain('Kitchen');
  });
});

describe('under expose: routes', () => {
  const start = (routes) =>
    startDescribed(documentOf(pathsWith('patch')), DATA, { files, upstream: { expose: 'routes' }, routes });
  const reading = [
    { path: '/tasks', profile: 'task.json' },
    { path: '/tasks/:id', profile: 'task.json' },
  ];

  test('nothing that is closed is offered, named or called', async () => {
    const { site, api } = await start(reading);
    for (const path of ['/tasks', '/tasks/7', '/projects', '/']) {
      const { text } = await site.get(path);
      expect(linksOfNav(text, 'Menu')).toEqual([['Tasks', '/tasks']]);
      expect(buttonsIn(text).filter((label) => label !== 'Filter')).toEqual([]);
      expect(text).not.toMatch(/\/projects|Kitchen|finish/);
    }
    expect(api.requests.map(({ path }) => path)).toEqual(['/tasks', '/tasks/7']);
  });

  test('a write is offered where a route passes it on', async () => {
    const { site } = await start([
      ...reading,
      { path: '/tasks/:id', methods: ['PATCH'] },
      { path: '/tasks/:id/finish', api: 'POST /tasks/{id}/finish', body: { by: '/name' } },
    ]);
    expect(buttonsIn((await site.get('/tasks/7')).text)).toEqual(['Edit']);
  });

  test("a site's own start page does not tell the API's title", async () => {
    const { site } = await start([...reading, { path: '/', api: false, template: 'home' }]);
    for (const path of ['/tasks', '/nowhere']) expect((await site.get(path)).text).not.toContain('Works');
  });

  test('a site that has only its own views has no menu on its error pages', async () => {
    const { site } = await start([{ path: '/tasks', template: 'home' }]);
    const { status, text } = await site.get('/nowhere');
    expect([status, text.includes('vg-menu')]).toEqual([404, false]);
  });

  test('a route for the root opens the start page', async () => {
    const { site } = await start([...reading, { path: '/' }]);
    const { status, text } = await site.get('/');
    expect([status, linksIn(text)]).toEqual([200, { Works: '/', Tasks: '/tasks' }]);
  });
});

test('a collection is not read where a route answers in its place', async () => {
  const { site, api } = await startDescribed(documentOf(pathsWith('patch')), DATA, {
    files,
    routes: [{ path: '/projects/*', api: false, template: 'home' }],
  });
  expect((await site.get('/tasks/7')).text).not.toContain('Kitchen');
  expect(api.requests.map(({ path }) => path)).toEqual(['/tasks/7']);
});

test('under a prefix, a relation is followed with its credentials, and not into another upstream', async () => {
  const other = await startApi({ '*': [{ id: 2, name: 'Vault' }] });
  const api = await startApi({
    '/openapi.json': documentOf(pathsWith('patch')),
    ...DATA,
    'GET /projects': json([{ id: 1, name: 'Kitchen' }], { link: `<${other.url}/rooms>; rel="next"` }),
  });
  const site = await startViewgate({
    server: { trustProxy: true },
    upstreams: {
      api: { url: api.url, expose: 'all', headers: { 'x-key': 'lent' } },
      other: { url: other.url, mount: '/tasks/7/finish' },
    },
  });
  const { text } = await site.get('/tasks/7', { 'x-forwarded-prefix': '/in', cookie: 'a=1' });
  expect([linksIn(text).Kitchen, buttonsIn(text)]).toEqual(['/in/projects/1', ['Edit', 'Delete']]);
  expect(api.to('/projects')[0].headers).toMatchObject({ 'x-key': 'lent', cookie: 'a=1' });
  expect(other.requests).toEqual([]);
});

describe('behind sign-in', () => {
  function start(options) {
    const issuer = tokenApi();
    const data = { ...DATA, 'PATCH /tasks/7': PAINT };
    for (const [path, reply] of Object.entries(data)) {
      const handler = typeof reply === 'function' ? reply : json(reply);
      issuer.replies[path] = options.upstream ? issuer.guarded(() => handler) : handler;
    }
    issuer.replies['/openapi.json'] = documentOf(pathsWith('patch'));
    return startSignedSite({ issuer, ...options });
  }

  test('pages, relations and writes all carry the token, and a guest learns nothing', async () => {
    const { visitor } = await start({ upstream: { signedIn: true } });
    expect((await visitor.get('/api/tasks/7')).headers.location).toMatch(/^\/login/);
    await visitor.signIn();
    const { text } = await visitor.get('/api/tasks/7');
    expect(linksIn(text).Kitchen).toBe('/api/projects/1');
    const { headers } = await submit(
      { post: (url, fields) => visitor.post(url, fields) },
      formBehind(text, 'Edit'),
    );
    expect((await visitor.get(headers.location)).text).toContain('Task saved.');
  });

  test('a guest is not offered what only others may do', async () => {
    const closed = [
      { path: '/api/tasks/*', methods: ['POST', 'PATCH', 'DELETE'], signedIn: true },
      { path: '/api/projects/*', signedIn: true },
    ];
    const { visitor } = await start({ routes: closed });
    const offered = async () => {
      const { text } = await visitor.get('/api/tasks/7');
      return [buttonsIn(text), text.includes('Kitchen')];
    };
    for (let round = 0; round < 3; round++) expect(await offered()).toEqual([[], false]);
    await visitor.signIn();
    expect(await offered()).toEqual([['Edit', 'Delete', 'Finish'], true]);
  });
});

describe('a PUT keeps, and no page has,', () => {
  const masked = record({ id: INTEGER, title: TEXT, pin: { ...TEXT, format: 'password' } });
  const titled = record({ id: INTEGER, title: TEXT });
  const profiled = { files, routes: [{ path: '/tasks/*', profile: 'task.json' }] };

  test.each([
    ['what only the reply calls a password', masked, record({ title: TEXT, pin: TEXT }), {}],
    ['a hidden member that no schema names', titled, record({ title: TEXT }), profiled],
  ])('%s', async (_, gives, takes, config) => {
    const paths = { '/tasks/{id}': { get: operation({ gives }), put: operation({ takes, gives }) } };
    const data = { '/tasks/7': { id: 7, title: 'Paint', pin: 'hunter2' } };
    const { site, api } = await startDescribed(documentOf(paths), data, config);
    const { text } = await site.get('/tasks/7');
    expect(text).not.toContain('hunter2');
    await submit(site, formBehind(text, 'Edit'));
    expect(JSON.parse(api.requests.at(-1).body)).toEqual({ title: 'Paint', pin: 'hunter2' });
  });
});
