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
  serving,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { submit } from '../../support/forms.js';
import { texts } from '../../support/generated.js';
import { json } from '../../support/servers.js';

const [shown, none] = [{ render: 'text' }, { render: 'none' }];
const HIDDEN = /margin|4242|salary|9191/i;

const start = (paths, replies, profile, config = {}) =>
  startDescribed(documentOf(paths), replies, {
    files: { 'views/shown.json': profile },
    routes: [{ path: '/tasks/*', profile: 'shown.json' }],
    ...config,
  });
const writesTo = (api) =>
  api.requests.filter(({ method }) => method !== 'GET').map(({ body }) => JSON.parse(body));
const press = async (site, path, label, changes) =>
  submit(site, formBehind((await site.get(path)).text, label), changes);

describe('an untouched PUT keeps', () => {
  const PLACE = record({ street: TEXT, code: TEXT });
  test.each([
    [
      'a member of a nested object that another object of the profile hides',
      { address: PLACE },
      { address: { street: 'High', code: 'N1' } },
      { task: { title: shown, address: shown, code: none }, place: { street: shown, code: shown } },
    ],
    [
      'what a list of objects hides',
      { steps: listOf(record({ name: TEXT, margin: INTEGER })) },
      { steps: [{ name: 'Sand', margin: 4242 }] },
      { task: { title: shown, steps: shown }, step: { name: shown } },
    ],
    [
      'a member that is read as links',
      { links: listOf(record({ rel: TEXT, href: TEXT })) },
      { links: [{ rel: 'help', href: '/help' }] },
      { task: { title: shown, links: none } },
    ],
  ])('%s', async (_, members, values, profile) => {
    const task = { title: 'Paint', ...values };
    const paths = collection('/tasks', record({ title: TEXT, ...members }), { edit: 'put' });
    const { site, api } = await start(paths, { '/tasks/7': task }, profile);
    await press(site, '/tasks/7', 'Edit');
    expect(writesTo(api)).toEqual([task]);
  });

  test.each([
    ['data', { status: 'ok' }],
    ['task', {}],
    ['task', { generated: 3 }],
  ])('what is hidden within "%s", beside %j', async (wrapper, beside) => {
    const task = { title: 'Paint', note: 'Twice', margin: 4242 };
    const body = record({ [wrapper]: record({ title: TEXT, note: TEXT, margin: INTEGER }) }, [wrapper]);
    const paths = { '/tasks/{id}': { get: operation({ gives: body }), put: operation({ takes: body }) } };
    const profile = { task: { title: shown, note: shown } };
    const { site, api } = await start(paths, { '/tasks/7': { [wrapper]: task, ...beside } }, profile);
    expect((await site.get('/tasks/7')).text).not.toMatch(HIDDEN);
    await press(site, '/tasks/7', 'Edit');
    expect(writesTo(api)).toEqual([{ [wrapper]: task }]);
  });

  test.each([[{ id: shown, name: shown }], [{ name: shown }]])(
    'the key of a related record of which %j is shown',
    async (owner) => {
      const takes = record({ title: TEXT, owner_id: { type: ['integer', 'null'] } }, ['owner_id']);
      const { site, api } = await start(
        { '/tasks/{id}': { get: operation(), put: operation({ takes }) } },
        { '/tasks/7': { id: 7, title: 'Paint', owner: { id: 3, name: 'Ines', salary: 9191 } } },
        { task: { id: shown, title: shown, owner: shown }, owner },
      );
      await press(site, '/tasks/7', 'Edit');
      expect(writesTo(api)).toEqual([{ id: 7, title: 'Paint', owner_id: 3 }]);
    },
  );
});

test('a PUT is not sent if the profile that the reply names has gone since its form was made', async () => {
  const paths = collection('/tasks', record({ title: TEXT, margin: INTEGER }), { edit: 'put' });
  const task = { title: 'Paint', margin: 4242 };
  const { site, api } = await startDescribed(documentOf(paths), {
    '/tasks/7': json(task, { link: '</profile>; rel="profile"' }),
    '/profile': { task: { title: shown } },
  });
  const { text } = await site.get('/tasks/7');
  expect(text).not.toMatch(HIDDEN);
  await submit(site, formBehind(text, 'Edit'));
  api.routes['/tasks/7'] = task;
  const { status } = await submit(site, formBehind(text, 'Edit'));
  expect([status, writesTo(api)]).toEqual([502, [task]]);
});

describe('hidden values are not moved', () => {
  const paths = collection('/tasks', record({ title: TEXT, note: TEXT, margin: INTEGER }), { edit: 'put' });
  const profile = { task: { title: shown, note: shown } };
  const put = (site, url) =>
    site.post(url, { _method: 'PUT', _encoding: 'json', '_vg-lacks-hidden': 'yes', title: 'Sand' });

  test('to the record that a query selects', async () => {
    const byShop = (request, response) =>
      json({ title: 'Paint', margin: request.url.endsWith('shop=2') ? 1 : 4242 })(request, response);
    const { site, api } = await start(paths, { '/tasks/7': byShop }, profile);
    await put(site, '/tasks/7?shop=2');
    expect(writesTo(api)).toEqual([{ title: 'Sand', margin: 1 }]);
  });

  test('out of a hidden object that looks like the record', async () => {
    const task = { title: 'Paint', draft: { title: 'Other', note: '4242' } };
    const hiding = { task: { ...profile.task, draft: none } };
    const { site, api } = await start(paths, { '/tasks/7': task }, hiding);
    await put(site, '/tasks/7');
    expect(JSON.stringify(writesTo(api))).not.toContain('4242');
  });
});

describe('after a write', () => {
  const paths = {
    ...collection('/tasks', record({ id: INTEGER, title: TEXT })),
    '/tasks/{id}/finish': { post: operation() },
  };
  const replies = {
    ...serving('/tasks', [{ id: 7, title: 'Paint' }]),
    'POST /tasks': { id: 4242, title: 'Sand' },
    'POST /tasks/7/finish': { status: 'margin 4242' },
  };

  test.each([
    ['every method', {}],
    [
      'reading alone',
      {
        upstream: { expose: 'routes' },
        routes: [
          { path: '/tasks/*', profile: 'shown.json' },
          { path: '/tasks', methods: ['POST'] },
        ],
      },
    ],
  ])('a hidden key is not in the Location, with a profile for %s', async (_, config) => {
    const keyless = await start(paths, replies, { task: { title: shown } }, config);
    expect((await press(keyless.site, '/tasks', 'New', { title: 'Sand' })).headers.location).toBe('/tasks');
    const { site } = await start(paths, replies, { task: { id: shown, title: shown } }, config);
    expect((await press(site, '/tasks', 'New', { title: 'Sand' })).headers.location).toBe('/tasks/4242');
  });

  test('a hidden member is not in the notice', async () => {
    const { site } = await start(paths, replies, { task: { title: shown } });
    const { status, headers } = await press(site, '/tasks/7', 'Finish');
    expect([status, HIDDEN.test(headers['set-cookie'])]).toEqual([303, false]);
  });
});

describe('a hidden member is not named', () => {
  const TASK = record({
    id: INTEGER,
    title: TEXT,
    margin: INTEGER,
    boss: record({ name: TEXT, mail: TEXT, salary: INTEGER }),
  });
  const task = { id: 7, title: 'Paint', margin: 4242, boss: { name: 'Ines', mail: 'i', salary: 9191 } };
  const profile = { task: { id: shown, title: shown, boss: shown }, person: { name: shown, mail: shown } };

  test.each([
    ['the form for a nested object', []],
    ['a filter on a nested object', [inQuery('boss__salary__gte', INTEGER)]],
    ["a filter's help", [inQuery('q', TEXT, { description: 'Looks in the title and the margin' })]],
    ['the order that is the default', [inQuery('sort', { ...TEXT, default: '-margin' })]],
  ])('by %s', async (_, query) => {
    const { site } = await start(collection('/tasks', TASK, { query }), serving('/tasks', [task]), profile);
    const { text } = await site.get('/tasks');
    expect(buttonsIn(text)).toContain('New');
    expect(text).not.toMatch(HIDDEN);
  });

  test('by the operations below its record', async () => {
    const paths = {
      ...collection('/tasks', TASK),
      '/tasks/{id}/margin': { get: operation() },
      '/tasks/{id}/raise-margin': { post: operation() },
    };
    const { site } = await start(paths, serving('/tasks', [task]), profile);
    expect((await site.get('/tasks/7')).text).not.toMatch(HIDDEN);
  });

  test('by a form on the start page, which has no profile of its own', async () => {
    const paths = collection('/tasks', TASK);
    delete paths['/tasks'].get;
    const { text } = await (await start(paths, {}, profile)).site.get('/');
    expect(texts(text, 'label')).toContain('Title');
    expect(text).not.toMatch(HIDDEN);
  });

  test('where the profile that a reply names cannot be had', async () => {
    const { site } = await startDescribed(documentOf(collection('/tasks', TASK)), {
      '/tasks/7': json(task, { link: '</profile>; rel="profile"' }),
      '/profile': json({}, {}, 500),
    });
    expect((await site.get('/tasks/7')).text).not.toMatch(/margin|4242|Paint/i);
  });
});

describe('what Hyper-Item does not render', () => {
  const paths = {
    ...collection('/tasks', record({ id: INTEGER, margin: INTEGER, project_id: INTEGER })),
    ...collection('/projects', record({ id: INTEGER })),
  };
  const item = (label, id, more) => ({ label, properties: [{ name: 'id', value: id }], ...more });
  const hyper = (data) => json(data, { 'content-type': 'application/vnd.hyper-item+json' });

  test('is not named by a form', async () => {
    const row = { label: 'Paint', properties: [{ name: 'margin', value: 4242, type: 'hidden' }] };
    const { site } = await startDescribed(documentOf(paths), { '/tasks': hyper({ items: [row] }) });
    const { text } = await site.get('/tasks');
    expect([text.includes('Paint'), HIDDEN.test(text)]).toEqual([true, false]);
  });

  test('is in no select and no relation', async () => {
    const unrendered = item('Cellar', 2, { render: 'none' });
    const { site } = await startDescribed(documentOf(paths), {
      '/tasks/7': { id: 7, project_id: 2 },
      '/projects': hyper({ items: [item('Kitchen', 1), unrendered] }),
      '/projects/2': hyper(unrendered),
    });
    expect((await site.get('/tasks/7')).text).not.toContain('Cellar');
  });
});
