import { describe, expect, it } from 'vitest';
import { startCommand, viewgate } from '../cli/command.js';
import { startApplication } from '../support/applications.js';
import { folderWith } from '../support/servers.js';

const session = { secret: 'x'.repeat(32) };
const UPSTREAMS = "upstreams:\n  a: { url: 'http://127.0.0.1:9', mount: /api }\n";

describe('a group of routes', () => {
  it('puts its path before theirs, and lends them its keys unless they give their own', async () => {
    const { site, calls } = await startApplication(
      { '/orders/7': { n: 1 }, '/orders/7/lines': { n: 2 }, '/a': 1, '/b': 2, '/c': 3 },
      [
        {
          path: '/order/:id/',
          api: '/api/orders/{id}',
          view: 'order.json',
          context: { a: '/api/a', b: '/api/b' },
          routes: [
            { path: '/' },
            { path: '/lines', api: '/api/orders/{id}/lines', template: 'lines', context: { b: '/api/c' } },
          ],
        },
      ],
      {
        views: { order: { template: 'order' } },
        templates: {
          order: 'order {{ n }} {{ $context.a }}{{ $context.b }} {{ $request.route }}',
          lines: 'lines {{ n }} {{ $context.a }}{{ $context.b }} {{ $request.route }}',
        },
      },
    );
    expect((await site.fragment('/order/7')).text).toBe('order 1 12 /order/:id/');
    expect((await site.fragment('/order/7/lines')).text).toBe('lines 2 13 /order/:id/lines');
    expect(calls().filter((call) => call.includes('orders'))).toEqual([
      'GET /orders/7',
      'GET /orders/7/lines',
    ]);
    expect((await site.get('/lines')).status).toBe(404);
  });

  it('closes each of them with signedIn, keeps their order, and does not reach the routes after it', async () => {
    const { site } = await startApplication(
      {},
      [
        {
          signedIn: true,
          template: 't',
          routes: [{ path: '/a/open', signedIn: false }, { path: '/a/:any' }],
        },
        { path: '/a/late', template: 't' },
        { path: '/b', template: 't' },
      ],
      { session, templates: { t: '' } },
    );
    const statusOf = async (path) => (await site.get(path, { accept: 'text/html' })).status;
    expect(await Promise.all(['/a/open', '/a/x', '/a/late', '/b'].map(statusOf))).toEqual([
      200, 303, 303, 200,
    ]);
  });

  it.each([
    [{ template: 't' }, 'routes.0.path: is required'],
    [{ template: 't', routes: [{}] }, 'routes.0.routes.0.path: is required'],
    [{ path: '/a', routes: [] }, 'routes.0.routes: needs at least one route'],
    [{ path: '/a', routes: [{ routes: [{ path: '/b' }] }] }, 'routes.0.routes.0.routes: unknown key'],
    [
      { path: '/a/*', routes: [{ path: '/b', template: 't' }] },
      'routes.0.routes.0.path: cannot follow the *',
    ],
    [{ api: false, routes: [{ path: '/a' }] }, 'routes.0.routes.0.view: is needed when api is false'],
    [{ signedIn: true, routes: [{ path: '/a', template: 't' }] }, 'routes.0.signedIn: needs session.secret'],
    [
      { path: '/a', routes: [{ api: 'DELETE /api/a' }, { api: 'POST /api/a' }] },
      'routes.0.routes.1.api: is never called',
    ],
  ])('does not start as %j', async (group, message) => {
    await expect(startApplication({}, [group])).rejects.toThrow(message);
  });

  it('has each mistake reported once, at the line where it is written', async () => {
    const { folder } = folderWith({
      'viewgate.yaml': `${UPSTREAMS}routes:
  - api: /other
    template: gone
    context: { a: /other }
    routes:
      - path: /a
      - path: /b
        context: { b: /other }
        fragment: lost`,
    });
    const { stdout } = await viewgate(['check'], { cwd: folder });
    expect(stdout.match(/^viewgate.yaml:\d+: [\w.]+/gm)).toEqual([
      'viewgate.yaml:4: routes.0.api',
      'viewgate.yaml:5: routes.0.template',
      'viewgate.yaml:6: routes.0.context.a',
      'viewgate.yaml:10: routes.0.routes.1.context.b',
      'viewgate.yaml:11: routes.0.routes.1.fragment',
    ]);
  });

  it('reads numbers as text and variables as any route does, and gets a secret from --dev', async () => {
    const { folder } = folderWith({
      'viewgate.yaml': `${UPSTREAMS}routes:
  - template: 007
    routes:
      - { path: /a, template: '\${VIEWGATE_UNSET:-}' }
      - { path: /b, template: 008 }
      - { path: /c, signedIn: true }`,
      'templates/007.njk': 'seven',
      'templates/008.njk': 'eight',
    });
    const site = await startCommand(['--dev'], { cwd: folder });
    expect((await site.get('/a')).text).toContain('seven');
    expect((await site.get('/b')).text).toContain('eight');
    expect((await site.get('/c', { accept: 'text/html' })).headers.location).toBe('/login');
  });
});

it.each([
  [{ signedIn: 'x' }, ['routes.0.path', 'routes.0.signedIn']],
  [{ api: false }, ['routes.0.path']],
  [{ path: '', template: 't' }, ['routes.0.path']],
])('the route %j, which lacks a path, is told so once', async (route, keys) => {
  const { problems } = await startApplication({}, [route]).catch((error) => error);
  expect(problems.map(({ key }) => key.join('.')).toSorted()).toEqual(keys);
});
