// The rules of docs/architecture.md that the linter cannot see, and that the linter sees its own.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { folderWith } from './support/servers.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => path.endsWith(ending))
    .map((path) => path.replaceAll('\\', '/'));
const sources = filesIn('src', '.ts').map((path) => ({ path, text: read(`src/${path}`) }));
const having = (pattern) => sources.filter(({ text }) => pattern.test(text)).map(({ path }) => path);

describe('the source', () => {
  it("names htmx's headers and attributes in one folder", () => {
    const folders = having(/\bhx-/i).map((path) => path.split('/')[0]);
    expect(new Set(folders.filter((folder) => folder !== 'demo'))).toEqual(new Set(['htmx']));
  });

  it('has at most 20 files in a folder', () => {
    const folders = sources.map(({ path }) => dirname(path));
    expect(folders.filter((folder) => folders.filter((each) => each === folder).length > 20)).toEqual([]);
  });

  it('exports no name twice', () => {
    const declaration = /^export (?:async |abstract )?(?:function\*?|class|const|let|interface|type) (\w+)/gm;
    const names = sources.flatMap(({ text }) => [
      ...new Set([...text.matchAll(declaration)].map(([, name]) => name)),
    ]);
    expect(names).toContain('Failure');
    expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
  });

  it('has Eventual in at most ten files', () => {
    expect(having(/\bEventual\b|eventual\.js/).length).toBeLessThanOrEqual(10);
  });

  it('depends on the exact Nunjucks that its private parts were read from', () => {
    const installed = JSON.parse(read('node_modules/nunjucks/package.json')).version;
    expect(JSON.parse(read('package.json')).dependencies.nunjucks).toBe(installed);
  });

  it('has a folder for each folder of tests', () => {
    const folders = new Set(filesIn('test', '.test.js').map(dirname));
    expect([...folders].filter((folder) => !existsSync(join(ROOT, 'src', folder)))).toEqual([
      'browser',
      'examples',
      'real',
    ]);
  });
});

describe('the linter', () => {
  const from = (path) => `export { a } from '${path}';`;
  const BREACHES = {
    'src/page/up.ts': from('../compose/tree.js'),
    'src/vdp/beside.ts': from('../engine/engine.js'),
    'src/store/fastify.ts': from('fastify'),
    'src/htmx/io.ts': from('node:fs'),
    'src/autoview/eventual.ts': from('../eventual.js'),
    'src/server/request/step.ts': from('../response/send.js'),
    'src/server/pages/spine.ts': from('../gateway.js'),
    'src/compose/expose.ts': 'export const a = (config) => config.expose;',
    'src/server/pages/header.ts': "export const a = (reply) => reply.header('a', 'b');",
    'src/server/one.ts': "import type { B } from './two.js';\nexport type A = B[];",
    'src/server/two.ts': "import type { A } from './one.js';\nexport type B = A[];",
  };
  const ALLOWED = {
    'src/compose/down.ts': from('../page/page.js'),
    'src/compose/tree.ts': from('../eventual.js'),
    'src/server/response/lower.ts': from('../request/visit.js'),
    'src/routing/access.ts': 'export const a = (config) => config.expose;',
  };

  it('finds each kind of breach, and nothing else', () => {
    const { folder } = folderWith({ ...BREACHES, ...ALLOWED, 'lint.mjs': read('oxlint.config.js') });
    const args = [join(ROOT, 'node_modules/oxlint/bin/oxlint'), '-c', 'lint.mjs', '-f', 'json', 'src'];
    const { stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
    const found = JSON.parse(stdout).diagnostics.map(({ filename }) => basename(filename));
    expect(new Set(found)).toEqual(new Set(Object.keys(BREACHES).map((path) => basename(path))));
  });

  it('has a layer for every folder', () => {
    const folders = sources.flatMap(({ path }) => /^(?:server\/)?([\w-]+)\//.exec(path)?.[1] ?? []);
    expect(folders.filter((folder) => !read('oxlint.config.js').includes(`'${folder}'`))).toEqual([]);
  });
});
