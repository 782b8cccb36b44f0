import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { launch, listening } from './cli/command.js';
import { describeWith } from './support/needs.js';
import { folderWith, startApi } from './support/servers.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const INSTALL_MS = 300_000;

// What `npm test` sets would make the npm in here work on the checkout.
const ENVIRONMENT = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(?:npm_|GIT_|NODE_ENV$)/.test(name) || /registry|cache|proxy/.test(name),
    ),
  ),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

const CONSUMER = {
  'package.json': { private: true, type: 'module' },
  'tsconfig.json': {
    compilerOptions: {
      strict: true,
      module: 'nodenext',
      target: 'es2023',
      types: ['node'],
      skipLibCheck: false,
    },
    files: ['app.ts'],
  },
  'app.ts': `
    import Fastify from 'fastify';
    import viewgate, { type Filter, type ViewgateOptions } from 'viewgate';

    // @ts-expect-error An upstream needs a URL.
    export const wrong: ViewgateOptions = { upstreams: { api: {} } };
    const shout: Filter = (text: string) => text.toUpperCase();
    const app = Fastify();
    await app.register(viewgate, {
      upstreams: { api: { url: process.argv[2] } },
      routes: [{ path: '/a', view: 'shout.json' }],
      filters: { shout },
    });
    console.log((await app.inject('/a')).body);
    await app.close();`,
  'views/shout.json': { template: 'shout' },
  'templates/shout.njk': '<h1>{{ name | shout }}</h1>',
};

async function run(cwd, program, ...args) {
  const failed = ({ message, stdout }) => Promise.reject(new Error(`${message}${stdout}`));
  return (await promisify(execFile)(program, args, { cwd, env: ENVIRONMENT }).catch(failed)).stdout;
}

// Packing and installing both build, so they work on a copy and leave the checkout's dist/ to the other tests.
describeWith('git', 'the installed package', () => {
  let copy;
  beforeAll(async () => {
    copy = folderWith();
    const names = await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
    for (const name of names.split('\0').filter((each) => each && existsSync(join(ROOT, each)))) {
      cpSync(join(ROOT, name), join(copy.folder, name));
    }
    const git = (...args) =>
      run(copy.folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args);
    await git('init');
    await git('add', '.');
    await git('commit', '--no-gpg-sign', '--no-verify', '--message', 'Copy');
  });
  afterAll(() => copy.remove());

  const SOURCES = {
    async 'npm pack'() {
      symlinkSync(join(ROOT, 'node_modules'), join(copy.folder, 'node_modules'));
      await run(copy.folder, 'npm', 'pack');
      return join(
        copy.folder,
        readdirSync(copy.folder).find((name) => name.endsWith('.tgz')),
      );
    },
    'a git URL': () => `git+${pathToFileURL(copy.folder)}`,
  };

  it.each(Object.keys(SOURCES))(
    'works as a command and as a typed plugin, from %s',
    { timeout: INSTALL_MS },
    async (source) => {
      const { folder } = folderWith(CONSUMER);
      // On Node 20 this fails unless package.json holds light-my-request, which is Fastify's, below 6.8.
      await run(folder, 'npm', 'install', '--engine-strict', await SOURCES[source](), '@types/node@20');
      const api = await startApi({ '/a': { name: 'Ada' } });

      await run(folder, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'));
      expect(await run(folder, process.execPath, 'app.js', api.url)).toMatch(
        /^<!doctype html>.*<h1>ADA<\/h1>/s,
      );
      const schema = 'require("viewgate/schemas/descriptor.schema.json").title';
      expect(await run(folder, process.execPath, '--input-type=commonjs', '-p', schema)).toBe(
        'View descriptor\n',
      );

      const command = join(folder, 'node_modules/.bin/viewgate');
      await run(folder, command, 'init', 'site');
      const cwd = join(folder, 'site');
      expect(await run(cwd, command, 'check')).toMatch(/^No problems/);
      const site = await listening(
        launch(command, ['--dev', '--port', '0'], { cwd, env: { API_URL: api.url } }),
      );
      const home = (await site.get('/')).text;
      expect(home).toContain('It works');
      const assets = [...home.matchAll(/"(\/_viewgate\/[^"]+)"/g)].map(([, url]) => site.get(url));
      expect((await Promise.all(assets)).map(({ status }) => status)).toEqual([200, 200, 200, 200]);
      expect((await site.get('/a')).text).toContain('Ada');

      const demo = launch(command, ['demo', '--port', '0'], { cwd: folder });
      const { status, headers } = await (await listening(demo)).get('/');
      expect([status, headers['viewgate-degraded']]).toEqual([200, undefined]);
    },
  );
});
