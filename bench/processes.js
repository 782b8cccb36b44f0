import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { freePort } from '../test/support/processes.js';

const CORES = availableParallelism();
const START_MS = 30_000;

export const beside = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Leaves the last core to the measured server. Gives `false` where processes cannot be pinned. */
export function keepOffLastCore() {
  return CORES > 1 && spawnSync('taskset', ['-apc', `0-${CORES - 2}`, String(process.pid)]).status === 0;
}

function newLogFile() {
  const folder = mkdtempSync(join(tmpdir(), 'viewgate-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return join(folder, 'log');
}

/** Starts a server, which ends when this process does, and waits until it answers at `path`. */
export async function start(args, { env, isPinned, keepsLog, path = '/repeating' }) {
  const port = await freePort();
  const node = [process.execPath, '--import', beside('probe.js'), ...args];
  const [command, ...rest] = isPinned ? ['taskset', '-c', String(CORES - 1), ...node] : node;
  const log = keepsLog ? newLogFile() : undefined;
  const child = spawn(command, rest, {
    env: { ...process.env, ...env, PORT: port },
    stdio: ['ignore', log ? openSync(log, 'a') : 'inherit', 'inherit', 'ipc'],
  });
  const url = `http://127.0.0.1:${port}`;
  const deadline = Date.now() + START_MS;
  while (
    !(await fetch(url + path).then(
      (answer) => answer.text(),
      () => '',
    ))
  ) {
    if (child.exitCode !== null || Date.now() > deadline) throw new Error(`${args.join(' ')} did not start`);
    await sleep(100);
  }
  return {
    url,
    async usage() {
      child.send('usage');
      return (await once(child, 'message'))[0];
    },
    /** What it has logged since the last time. */
    takeLog() {
      if (!log) return '';
      const text = readFileSync(log, 'utf8');
      truncateSync(log);
      return text;
    },
    stop() {
      child.disconnect();
      return once(child, 'exit');
    },
  };
}
