// Real frameworks on loopback, each a process with fresh data. Each `url` is an origin, with no last slash.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { found } from './needs.js';
import { freePort, run, until } from './processes.js';
import { closeAfterTest, folderWith, send } from './servers.js';

const inReal = (name) => fileURLToPath(new URL(`../real/${name}`, import.meta.url));

/** For `describeWith`. json-server needs nothing. */
export const FASTAPI = ['pythonWithFastApi', 'fastApiApp'];
export const DRF = ['pythonWithDrf'];

/** The path of a document that describes a json-server with `blogData()`. */
export const BLOG_OPENAPI = inReal('json-server.openapi.yaml');

/** Projects and tasks, described at `/openapi.json`. */
export function startFastApi() {
  return startServer(found.pythonWithFastApi, (port) => ['-B', found.fastApiApp, port]);
}

/** A bookshop under `/api/`, described at `/api/schema/`. The head of `drf_app.py` lists its `flags`. */
export function startDrf(...flags) {
  return startServer(found.pythonWithDrf, (port) => ['-B', inReal('drf_app.py'), port, ...flags]);
}

/** `files` are put beside its database. It serves those in `public/`, and then has no page of its own at `/`. */
export function startJsonServer(data = blogData(), { files } = {}) {
  const command = createRequire(import.meta.url).resolve('json-server/lib/cli/bin.js');
  const argsFor = (port) => [command, 'db.json', '--quiet', '--host', '127.0.0.1', '--port', port];
  return startServer(process.execPath, argsFor, { ...files, 'db.json': data });
}

/** 4 users, 25 posts and 30 comments. The last user has no posts, and only the first ten posts have comments. */
export function blogData() {
  const names = ['Noor Haddad', 'Pavel Novak', 'Rosa Quintero', 'Sven Aalto'];
  const verbs = ['Sowing', 'Watering', 'Pruning', 'Picking', 'Storing'];
  const crops = ['beans', 'tomatoes', 'apples', 'currants', 'squash'];
  const remarks = ['This worked for me.', 'Is March too early?', 'The slugs got there first.'];
  return {
    users: names.map((name, n) => ({
      id: n + 1,
      name,
      email: `${name.split(' ')[0].toLowerCase()}@example.com`,
    })),
    posts: crops
      .flatMap((crop) => verbs.map((verb) => `${verb} ${crop}`))
      .map((title, n) => ({
        id: n + 1,
        userId: (n % 3) + 1,
        title,
        body: `${title} takes less time than you think.\nStart on a dry morning.`,
        published: n % 4 !== 3,
      })),
    comments: Array.from({ length: 30 }, (_, n) => ({
      id: n + 1,
      postId: (n % 10) + 1,
      email: `reader${(n % 7) + 1}@example.com`,
      body: remarks[n % 3],
    })),
  };
}

async function startServer(program, argsFor, files) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const { folder, remove } = folderWith(files);
  // With its temporary files in this folder, killing it leaves nothing behind.
  const server = run(program, argsFor(String(port)), { cwd: folder, env: { TMPDIR: folder } });
  const close = () => server.stop().finally(remove);
  closeAfterTest(close);
  try {
    await until(() => {
      if (!server.isRunning()) throw new Error(`${program} ended:\n${server.lines.join('\n')}`);
      return send(url, '/').catch(() => undefined);
    });
  } catch (error) {
    await close();
    throw error;
  }
  return {
    url,
    port,
    /** What it has printed. */
    lines: server.lines,
    /** Its own JSON at a path, to see what a page has changed. */
    read: async (path) =>
      JSON.parse((await send(url, path, { headers: { accept: 'application/json' } })).text),
    close,
  };
}
