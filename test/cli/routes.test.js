import { describe, expect, it, vi } from 'vitest';
import { startAsPlugin } from '../support/applications.js';
import { folderWith, send, startApi } from '../support/servers.js';
import { startCommand, viewgate } from './command.js';

const PATIENTLY = { timeout: 15_000, interval: 50 };
const upstreams = (url = 'http://127.0.0.1:9') => `upstreams:\n  a: { url: '${url}', mount: /api }\n`;

describe('a mistake in a route', () => {
  const MISTAKES = [
    ['api: /api/{id', 'api: is a malformed address'],
    ['api: /api/{{ id', 'api: is a malformed address'],
    [
      'api: /api/{{ id | uper }}',
      'api: is a malformed address: unknown filter "uper". Did you mean "upper"?',
    ],
    ['api: /api/{% include "a" %}', 'api: is a malformed address: an address may use only'],
    ['api: /other/{id}', 'api: is under no mount. The mounts are /api.'],
    ['api: /api{id}', 'api: is under no mount'],
    [
      "api: '{% if id %}/api{% else %}/other/{{ id }}{% endif %}'",
      'api: can come out as /other/…, which is under no mount',
    ],
    ['api: https://api.test/a', 'api: must be a path'],
    ['api: /api/../a', 'api: must not contain ".."'],
    ['api: PSOT /api/a', 'api: PSOT is not a method that a route can call. Did you mean "POST"?'],
    [
      'api: /api/{idd}',
      'api: nothing supplies {idd}: the route /p/:id has no such parameter. Did you mean "id"?',
    ],
    ['methods: [POST, GET]\n    api: PUT /api/a', 'methods: must not have GET where api is a PUT'],
    ['methods: [HEAD]\n    api: DELETE /api/a', 'methods: must not have HEAD'],
    ['body: { a: title }\n    api: POST /api/a', 'body: is no transform: "title" is not a JSON Pointer'],
    ['body: { $mapper: m }\n    api: POST /api/a', 'body: no mapper is registered as m'],
    ["body: ''\n    api: /api/a", 'body: is for a write'],
    ['redirect: //evil.test', 'redirect: must be a path'],
    ["redirect: '{{ $request.query.next }}'", 'redirect: must be a path'],
    ['redirect: /p/{id}', 'redirect: leads back to this route'],
    ['context: { a: /other }', 'context.a: is under no mount'],
  ];
  const routes = MISTAKES.map(([keys]) => `  - path: /p/:id\n    ${keys}\n`).join('');
  const text = `${upstreams()}context: { top: /nowhere }\nroutes:\n${routes}`;

  it.each([[[]], [['--dev']], [['--workers', '2']], [['check']]])(
    'stops viewgate %s with file, line and key',
    async (args) => {
      const { code, stdout, stderr } = await viewgate(args, {
        cwd: folderWith({ 'viewgate.yaml': text }).folder,
      });
      const lines = text.split('\n');
      const starts = lines.flatMap((line, index) => (line.startsWith('  - path') ? index + 2 : []));
      expect(code).toBe(1);
      expect(stdout + stderr).toContain('viewgate.yaml:3: context.top: is under no mount');
      for (const [index, [, message]] of MISTAKES.entries())
        expect(stdout + stderr).toContain(`viewgate.yaml:${starts[index]}: routes.${index}.${message}`);
    },
  );

  it.each([
    ['{ path: /a, api: /api/{id} }', ':4: an address with {…} needs quotes here'],
    ['{ path: /a, view: a, template: a }', ':4: routes.0.template: is short for a view'],
    ['{ path: /a, template: a, context: { $a: /api } }', ':4: routes.0.context.$a: must be a name'],
  ])('is found in %s', async (route, message) => {
    const { folder } = folderWith({ 'viewgate.yaml': `${upstreams()}routes:\n  - ${route}\n` });
    expect((await viewgate([], { cwd: folder })).stderr).toContain(message);
  });

  it('stops the plugin', async () => {
    const options = {
      upstreams: { a: { url: 'http://127.0.0.1:9', mount: '/api' } },
      routes: [{ path: '/a', api: '/b' }],
    };
    await expect(startAsPlugin(options)).rejects.toThrow('routes.0.api: is under no mount');
  });

  it('that a site can start with is for check to find', async () => {
    const { folder } = folderWith({
      'viewgate.yaml': `${upstreams()}context: { tags: /api/tags }
routes:
  - { path: /a/:slug, api: '{% set n = 1 %}/api/{{ slg }}/{{ n }}', template: artcle }
  - { path: /b, api: /api/b, methods: [PUT] }`,
      'templates/article.njk': '\n{{ $context.tgs }}',
      'templates/viewgate/errors/40x.njk': '',
      'views/v.json': {
        template: 'article',
        'x-source': '/api/{{ a',
        'x-fallback': { 'x-source': '/b/{{ a }}' },
      },
    });
    const { code, stdout } = await viewgate(['check'], { cwd: folder });
    expect(code).toBe(1);
    expect(stdout.split('\n').slice(0, 7)).toEqual(
      [
        'viewgate.yaml:5: routes.0.template: there is no template "artcle" in templates. Did you mean "article"?',
        'views/v.json:1: the source is a malformed address',
        'views/v.json:1: the source /b/{{ a }} is under no mount',
        'templates/article.njk:2: warning: no context is named "tgs". Did you mean "tags"?',
        'templates/viewgate/errors/40x.njk: warning: no status has this page',
        'viewgate.yaml:5: routes.0.api: warning: no route has the parameter "slg", so it is always missing. Did you mean "slug"?',
        'viewgate.yaml:6: routes.1.api: warning: with no method it is a GET, also for a PUT',
      ].map((start) => expect.stringContaining(start)),
    );
  });
});

it('check names a context that fails, and blames no template for it', async () => {
  const api = await startApi({});
  const config = `${upstreams(api.url)}context: { menu: /api/menu }\nroutes: [{ path: /, template: t }]`;
  const { folder } = folderWith({ 'viewgate.yaml': config, 'templates/t.njk': '' });
  const { code, stdout } = await viewgate(['check', '/'], { cwd: folder });
  expect(stdout).toMatch(
    /tree +templates\/t.njk\n.*failed +\$context.menu \[source\] The source answered 404.*1 problem/s,
  );
  expect(code).toBe(1);
});

describe('extensions', () => {
  async function files(
    extensions = "import { shout } from './lib/shout.mjs';\nexport const filters = { shout };\n",
  ) {
    const api = await startApi({ '/A!': { n: 'hi' }, '/menu': { token: 'abcdefgh', n: 1 } });
    return folderWith({
      'viewgate.yaml': `${upstreams(api.url)}extensions: ./x.mjs\ncontext: { menu: /api/menu }\nroutes: [{ path: /:id, api: '/api/{{ id | shout }}', view: v }]`,
      'views/v.json': { template: 't', transform: { $mapper: 'wrap' } },
      'templates/t.njk': '{{ data.n | shout }}',
      'lib/shout.mjs': 'export const shout = (text) => `${text.toUpperCase()}!`;',
      'x.mjs': `${extensions}export const mappers = { wrap: (data) => ({ data }) };`,
    });
  }

  it.each([[[]], [['--workers', '2']]])('are used by viewgate %s', async (args) => {
    const site = await startCommand(args, { cwd: (await files()).folder });
    for (let time = 0; time < 4; time++) expect((await site.get('/a')).text).toContain('HI!');
  });

  it('are used by check, which ends although they keep a timer', async () => {
    const { folder } = await files(
      "setInterval(() => {}, 1000);\nexport const filters = await import('./lib/shout.mjs');\n",
    );
    const { code, stdout } = await viewgate(['check', '/a'], { cwd: folder });
    expect(stdout).toMatch(
      /route +\/:id, which calls GET \/api\/{{ id \| shout }}.*context +menu: http:.*No problems/s,
    );
    expect(code).toBe(0);
  });

  it('are used by the plugin, after its own', async () => {
    const { folder } = await files();
    const options = {
      upstreams: { a: { url: 'http://127.0.0.1:9', mount: '/api' } },
      extensions: `${folder}/x.mjs`,
      filters: { quiet: () => 'psst' },
      routes: [{ path: '/', template: 't' }],
    };
    const url = await startAsPlugin(options, { 'templates/t.njk': '{{ 1 | quiet | shout }}' });
    expect((await send(url, '/')).text).toContain('PSST!');
  });

  it(
    'are reloaded by --dev with what they import, and may be broken for a while',
    { timeout: 60_000 },
    async () => {
      const { folder, write } = await files();
      const site = await startCommand(['--dev'], { cwd: folder });
      const shows = (text) =>
        vi.waitFor(async () => expect((await site.get('/a')).text).toContain(text), PATIENTLY);
      await shows('HI!');
      write('lib/shout.mjs', 'export const shout = (');
      await site.says(/viewgate.yaml:3: extensions: .*cannot be loaded/);
      await shows('HI!');
      write('lib/shout.mjs', 'export const shout = (text) => (text === "a" ? "A!" : "changed");');
      await shows('changed');

      const [, id] = /<!--viewgate:(\w+)-->/.exec((await site.get('/a')).text);
      expect(JSON.parse((await site.get(`/_viewgate/dev/pages/${id}`)).text)).toMatchObject({
        route: { path: '/:id', api: 'GET /api/{{ id | shout }}' },
        context: [{ name: 'menu', state: 'loaded', data: '{\n  "token": •••,\n  "n": 1\n}' }],
      });
    },
  );

  it(
    'are taken up by --dev when they are named first and written afterwards',
    { timeout: 60_000 },
    async () => {
      const config = `${upstreams()}routes: [{ path: /, template: t }]\n`;
      const { folder, write } = folderWith({ 'viewgate.yaml': config, 'templates/t.njk': '{{ 1 | mine }}' });
      const site = await startCommand(['--dev'], { cwd: folder });
      write('viewgate.yaml', `${config}extensions: x.mjs`);
      await site.says(/extensions: there is no file.*reloaded/s);
      write('x.mjs', 'export default { filters: { mine: () => "it is here" } };');
      await vi.waitFor(async () => expect((await site.get('/')).text).toContain('it is here'), PATIENTLY);
    },
  );

  it.each([
    ['export const filter = {};', 'exports neither filters nor mappers'],
    ['export const filters = { a: 1 };', 'filters.a is not a function'],
    ['throw new Error("no licence");', 'cannot be loaded: no licence'],
  ])('stop the start as %s', async (code, message) => {
    const { folder } = folderWith({ 'viewgate.yaml': `${upstreams()}extensions: x.mjs`, 'x.mjs': code });
    expect(await viewgate([], { cwd: folder })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(new RegExp(`^viewgate.yaml:3: extensions: .*${message}`)),
    });
  });
});
