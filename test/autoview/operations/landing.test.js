import { describe, expect, test } from 'vitest';
import {
  collection,
  documentOf,
  formBehind,
  INTEGER,
  operation,
  record,
  serving,
  startDescribed,
  TEXT,
} from '../../support/described.js';
import { submit } from '../../support/forms.js';
import { elements, texts } from '../../support/generated.js';
import { json, reply, startApi, startViewgate } from '../../support/servers.js';
import { visitorOf } from '../../support/sign-in.js';

const TASK = record({ id: INTEGER, title: TEXT });
const PAINT = { id: 7, title: 'Paint' };
const PATHS = { ...collection('/tasks', TASK), '/tasks/{id}/finish': { post: operation() } };

const noticeIn = (html) => elements(html, 'p').find(({ role }) => role === 'status')?.text;

/** Presses a button of a page, where the API answers `request` with `answer`. */
async function press(page, label, request, answer) {
  const routes = { ...serving('/tasks', [PAINT, { id: 8, title: 'Sand' }]), [request]: answer };
  const { site, api } = await startDescribed(documentOf(PATHS), routes);
  const visitor = visitorOf(site);
  const posted = await submit(visitor, formBehind((await visitor.get(page)).text, label));
  const { location } = posted.headers;
  const landed = location && (await visitor.get(location.replace(/#.*/, '')));
  return {
    site,
    api,
    visitor,
    posted,
    landed,
    outcome: [posted.status, location, landed && noticeIn(landed.text)],
  };
}

describe('after a create', () => {
  test.each([
    ['the item', json({ id: 8, title: 'Sand' }, {}, 201), '/tasks/8'],
    ['the item in a wrapper', json({ data: { id: 8 } }), '/tasks/8'],
    ['a Location', reply('Created', { location: '/tasks/8', 'content-type': 'text/plain' }, 201), '/tasks/8'],
    ['a Location elsewhere', reply('', { location: 'https://elsewhere.example/' }, 201), '/tasks'],
    ['a Location with a fragment', reply('', { location: '/tasks/8#top' }, 201), '/tasks/8#top'],
    ['no key', json({ ok: true }), '/tasks'],
    ['broken JSON', reply('{', { 'content-type': 'application/json' }, 201), '/tasks'],
  ])('that is answered with %s', async (_, answer, expected) => {
    expect((await press('/tasks', 'New', 'POST /tasks', answer)).outcome).toEqual([
      303,
      expected,
      'Task created.',
    ]);
  });

  test('a secret that no later page has is shown', async () => {
    const { posted } = await press(
      '/tasks',
      'New',
      'POST /tasks',
      json({ id: 8, api_key: 'only-once' }, {}, 201),
    );
    expect([posted.status, posted.text.includes('only-once')]).toEqual([201, true]);
  });
});

test.each([
  ['Edit', 'PATCH /tasks/7', json(PAINT), '/tasks/7', 'Task saved.'],
  ['Edit', 'PATCH /tasks/7', json({ id: 8 }), '/tasks/8', 'Task saved.'],
  ['Delete', 'DELETE /tasks/7', reply('', {}, 204), '/tasks', 'Task deleted.'],
  ['Delete', 'DELETE /tasks/7', json(PAINT), '/tasks', 'Task deleted.'],
  [
    'Delete',
    'DELETE /tasks/7',
    json({}, {}, 202),
    '/tasks',
    'Task: the request was accepted, and may take a while.',
  ],
  ['Finish', 'POST /tasks/7/finish', json(PAINT), '/tasks/7', 'Finish: done.'],
  [
    'Finish',
    'POST /tasks/7/finish',
    json({ message: '<3 mails; sent|' }),
    '/tasks/7',
    'Finish: done. <3 mails; sent|',
  ],
])('%s (%s) leads to a page that says so', async (label, request, answer, url, notice) => {
  expect((await press('/tasks/7', label, request, answer)).outcome).toEqual([303, url, notice]);
});

test("an action's result is shown where it tells more, and a file is passed on", async () => {
  const { posted } = await press('/tasks/7', 'Finish', 'POST /tasks/7/finish', { hours: 12, invoice: 'A-1' });
  expect([posted.status, texts(posted.text, 'dd')]).toEqual([200, ['12', 'A-1']]);
  const file = await press(
    '/tasks/7',
    'Finish',
    'POST /tasks/7/finish',
    reply('a,b', { 'content-type': 'text/csv' }),
  );
  expect(file.posted.text).toBe('a,b');
});

test('a notice is shown once, on one page, to one visitor, and no API hears of it', async () => {
  const { site, api, visitor, posted, landed } = await press('/tasks/7', 'Edit', 'PATCH /tasks/7', PAINT);
  expect(landed.headers['cache-control']).toBe('no-store');
  const cookie = `a=1; ${posted.headers['set-cookie'][0].split(';')[0]}; b=2`;
  for (let round = 0; round < 3; round++) {
    expect(noticeIn((await site.get('/tasks/7', { cookie })).text)).toBe('Task saved.');
    expect(noticeIn((await site.get('/tasks/8', { cookie })).text)).toBeUndefined();
    expect(noticeIn((await visitor.get('/tasks/7')).text)).toBeUndefined();
  }
  expect(new Set(api.to('/tasks/7').map(({ headers }) => headers.cookie))).toEqual(
    new Set([undefined, 'a=1; b=2']),
  );
});

test('no API can set a notice', async () => {
  const forged = ['viewgate-notice=x; Path=/', '=viewgate-notice=x; Path=/', 'theme=dark; Path=/'];
  const { site } = await startDescribed(documentOf(PATHS), { '/tasks': json([], { 'set-cookie': forged }) });
  expect((await site.get('/tasks')).headers['set-cookie']).toEqual(['theme=dark; Path=/']);
});

test('a cache does not answer in the place of the page with the notice', async () => {
  const lasting = { '/tasks': json([PAINT], { 'cache-control': 'public, max-age=60' }) };
  const { site } = await startDescribed(documentOf(PATHS), lasting);
  for (let round = 0; round < 3; round++) expect((await site.get('/tasks')).headers.vary).toMatch(/Cookie/);
  const plain = await startViewgate(await startApi(lasting));
  expect((await plain.get('/tasks')).headers.vary).not.toMatch(/Cookie/);
});

describe('without a document, a DELETE that is answered with', () => {
  async function deleted(answer) {
    const site = await startViewgate(await startApi({ 'DELETE /tasks/7': answer }));
    const { status, headers } = await site.post('/tasks/7', { _method: 'DELETE' });
    return [status, headers.location];
  }

  test.each([[PAINT], [{ ok: true }], [{ ...PAINT, _links: { self: { href: '/tasks/7' } } }]])(
    '%j leads to the list',
    async (answer) => {
      expect(await deleted(answer)).toEqual([303, '/tasks']);
    },
  );

  test.each([[[PAINT]], [{ total: 3, _links: { self: { href: '/basket' } } }]])(
    '%j shows that',
    async (answer) => {
      expect(await deleted(answer)).toEqual([200, undefined]);
    },
  );
});

describe("an edit's If-Match", () => {
  test.each([
    ['"v1"', [], '"v1"'],
    ['W/"v1"', [], undefined],
    ['W/"v1"', [{ name: 'If-Match', in: 'header', schema: TEXT }], 'W/"v1"'],
  ])('for the ETag %s with the parameters %j', async (etag, parameters, expected) => {
    const paths = collection('/tasks', TASK);
    paths['/tasks/{id}'].patch.parameters = parameters;
    const { site, api } = await startDescribed(documentOf(paths), { '/tasks/7': json(PAINT, { etag }) });
    await submit(site, formBehind((await site.get('/tasks/7')).text, 'Edit'));
    expect(api.requests.find(({ method }) => method === 'PATCH').headers['if-match']).toBe(expected);
  });

  test('is never that of an earlier page with the same data', async () => {
    const { site, api } = await startDescribed(documentOf(collection('/tasks', TASK)), {
      '/tasks/7': json(PAINT, { etag: '"v1"' }),
    });
    for (let round = 0; round < 3; round++) await site.get('/tasks/7');
    api.routes['/tasks/7'] = json(PAINT, { etag: '"v2"' });
    await submit(site, formBehind((await site.get('/tasks/7')).text, 'Edit'));
    expect(api.requests.at(-1).headers['if-match']).toBe('"v2"');
  });
});

test('a form whose API has gone comes back as it was typed, and can be sent later', async () => {
  const routes = { ...serving('/tasks', [PAINT]), 'POST /tasks': PAINT };
  const { site, api } = await startDescribed(documentOf(PATHS), routes);
  const form = formBehind((await site.get('/tasks')).text, 'New');
  await api.close();
  const { status, text } = await submit(site, form, { title: 'A long story' });
  expect([status, text.includes('nothing was saved')]).toEqual([502, true]);
  const again = await startApi(routes, { port: api.port });
  await submit(site, text);
  expect(JSON.parse(again.to('/tasks').at(-1).body)).toEqual({ title: 'A long story' });
});
