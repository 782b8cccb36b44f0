// Real processes on loopback. The soak run uses them too, so nothing here knows the test runner.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Asks until the answer is truthy, and gives it. */
export async function until(ask, timeoutMs = 20_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(20)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`Gave up waiting for ${ask}`);
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** `keeps` chooses the lines of its output that go into `lines`. */
export function run(program, args, { env, cwd, keeps = () => true } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, PORT: '', HOST: '', ...env } });
  const lines = [];
  for (const input of [child.stdout, child.stderr])
    createInterface({ input }).on('line', (line) => keeps(line) && lines.push(line));
  const ended = once(child, 'close').then(([code, signal]) => code ?? signal);
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  return {
    child,
    lines,
    ended,
    isRunning,
    /** The first match in its output. */
    says: (pattern) =>
      until(() => {
        const match = pattern.exec(lines.join('\n'));
        if (!match && !isRunning()) throw new Error(`${program} ended:\n${lines.join('\n')}`);
        return match;
      }),
    stop(signal = 'SIGKILL') {
      child.kill(signal);
      return ended;
    },
  };
}

/** Adds `url` and `adminUrl` to a Viewgate process, once it listens. */
export async function listening(command) {
  const [, url] = await command.says(/listening on (http:[^"]+)/);
  return { ...command, url, adminUrl: /admin port is (http:[^"]+)/.exec(command.lines.join('\n'))?.[1] };
}

/** An empty Redis that saves nothing. */
export async function runRedis(port, args = []) {
  const options = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', ...args];
  const redis = run('redis-server', options, { cwd: tmpdir() });
  await redis.says(/Ready to accept connections/);
  return { ...redis, port, url: `redis://127.0.0.1:${port}` };
}

/** The sum of a metric's series whose labels include these. */
export function sumOf(text, name, labels = {}) {
  const wanted = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
  return text
    .split('\n')
    .filter((line) => line.split(/[{ ]/)[0] === name && wanted.every((label) => line.includes(label)))
    .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}
