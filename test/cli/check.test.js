import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { check } from '../../src/cli/check/check.js';
import { shownPath } from '../../src/dev/source-texts.js';
import { folderWith, json, reply, startApi } from '../support/servers.js';
import { viewgate } from './command.js';

const CONFIG = 'upstreams:\n  shop: { url: "http://shop.invalid", mount: /shop }\n';
const LAYOUT = { 'templates/layout.njk': '{% slot "main" %}{% endslot %}', 'templates/card.njk': 'card' };

/** What it prints, with paths as they are from the site's folder. */
async function checked(files, paths = [], prepare) {
  const { folder } = folderWith({ 'viewgate.yaml': CONFIG, ...LAYOUT, ...files });
  prepare?.(folder);
  let text = '';
  const isWell = await check(
    { config: join(folder, 'viewgate.yaml') },
    paths,
    (each) => (text += `${each}\n`),
  );
  text = text.replaceAll(`${shownPath(folder)}/`, '').replaceAll(`${folder}/`, '');
  return { isWell, text, problems: isWell ? [] : text.split('\n\n')[0].split('\n') };
}

/** A descriptor whose slot `main` is on line 3. */
const filling = (node) => `{ "template": "layout",\n  "slots": {\n    "main": ${JSON.stringify(node)} } }`;

describe('without paths', () => {
  it('gives every problem at once, with file and line, and exits with 1', async () => {
    const { folder } = folderWith({
      ...LAYOUT,
      'viewgate.yaml': `${CONFIG}server:\n  prot: 80\nroutes:\n  - { path: /shop/a, view: ordr.json }\n`,
      'views/order.json':
        '{\n  "template": "layout",\n  "slots": {\n    "mian": { "template": "crad" }\n  }\n}',
      'templates/a.njk': 'one\n{{ x | uper }}\n{% include "nowhere" %}',
      'templates/deep/b.html': '\n\n{% if %}',
    });
    const { code, stdout, stderr } = await viewgate(['check'], { cwd: folder });
    expect([code, stderr]).toEqual([1, '']);
    expect(stdout.split('\n')).toEqual([
      'templates/a.njk:2: unknown filter "uper". Did you mean "upper"?',
      'templates/a.njk:3: there is no template "nowhere" in templates.',
      expect.stringMatching(/^templates\/deep\/b\.html:3: syntax error: /),
      'viewgate.yaml:4: server.prot: unknown key. Did you mean "port"?',
      'viewgate.yaml:6: routes.0.view: there is no descriptor "ordr.json" in views. Did you mean "order"?',
      'views/order.json:4: templates/layout.njk has no slot "mian". Did you mean "main"?',
      'views/order.json:4: there is no template "crad" in templates. Did you mean "card"?',
      '',
      '7 problems in the configuration, 1 view and 4 templates.',
      '',
    ]);
  });

  it.each([
    ['{\n  "template": "card",\n}', '2: Invalid JSON: a comma with nothing after it'],
    ['{ "a": [\n1,\n] }', '2: Invalid JSON: a comma with nothing after it'],
    ['{\r\n  "template": "card"\r\n  "slots": {}\r\n}', '3: Invalid JSON: a comma is missing before this'],
    ['{\n  // mine\n}', '2: Invalid JSON: JSON has no comments'],
    ["{\n\n  'template': 1 }", '3: Invalid JSON: unexpected text; names and strings need double quotes'],
    ['', '1: Invalid JSON: value expected'],
    [
      '{\n"template": "card",\n"slot": {} }',
      '3: invalid descriptor: unknown member "slot". Did you mean "slots"?',
    ],
    ['{\n"template": "card",\n"source": "/a" }', 'unknown member "source". Did you mean "x-source"?'],
    ['{\n"template": "card",\n"x-sorce": "/a" }', '3: "x-sorce" would be ignored. Did you mean "x-source"?'],
    [
      '{ "template": "card",\n"transform": "a" }',
      '2: invalid descriptor: transform: "a" is not a JSON Pointer',
    ],
    [filling([]), "3: invalid descriptor: a slot's list must not be empty"],
    [filling([[{ template: 'card' }]]), "3: invalid descriptor: a slot's list must not hold another list"],
    [filling('card'), 'must be an object, not text; write { "template": … }'],
    [filling(null), 'a descriptor must be an object, not null'],
    [filling({ template: '' }), 'template: must not be empty'],
    [filling({ template: 'card', 'x-fallback': [{ template: 'card' }] }), 'only a slot may have a list'],
    [filling({ views: {} }), 'views may stand only at the top'],
    [
      filling({ 'x-source': '/shop', transform: '' }),
      'template is missing, which transform cannot do without',
    ],
    ['{ "views": [{ "template": "card" }] }', 'views must be an object, not a list'],
    ['{ "template": "card", "slots": [] }', 'slots must be an object, not a list'],
    ['{ "views": {\n"edit": {\n"template": "none" } } }', '3: there is no template "none" in templates.'],
    [filling([{ template: 'card' }, { template: 'none' }]), '3: there is no template "none"'],
    [filling({ template: 'card', 'x-fallback': { template: 'none' } }), '3: there is no template "none"'],
    [filling({ template: 'card', slots: { a: { template: 'card' } } }), 'no slot "a". It has no slots.'],
    [
      filling({ template: 'https://me:pw@a.invalid/t' }),
      '3: the template "https://•••@a.invalid/t" is unusable',
    ],
    [filling({ descriptor: 'none.json' }), '3: there is no descriptor "none.json" in views.'],
    [filling({ descriptor: 'a.json' }), '3: the references go round: views/a.json, views/a.json'],
    [
      filling({ 'x-source': '/shopping/{id}' }),
      '3: the source /shopping/{id} is under no mount. The mounts are /shop.',
    ],
    [filling({ 'x-source': 'http://shop.invalid/a' }), 'must be a path as a browser asks for it'],
    [filling({ template: 'card', integrity: 'sha256-AAAA' }), '3: templates/card.njk does not match'],
    [filling({ template: 'card', transform: { $mapper: 'urn:m' } }), '3: No mapper is registered as urn:m'],
  ])('finds the fault in the descriptor %j', async (text, problem) => {
    const { problems } = await checked({ 'views/a.json': text });
    expect(problems).toEqual([expect.stringContaining(problem)]);
    expect(problems[0]).toMatch(/^views\/a\.json:\d+: /);
  });

  describe("a source's variable", () => {
    const from = (source, more) => ({ template: 'layout', 'x-source': source, ...more });
    const problemsOf = async (route, node) => {
      const { problems } = await checked({
        'viewgate.yaml': `${CONFIG}routes:\n  - { view: a.json, ${route} }`,
        'views/a.json': filling(node),
        'views/b.json': from('/shop/{tema}'),
      });
      return problems;
    };

    it.each([
      ['path: /shop/:team, api: false', from('/shop/{tema}'), 'a.json:3'],
      ['path: "/home/{team}"', from('/shop/x?of={tema}'), 'a.json:3'],
      ['path: /home/:team', from('/shop/{team}', { 'x-fallback': from('/shop/{tema}') }), 'a.json:3'],
      ['path: /home/:team/*', [{ descriptor: 'b' }, { descriptor: 'b' }], 'b.json:1'],
    ])('is reported where nothing supplies it: %s, %j', async (route, node, place) => {
      expect(await problemsOf(route, node)).toEqual([
        expect.stringMatching(`^views/${place}: nothing supplies {tema}: .* Did you mean "team"`),
      ]);
    });

    it.each([
      ['path: /shop/:team', from('/shop/{id}')],
      ['path: /:any/x', from('/shop/{id}')],
      ['path: /home/:team', from('/shop/{team}{?page}')],
      ['path: /home', from('/shop/me', { slots: { main: from('/shop/{id}') } })],
      ['path: /home', { descriptor: 'b', 'x-source': '/shop/me' }],
    ])('may come from the route or from data: %s, %j', async (route, node) => {
      expect(await problemsOf(route, node)).toEqual([]);
    });
  });

  it.each(['', '\n', '# later\n', '---\n', '~\n'])(
    'asks for upstreams when the configuration is %j',
    async (text) => {
      const { problems } = await checked({ 'viewgate.yaml': text });
      expect(problems).toEqual([expect.stringMatching(/^viewgate\.yaml(:\d+)?: upstreams: /)]);
    },
  );

  it('looks below a node that is invalid', async () => {
    const { problems } = await checked({
      'views/a.json': filling({ template: 'none' }).replace('template', 'templat'),
    });
    expect(problems.map((problem) => problem.split(': ')[0])).toEqual(['views/a.json:1', 'views/a.json:3']);
  });

  it('checks the profiles that routes name, and knows them from descriptors', async () => {
    const routes = ['user.json', 'view.json', 'none.json'].map(
      (name) => `  - { path: /shop, profile: ${name} }\n`,
    );
    const { problems } = await checked({
      'viewgate.yaml': `${CONFIG}routes:\n${routes.join('')}`,
      'views/user.json': { user: { name: { prompt: 'Name' } } },
      'views/unused.json': { user: { name: { render: 'none' } } },
      'views/view.json': { template: 'card' },
    });
    expect(problems).toEqual([
      'viewgate.yaml:6: routes.2.profile: there is no profile "none.json" in views.',
      'views/view.json:1: not a POD profile',
    ]);
  });

  it('finds no fault in what works', async () => {
    const { text } = await checked({
      'viewgate.yaml': `${CONFIG}templates:\n  aliases: { example.com/t/: library }\n`,
      'library/page.njk': '{% extends "base" %}',
      'library/base.njk': '{% block main %}{% endblock %}{% include "none" ignore missing %}',
      'templates/open.njk': '{% include name %}',
      'templates/100%.njk': '{% import "viewgate/words.njk" as words %}',
      'templates/plain.html': '<slot name="main"></slot>',
      'views/d.json': { template: 'plain.html', slots: { main: { template: 'card' } } },
      'templates/notes.txt': '{% not a template',
      'views/a.json': { template: 'example.com/t/page', slots: { main: { descriptor: 'b' } }, 'x-note': 1 },
      'views/b.json': {
        template: 'open',
        slots: { any: { template: 'viewgate/item', 'x-source': '/shop{/id}{?q}' } },
      },
      'views/c.json': Buffer.from(`\ufeff${filling({ 'x-source': '/{service}/a' })}`, 'utf16le'),
    });
    expect(text).toBe('No problems in the configuration, 4 views and 7 templates.\n');
  });

  it('finds a missing include in an aliased folder', async () => {
    const { problems } = await checked({
      'viewgate.yaml': `${CONFIG}templates:\n  aliases: { example.com/t/: library }\n`,
      'library/cards/a.njk': '{% include "none" %}',
    });
    expect(problems).toEqual(['library/cards/a.njk:1: there is no template "none" in library.']);
  });

  it.each(['include "menu.njk"', 'extends "menu.njk"', 'import "menu.njk" as m', 'from "menu.njk" import m'])(
    'warns, and succeeds, where %s fits two files',
    async (tag) => {
      const { isWell, text } = await checked({
        'viewgate.yaml': `${CONFIG}templates:\n  aliases: { example.com/t/: library }\n`,
        ...Object.fromEntries(
          ['templates', 'library'].flatMap((root) => [
            [`${root}/shop/a.njk`, `\n{% ${tag} %}`],
            [`${root}/shop/menu.njk`, ''],
            [`${root}/menu.njk`, ''],
          ]),
        ),
      });
      const warning = (root) =>
        `${root}/shop/a.njk:2: warning: "menu.njk" means ${root}/shop/menu.njk, not ${root}/menu.njk. ` +
        'Write "./menu.njk" or "../menu.njk" to say which.';
      expect([isWell, ...text.split('\n', 3)]).toEqual([true, warning('library'), warning('templates'), '']);
    },
  );

  it('does not warn of a name that can mean only one file', async () => {
    const { text } = await checked({
      'templates/shop/a.njk':
        '{% include "./card" %}{% include "/card" %}{% include "../card" %}{% include "b" %}',
      'templates/shop/b.njk': '{% include "shop/card" %}',
      'templates/shop/card.njk': '{% extends "card.njk" %}',
      'templates/c.njk': '{% include "card" %}',
    });
    expect(text).toMatch(/^No problems/);
  });

  it('follows links, but not in circles', async () => {
    const { problems } = await checked({ 'elsewhere/a.njk': '{{ 1 | nothing }}' }, [], (folder) => {
      symlinkSync(join(folder, 'elsewhere'), join(folder, 'templates/linked'));
      symlinkSync(join(folder, 'templates'), join(folder, 'elsewhere/back'));
    });
    expect(problems).toEqual([expect.stringContaining('templates/linked/a.njk:1: unknown filter "nothing"')]);
  });

  it('holds URLs against the allowlist, and asks nothing of the network', async () => {
    const api = await startApi();
    const { text } = await checked({
      'viewgate.yaml': `upstreams: { a: { url: "${api.url}" } }\ntemplates: { allow: ["${api.url}/t/"] }`,
      'views/a.json': filling([{ template: `${api.url}/t/a` }, { template: `${api.url}/other` }]),
    });
    expect(text).toContain(`views/a.json:3: ${api.url}/other: The template is not on the allowlist`);
    expect(text).toMatch(/^1 problem in .*\nNot fetched: 1 URL\./m);
    expect([...api.requests, ...api.discoveryRequests]).toEqual([]);
  });

  it.each([
    ['upstreams: [', 'viewgate.yaml:1: '],
    [`${CONFIG}server:\n  trustProxy: nobody`, 'viewgate.yaml:4: server.trustProxy: '],
    [
      `${CONFIG}views: { dir: "\${NOT_SET_ANYWHERE}" }`,
      'viewgate.yaml:3: views.dir: the environment variable',
    ],
  ])('reports the configuration %j', async (config, problem) => {
    expect((await checked({ 'viewgate.yaml': config })).problems).toEqual([expect.stringContaining(problem)]);
  });
});

describe('with paths', () => {
  const configFor = (api, rest = '') => `upstreams:\n  a: { url: "${api.url}"${rest} }\n`;

  it('prints the transport, the tree and every failure, of lazy and streamed slots too', async () => {
    const api = await startApi({
      '/order': json({ id: 7 }, { link: '</v.json>; rel="view-descriptor"' }),
      '/v.json': {
        template: '/t/page',
        slots: {
          top: { template: '/t/ok', 'x-source': '/user' },
          late: { template: '/t/ok', 'x-source': '/down', 'x-load': 'stream' },
          lazy: { template: '/t/broken', 'x-load': 'lazy' },
          tpo: { template: '/t/ok' },
        },
      },
      '/t/page': ['top', 'late', 'lazy'].map((name) => `{% slot "${name}" %}{% endslot %}`).join(''),
      '/t/ok': 'ok',
      '/t/broken': '\n{% for %}',
      '/user': {},
      '/down': json({}, {}, 503),
    });
    const { isWell, text } = await checked({ 'viewgate.yaml': configFor(api) }, ['order']);
    expect(isWell).toBe(false);
    expect(
      text
        .replaceAll(api.url, '')
        .replace(/ in \d+ ms/g, '')
        .split('\n'),
    ).toEqual([
      'GET /order: 200 OK',
      '  API       GET /order: 200',
      '  view      Link: /v.json',
      '  tree      /t/page',
      '            ├─ top: /t/ok from /user',
      '            ├─ late: /t/ok from /down (stream) FAILED',
      '            ├─ lazy: /t/broken (lazy) FAILED',
      '            └─ tpo: FAILED',
      '  sources   GET /user: 200',
      '            GET /down: 503',
      '  failed    late [source] /v.json:1: The source answered 503 (/down)',
      expect.stringMatching(/^ {2}failed {4}lazy \[syntax\] \/t\/broken:2: /),
      '  failed    tpo [slot] /v.json:1: /t/page has no slot "tpo". Did you mean "top"?',
      '',
      '3 problems in the configuration, 0 views, 2 templates and 1 page.',
      '',
    ]);
  });

  it('succeeds while the configured ports are taken, and prints no credentials', async () => {
    const api = await startApi({
      '/a': json({}, { 'view-template': 'local:card' }),
      '/moved': reply('', { location: '/a?key=our-own-key' }, 302),
      '/events': (_request, response) =>
        response.writeHead(200, { 'content-type': 'text/event-stream' }).write(':\n'),
    });
    const ports = `server: { port: ${api.port} }\nadmin: { port: ${api.port} }`;
    const config = configFor(api, ', expose: all, headers: { X-Key: our-own-key }') + ports;
    const { folder } = folderWith({ ...LAYOUT, 'viewgate.yaml': config });
    const { code, stdout } = await viewgate(['check', '/a?token=mine', '/moved', '/events'], { cwd: folder });
    expect(code).toBe(0);
    expect(stdout).toContain('  view      View-Template\n  tree      templates/card.njk\n');
    expect(stdout).toContain('GET /moved: 302 Found\n  redirect  /a?key=•••\n');
    expect(stdout).toContain('no page   text/event-stream');
    expect(stdout).not.toMatch(/our-own-key|mine/);
  });

  it('fails for an error status, and for an API that does not answer', async () => {
    const api = await startApi({ '/cut': (request) => request.socket.destroy() });
    const { isWell, text } = await checked({ 'viewgate.yaml': configFor(api) }, ['/none', '/cut']);
    expect(isWell).toBe(false);
    expect(text).toContain('failed    the status is 404');
    expect(text).toMatch(/GET \/cut: 502 Bad Gateway\n.*no usable answer\n {2}failed {4}root \[fetch\]/);
    expect(text).toContain('2 problems in');
  });
});
