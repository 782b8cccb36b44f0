import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parse } from 'parse5';
import { expect, it, vi } from 'vitest';
import { launch, listening } from './cli/command.js';
import { COMMAND, freePort } from './support/processes.js';
import { folderWith, send } from './support/servers.js';

const require = createRequire(import.meta.url);
const PROGRAMS = { viewgate: COMMAND, 'json-server': require.resolve('json-server/lib/cli/bin.js') };
const PATIENTLY = { timeout: 20_000, interval: 100 };

// What the tutorial tells its reader to do.
const STEP = new RegExp(
  [
    /```sh\n(?<commands>.*?)```/,
    /(?<verb>Save this as|Add this to)\s`(?<file>[^`]+)`.*?```\w+\n(?<content>.*?)```/,
    /Open <http:\/\/127\.0\.0\.1:3000(?<path>[^>]*)>: it shows\s(?<quotes>"[^"]+"(?: and "[^"]+")*)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gs',
);

/** Does all that the tutorial says, with free ports in place of its own. */
async function followTutorial() {
  const apiPort = await freePort();
  const api = `http://127.0.0.1:${apiPort}`;
  const text = readFileSync(new URL('../docs/tutorial.md', import.meta.url), 'utf8').replaceAll(
    '4000',
    apiPort,
  );
  const { folder, write } = folderWith();
  const done = { files: 0, pages: 0 };
  let site;

  async function run(line) {
    const [tool, name, ...args] = line.split(' ');
    if (tool === 'npm')
      return expect(`json-server@${require('json-server/package.json').version}`).toContain(args[0]);
    const running = launch(process.execPath, [PROGRAMS[name], ...args], {
      cwd: folder,
      env: { PORT: '0', API_URL: api },
    });
    if (name === 'json-server') await vi.waitFor(() => send(api, '/db'), PATIENTLY);
    else if (args.includes('--dev')) site = await listening(running);
    else expect(await running.ended).toMatchObject({ code: 0, stderr: '' });
  }

  for (const { groups } of text.matchAll(STEP)) {
    const { commands, verb, file, content, path, quotes } = groups;
    for (const line of commands?.trim().split('\n') ?? []) await run(line);
    if (file) {
      done.files++;
      write(file, verb === 'Add this to' ? readFileSync(join(folder, file), 'utf8') + content : content);
    }
    if (path) {
      done.pages++;
      await vi.waitFor(async () => {
        const { status, headers, text: html } = await site.get(path);
        expect([status, headers['viewgate-degraded']]).toEqual([path === '/book/99' ? 404 : 200, undefined]);
        for (const quote of quotes.slice(1, -1).split('" and "')) expect(html).toContain(quote);
      }, PATIENTLY);
    }
  }
  // No step went unnoticed because its wording changed.
  expect(done.files + text.match(/^```sh/gm).length).toBe(text.match(/^```\w/gm).length);
  expect(done.pages).toBe(text.match(/<http:/g).length);
  return { site, api };
}

function elementsIn(node, name) {
  const below = (node.childNodes ?? []).flatMap((child) => elementsIn(child, name));
  return node.tagName === name ? [node, ...below] : below;
}

/** Sends the form of a page as a browser would, with `typed` put into it. */
async function submit(site, path, typed) {
  const attributes = ({ attrs }) => Object.fromEntries(attrs.map(({ name, value }) => [name, value]));
  const [form] = elementsIn(parse((await site.get(path)).text), 'form');
  const fields = elementsIn(form, 'input')
    .map(attributes)
    .map(({ name, value }) => [name, typed[name] ?? value]);
  return send(site.url, attributes(form).action, {
    method: attributes(form).method.toUpperCase(),
    headers: { 'content-type': 'application/x-www-form-urlencoded', referer: site.url + path },
    body: new URLSearchParams(fields).toString(),
  });
}

it('gives a site that lists, shows, creates, edits and deletes', { timeout: 120_000 }, async () => {
  const { site, api } = await followTutorial();
  const stored = async () => JSON.parse((await send(api, '/books/3')).text);

  const book = { title: 'R & <J>', author: 'W. S.', 'year:number': '1597', 'tags:list': 'play, sad,' };
  const refused = await submit(site, '/new', { ...book, 'year:number': 'soon' });
  expect(refused.status).toBe(400);
  expect(refused.text).toMatch(/Bedside books.*Add a book.*R &amp; .*soon.*must be a number/s);

  const created = await submit(site, '/new', book);
  expect([created.status, created.headers.location]).toEqual([303, '/book/3']);
  expect((await site.get('/book/3')).text).toMatch(/<h1>R &amp; &lt;J&gt;<\/h1>.*None yet/s);
  expect(await stored()).toEqual({
    id: 3,
    title: 'R & <J>',
    author: 'W. S.',
    year: 1597,
    tags: ['play', 'sad'],
  });

  const edited = await submit(site, '/book/3/edit', { author: 'Shakespeare' });
  expect([edited.status, edited.headers.location]).toEqual([303, '/book/3']);
  expect(await stored()).toMatchObject({ author: 'Shakespeare', year: 1597, tags: ['play', 'sad'] });
  expect((await site.get('/?search=shakes')).text.match(/<li>/g)).toHaveLength(1);

  const deleted = await submit(site, '/book/3', {});
  expect([deleted.status, deleted.headers.location]).toEqual([303, '/']);
  expect((await site.get('/')).text).not.toContain('Shakespeare');
  expect((await site.get('/api/books')).status).toBe(404);
});
