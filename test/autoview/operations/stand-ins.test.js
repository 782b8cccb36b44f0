import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  buttonsIn,
  collection,
  documentOf,
  formBehind,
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
import { json, reply, startApi, startViewgate } from '../../support/servers.js';

const TASK = record({ id: INTEGER, title: TEXT });
const PATHS = {
  ...collection('/tasks', TASK),
  '/ping': { post: operation({ takes: record({ to: TEXT }) }) },
};
const DATA = serving('/tasks', [{ id: 7, title: 'Paint' }]);
const MENU = [
  ['Works', '/'],
  ['Tasks', '/tasks'],
];
const HTML = { 'content-type': 'text/html' };
const BROWSER = { accept: 'text/html,*/*;q=0.8' };
const PLAIN = { 'content-type': 'text/plain' };
const SWAGGER = '<!doctype html><div id="swagger-ui"></div>';

const inPieces =
  (...pieces) =>
  (_, response) => {
    response.writeHead(200, HTML);
    const next = ([piece, ...rest]) =>
      piece === undefined ? response.end() : response.write(piece, () => setTimeout(next, 5, rest));
    next(pieces);
  };

describe("the API's root", () => {
  test.each([
    ['a greeting as HTML', reply('Hello World!', HTML)],
    ['a greeting as text', reply('Hello World!', PLAIN)],
    ['Swagger UI', reply(SWAGGER, HTML)],
    ['Swagger UI, compressed', reply(gzipSync(SWAGGER), { ...HTML, 'content-encoding': 'gzip' })],
    ['ReDoc, in pieces', inPieces('<body><re', 'doc spec-url="/openapi.json">')],
    ["json-server's page", reply('<title>JSON Server</title>', HTML)],
    ['a redirect to /docs', reply('', { location: '/docs' }, 307)],
    ['a redirect to Swagger UI', reply('', { location: 'swagger-ui/index.html' }, 302)],
  ])('gives way to the start page if it is %s', async (_, root) => {
    const routes = { '/': root, 'POST /ping': json({ to: ['Unknown'] }, {}, 400) };
    const { site } = await startDescribed(documentOf(PATHS), routes);
    const { status, text } = await site.get('/', BROWSER);
    expect([status, texts(text, 'h1'), linksIn(text).Tasks]).toEqual([200, ['Works'], '/tasks']);
    const refused = await submit(site, text, { to: 'x' });
    expect([texts(refused.text, 'h1'), texts(refused.text, 'small')]).toEqual([['Works'], ['Unknown']]);
    const probe = await site.get('/', { accept: '*/*' });
    expect([probe.text.includes('Works'), probe.headers.vary]).toEqual([
      false,
      expect.stringMatching(/Accept/),
    ]);
  });

  test.each([
    ['a page of its own', ['<h1>Shop</h1>', '<a href="/swagger-ui">API</a>']],
    ['long', [SWAGGER, 'a'.repeat(30_000), 'b'.repeat(30_000), 'c']],
  ])('is passed on whole if it is %s', async (_, pieces) => {
    const { site } = await startDescribed(documentOf(PATHS), { '/': inPieces(...pieces) });
    expect((await site.get('/', BROWSER)).text).toBe(pieces.join(''));
  });

  test('is passed on without a document, or if it leads to a collection', async () => {
    const plain = await startViewgate(await startApi({ '/': reply('Hello', HTML) }));
    expect((await plain.get('/', BROWSER)).text).toBe('Hello');
    const { site } = await startDescribed(documentOf(collection('/docs', TASK)), {
      '/': reply('', { location: '/docs' }, 302),
    });
    expect((await site.get('/', BROWSER)).headers.location).toBe('/docs');
  });
});

describe('an error that is not JSON', () => {
  test.each([
    [reply('No such task', PLAIN, 404), 404, true],
    [reply('<h1>No such task</h1>', HTML, 500), 500, false],
    [reply('No such task\n at a.js\n at b.js', PLAIN, 500), 500, false],
  ])('gets the error page, with its words if they are few (%#)', async (answer, expected, isSaid) => {
    const { site } = await startDescribed(documentOf(PATHS), { '/tasks/9': answer });
    const { status, text } = await site.get('/tasks/9', BROWSER);
    expect([status, linksOfNav(text, 'Menu'), text.includes('No such task')]).toEqual([
      expected,
      MENU,
      isSaid,
    ]);
  });

  test('brings a described form back', async () => {
    const routes = { ...DATA, 'DELETE /tasks/7': reply('<h1>Traceback</h1>', HTML, 500) };
    const { site } = await startDescribed(documentOf(PATHS), routes);
    const { status, text } = await submit(site, formBehind((await site.get('/tasks/7')).text, 'Delete'));
    expect([status, texts(text, 'h1'), text.includes('Traceback')]).toEqual([500, ['Paint'], false]);
  });

  test.each([
    ['with a challenge', '/tasks/9', { 'www-authenticate': 'Basic' }, 401, BROWSER],
    ['at a path that is not described', '/other', {}, 404, BROWSER],
    ['to a script', '/tasks/9', {}, 404, { accept: '*/*' }],
  ])('is passed on %s', async (_, path, headers, status, asked) => {
    const { site } = await startDescribed(documentOf(PATHS), {
      [path]: reply('<b>No</b>', { ...HTML, ...headers }, status),
    });
    expect((await site.get(path, asked)).text).toBe('<b>No</b>');
  });
});

test("a path on no upstream has the menu of the site's one described API", async () => {
  const { site } = await startDescribed(documentOf(PATHS), DATA, { upstream: { mount: '/api' } });
  await site.get('/api/tasks');
  const { status, text } = await site.get('/', BROWSER);
  expect([status, linksOfNav(text, 'Menu').at(-1)]).toEqual([404, ['Tasks', '/api/tasks']]);
});

test('the operation that signs in is not offered', async () => {
  const { site } = await startDescribed(documentOf({ ...PATHS, '/token/': { post: operation() } }), DATA, {
    upstream: { authorization: 'Bearer {token}' },
    session: { secret: 'test-only-0123456789abcdef0123456789abcdef' },
    routes: [{ path: '/login', api: 'POST /token/', body: '', signIn: { token: '/token' }, redirect: '/' }],
  });
  expect(buttonsIn((await site.get('/', BROWSER)).text)).toEqual(['Ping']);
});

test('no cache keeps a page that was drawn while the document was on its way', async () => {
  let release;
  const isReady = new Promise((resolve) => (release = resolve));
  const slow = (request, response) => void isReady.then(() => json(documentOf(PATHS))(request, response));
  const { site } = await startDescribed(slow, { '/tasks': json([], { 'cache-control': 'max-age=60' }) });
  const control = async () => (await site.get('/tasks')).headers['cache-control'];
  for (let round = 0; round < 3; round++) expect(await control()).toBe('private, no-cache');
  release();
  await expect.poll(control).toBe('max-age=60');
});
