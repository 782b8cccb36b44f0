import { expect, test } from 'vitest';
import {
  buttonsIn,
  collection,
  documentOf,
  INTEGER,
  linksOfNav,
  listOf,
  operation,
  record,
  serving,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { elements, linksIn, texts } from '../../support/generated.js';
import { held, json } from '../../support/servers.js';

const many = (length, make) => Array.from({ length }, (_, at) => make(at + 1));
const TASK = record({ id: INTEGER, title: TEXT, project_id: INTEGER });
const PATHS = {
  ...collection('/tasks', TASK),
  ...collection('/projects', record({ id: INTEGER, name: TEXT })),
  '/projects/{id}/tasks': { get: operation({ gives: listOf(TASK) }) },
};
const PAINT = { id: 7, title: 'Paint', project_id: 1 };

test('a page does not wait for related records that never come', async () => {
  const never = held(json([]));
  const { site } = await startDescribed(
    documentOf(PATHS),
    { '/projects/1/tasks': [PAINT], '/projects': never, '/projects/1': never },
    { upstream: { timeoutMs: 600_000 } },
  );
  const { status, text } = await site.get('/projects/1/tasks');
  expect([status, linksOfNav(text, 'Breadcrumb').at(-1)]).toEqual([200, ['Project 1', '/projects/1']]);
}, 20_000);

test('a long collection that comes in one reply is searched, not listed', async () => {
  const projects = many(2000, (id) => ({ id, name: `Room ${id}` }));
  const { site } = await startDescribed(documentOf(PATHS), {
    '/tasks/7': { ...PAINT, project_id: 1999 },
    ...serving('/projects', projects),
  });
  const options = texts((await site.get('/tasks/7')).text, 'option');
  expect([options.length < 100, options.includes('Room 1999')]).toEqual([true, true]);
});

test('a long menu has its first collections and the current one', async () => {
  const paths = Object.fromEntries(many(30, (at) => [`/list${at}`, PATHS['/tasks']]));
  const { site } = await startDescribed(documentOf(paths), { '/list20': [] });
  const menu = linksOfNav((await site.get('/list20')).text, 'Menu').map(([, url]) => url);
  expect(menu).toEqual(['/', ...many(12, (at) => `/list${at}`), '/list20', '/']);
});

const WIDE = record(Object.fromEntries(many(150, (at) => [`field${at}`, TEXT])));

test('large forms do not fill the start page, nor crowd out small ones', async () => {
  const paths = Object.fromEntries(many(59, (at) => [`/job${at}`, { post: operation({ takes: WIDE }) }]));
  const { site } = await startDescribed(documentOf({ ...paths, '/stop': { post: operation() } }));
  const { text } = await site.get('/');
  expect(elements(text, 'label').length).toBeLessThan(1000);
  expect(buttonsIn(text)).toEqual(expect.arrayContaining(['Job1', 'Stop']));
});

test("the forms of a list's rows are bounded together", async () => {
  const below = many(40, (at) => [`/tasks/{id}/job${at}`, { post: operation({ takes: TASK }) }]);
  const { site } = await startDescribed(
    documentOf({ '/tasks': PATHS['/tasks'], ...Object.fromEntries(below) }),
    { '/tasks': many(200, (id) => ({ ...PAINT, id })) },
  );
  const { status, text } = await site.get('/tasks');
  expect([status, buttonsIn(text).includes('New')]).toEqual([200, true]);
  expect(text.length).toBeLessThan(2_000_000);
});

test('a page whose operations cannot be drawn is as it is without a document', async () => {
  const { site } = await startDescribed(
    documentOf(collection('/tasks', WIDE)),
    { '/tasks/7': PAINT },
    { limits: { renderBytes: 20_000 } },
  );
  const { status, text, headers } = await site.get('/tasks/7');
  expect([status, text.includes('Paint'), headers['viewgate-degraded']]).toEqual([200, true, '1']);
});

test('a key that is the name of another operation is neither linked nor called', async () => {
  const { site, api } = await startDescribed(
    documentOf({
      '/tasks': { get: operation({ gives: listOf(record({ title: TEXT, user_id: TEXT })) }) },
      '/users': { get: operation({ gives: listOf(record({ id: TEXT, name: TEXT })) }) },
      '/users/{key}': { get: operation() },
      '/users/logout': { get: operation() },
    }),
    { '/tasks': [{ title: 'Paint', user_id: 'logout' }], '/users': [{ id: 'logout', name: 'Ines' }] },
  );
  await site.get('/tasks');
  expect([linksIn((await site.get('/users')).text).Ines, api.to('/users/logout')]).toEqual([undefined, []]);
});
