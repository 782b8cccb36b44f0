import { once } from 'node:events';
import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { folderWith, held, json, open, reply, send, startApi } from '../support/servers.js';
import { startCommand, viewgate } from '../cli/command.js';

const PATIENTLY = { timeout: 15_000, interval: 50 };
const slot = (name) => `{% slot "${name}" %}default{% endslot %}`;
const withoutComments = (html) => html.replace(/<!--.*?-->/g, '');

describe('following the files', () => {
  it('shows each change, and outlives a broken configuration', { timeout: 90_000 }, async () => {
    const api = await startApi({ '/a': { n: 1 } });
    const config = (rest) =>
      `upstreams: { a: { url: "${api.url}" } }\nroutes: [{ path: /a, view: a }]\n${rest}`;
    const { folder, write } = folderWith({
      'viewgate.yaml': config(''),
      'library/card.njk': 'aliased',
      'public/x': '',
    });
    const site = await startCommand(['--dev'], { cwd: folder });
    const shows = (text, path = '/a') =>
      vi.waitFor(async () => expect((await site.get(path)).text).toContain(text), PATIENTLY);
    const states = [];
    const events = await open(site.url, '/_viewgate/dev/events');
    createInterface(events.on('error', () => {}))
      .on('error', () => {})
      .on('line', (line) => line.startsWith('data:') && states.push(JSON.parse(line.slice(5))));
    await vi.waitFor(() => expect(states).toHaveLength(1), PATIENTLY);
    await shows(`data-version="${states[0].version}"`);

    // Neither folder is there yet.
    write('views/a.json', { template: 'deep/page' });
    write('templates/deep/page.njk', 'first {{ n }}');
    await shows('first 1');
    // As editors save, and as a checkout replaces a folder.
    for (const text of ['second', 'third']) {
      write('templates/deep/.swap', text);
      renameSync(join(folder, 'templates/deep/.swap'), join(folder, 'templates/deep/page.njk'));
      await shows(text);
    }
    rmSync(join(folder, 'templates'), { recursive: true });
    await shows('data-viewgate-error="missing"');
    write('templates/deep/page.njk', 'fourth');
    await shows('fourth');

    write(
      'viewgate.yaml',
      config('templates: { aliases: { example.com/t/: library } }\nstatic: { dir: public }'),
    );
    write('views/a.json', { template: 'example.com/t/card' });
    await shows('aliased');
    write('library/card.njk', 'aliased again');
    await shows('aliased again');
    const before = states.length;
    write('public/site.css', 'b {}');
    await vi.waitFor(() => expect(states.length).toBeGreaterThan(before), PATIENTLY);
    await shows('b {}', '/site.css');

    write('viewgate.yaml', config('sever: {}'));
    const problem = 'viewgate.yaml:3: sever: unknown key. Did you mean "server"?';
    await vi.waitFor(() => expect(states.at(-1).problem).toBe(problem), PATIENTLY);
    await site.says(/last good one is still served.*sever: unknown key/);
    write('library/card.njk', 'still followed');
    await shows('still followed');
    write('viewgate.yaml', config('templates: { dir: library }'));
    write('views/a.json', { template: 'card' });
    await vi.waitFor(() => expect(states.at(-1).problem).toBeUndefined(), PATIENTLY);

    const closed = once(events.socket, 'close');
    expect(await site.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
    await closed;
  });
});

it('finishes a request that was under way when a file changed', async () => {
  const answer = held(json({ _view: { template: 'local:page', 'x-source': '/source' } }));
  const api = await startApi({ '/a': answer, '/source': { word: 'whole' } });
  const { folder, write } = folderWith({ 'templates/page.njk': '{{ word }}' });
  const site = await startCommand(['--dev', '--upstream', api.url], { cwd: folder });
  const page = site.get('/a');
  await answer.asked;
  write('templates/other.njk', '');
  await site.says(/reloaded/);
  answer.release();
  expect(withoutComments((await page).text)).toMatch(/<main[^>]*>\s*whole/);
});

it("reports the reply cache's hits and misses, and why a reply was not kept", async () => {
  const view = { template: 'local:page', 'x-source': '/mine' };
  const api = await startApi({
    '/a': json({ _view: view }, { 'cache-control': 'max-age=60' }),
    '/mine': json({ word: 'w' }, { 'cache-control': 'private' }),
  });
  const { folder } = folderWith({
    'templates/page.njk': '{{ word }}',
    'viewgate.json': { upstreams: { api: { url: api.url, cache: true } } },
  });
  const site = await startCommand(['--dev'], { cwd: folder });
  for (const cache of ['miss', 'hit']) {
    const [, id] = /<!--viewgate:(\w+)-->/.exec((await site.get('/a')).text);
    expect(JSON.parse((await site.get(`/_viewgate/dev/pages/${id}`)).text)).toMatchObject({
      call: { cache },
      sources: [{ cache: 'miss', whyNotKept: 'it says private' }],
    });
  }
});

describe('a page', () => {
  const late = held(json({ word: 'late' }));
  let api, files, site;
  const viewOf = (path, view, data = {}) => (api.routes[path] = { ...data, _view: view });
  const reportOf = async (html) =>
    JSON.parse((await site.get(`/_viewgate/dev/pages/${/<!--viewgate:(\w+)-->/.exec(html)[1]}`)).text);

  beforeAll(async () => {
    api = await startApi({
      '/late': late,
      '/t/broken': 'one\n<b>two</b> {% if %}\nthree',
      '/down': json({}, {}, 503),
    });
    files = folderWith({
      'viewgate.yaml': {
        upstreams: { a: { url: api.url, expose: 'all', headers: { 'X-Ours': 'Key our-own-value' } } },
        routes: [{ path: '/routed', view: 'routed.json' }],
      },
      'views/routed.json': `{\n"template": "page",\n"slots": {\n"main": {\n"template": "word",\n"x-source": "/down"\n}}}`,
      'templates/page.njk': `<!doctype html><title>${slot('title')}</title><body class="${slot('class')}">${slot('main')}</body>`,
      'templates/word.njk': '{{ word }}',
      'templates/tag.njk': '<p>{{ word }}</p>',
    });
    site = await startCommand(['--dev'], { cwd: files.folder });
  });
  afterAll(() => Promise.all([site.stop(), api.close()]).then(files.remove));

  it('shows a failure in place, with its lines as text', async () => {
    viewOf('/broken', { template: 'local:page', slots: { main: { template: '/t/broken' } } });
    const { text, headers } = await site.get('/broken');
    expect(headers['viewgate-degraded']).toBe('1');
    expect(withoutComments(text)).toMatch(/<body class="default"><span [^>]*data-viewgate-error="syntax">/);
    expect(text).toContain(`${api.url}/t/broken:2`);
    expect(text).toContain('vg-dev-blamed" data-line="2">&lt;b&gt;two&lt;/b&gt; {% if %}</span>');
    expect(text).toContain('data-line="3">three</span>');
  });

  it("blames the descriptor's line for a source that fails", async () => {
    api.routes['/routed'] = {};
    const { text } = await site.get('/routed');
    expect(text).toContain('The source answered 503');
    expect(text).toContain('views/routed.json:6');
  });

  it("points out a field's ending that is no type, in the page's report and when it is posted", async () => {
    const names = ['_encoding', 'n:whole', 'm:Int', 'dc:title:string'];
    api.routes['/t/form'] = `<form>${names.map((name) => `<input name="${name}">`).join('')}</form>`;
    viewOf('/form', { template: '/t/form' });
    const { root } = await reportOf((await site.get('/form')).text);
    expect(root.problems).toMatchObject([{ cause: 'form', message: expect.stringContaining('"n:whole"') }]);
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    await send(site.url, '/form', { method: 'POST', headers, body: '_encoding=json&n:whole=3' });
    await site.says(/n:whole.* is none of the types/);
  });

  it('has no markers where they would be text', async () => {
    const word = { template: 'local:word' };
    viewOf(
      '/text',
      { template: 'local:page', slots: { title: word, class: word, main: word } },
      { word: 'w' },
    );
    expect((await site.get('/text')).text).toMatch(
      /^<!doctype html><title>w<\/title><body class="w"><!--viewgate:\w+:\d+-->w<!--\/viewgate:/,
    );
  });

  it('gives a fragment its marker, and no second script', async () => {
    viewOf('/part', { template: 'local:page', slots: { main: { template: 'local:tag' } } }, { word: 'w' });
    const { text } = await site.get('/part?_slot=main', { 'hx-request': 'true' });
    expect(withoutComments(text)).toBe('<p>w</p>');
    expect(await reportOf(text)).toMatchObject({
      isFragment: true,
      root: { children: [{ address: 'main' }] },
    });
  });

  it('still streams, and reports a slot that came late', async () => {
    const main = { template: 'local:tag', 'x-source': '/late', 'x-load': 'stream' };
    viewOf('/streamed', { template: 'local:page', slots: { main } });
    const response = await open(site.url, '/streamed');
    late.release();
    const html = Buffer.concat(await response.toArray()).toString();
    expect(html).toMatch(/<!--viewgate:\w+:1--><p>late<\/p><!--\/viewgate:\w+:1-->/);
    expect(await reportOf(html)).toMatchObject({
      call: { method: 'GET', url: `${api.url}/streamed`, status: 200, type: 'application/json' },
      sources: [{ url: `${api.url}/late`, status: 200 }],
      root: {
        view: { transport: 'inline' },
        children: [
          {
            template: 'templates/tag.njk',
            load: 'stream',
            model: '{\n  "word": "late"\n}',
            ms: expect.any(Number),
          },
        ],
      },
    });
  });

  it('reports no credentials, even if the API echoes them', async () => {
    api.routes['/echo'] = (request, response) => {
      const { authorization, cookie, 'x-ours': ours } = request.headers;
      const echoed = [
        authorization,
        authorization.slice(7),
        cookie,
        cookie.slice(13),
        ours,
        ours.slice(4),
        'fresh-value',
      ];
      const data = {
        echoed,
        user: { password: 'typed', name: 'Ada' },
        next: '/b?page=2&api_key=k',
        url: 'ftp://u:pw@h',
      };
      const view = { template: 'local:word', slots: { none: { template: '/t/x?sig=signed' } } };
      json({ ...data, _view: view }, { 'set-cookie': 's=fresh-value; Path=/' })(request, response);
    };
    const headers = { authorization: 'Bearer their-bearer-value', cookie: 'theme=a; sid=their-cookie-value' };
    const { text } = await site.get('/echo?access_token=queried', headers);
    const report = JSON.stringify(await reportOf(text));
    expect(report).toMatch(/Ada.*page=2/);
    expect(report + text).not.toMatch(/-value|typed|queried|api_key=k|u:pw|signed/);
  });

  it('has a report only for whoever has the page', async () => {
    expect((await site.get(`/_viewgate/dev/pages/${'0'.repeat(32)}`)).status).toBe(404);
  });

  it('leaves what is not a page alone', async () => {
    api.routes['/file'] = reply('<body></body>', { 'content-type': 'text/html' });
    expect((await site.get('/file')).text).toBe('<body></body>');
  });

  it('has none of this without --dev', async () => {
    viewOf(
      '/plain',
      {
        template: 'local:page',
        slots: { title: { template: 'local:word' }, main: { template: '/t/broken' } },
      },
      { word: 'w' },
    );
    const plain = await startCommand([], { cwd: files.folder });
    expect((await plain.get('/plain')).text).toBe(
      '<!doctype html><title>w</title><body class="default">default</body>',
    );
    for (const name of ['main.js', 'events', 'failure.css']) {
      expect((await plain.get(`/_viewgate/dev/${name}`)).status).toBe(404);
    }
  });
});

describe('starting', () => {
  it('warns when it is not on loopback', async () => {
    const api = await startApi();
    const site = await startCommand(['--dev', '--upstream', api.url, '--host', '0.0.0.0'], {
      cwd: folderWith().folder,
    });
    await site.says(/Warning: --dev is listening on 0\.0\.0\.0, which is not loopback/);
  });

  it('ends with one message when the port is taken', async () => {
    const api = await startApi();
    const args = ['--dev', '--upstream', api.url, '--port', String(api.port)];
    const { code, stderr } = await viewgate(args, { cwd: folderWith().folder });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^server\.port: .*in use.*\n$/)]);
  });
});
