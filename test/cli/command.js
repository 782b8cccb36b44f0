import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { closeAfterTest, send } from '../support/servers.js';

/** The built command; `npm test` builds it first. */
export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

const { PORT: _port, HOST: _host, ...INHERITED } = process.env;

/** A process that ends with the test at the latest. */
export function launch(program, args, { cwd, env } = {}) {
  const child = spawn(program, args, {
    cwd,
    env: { ...INHERITED, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output))
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  closeAfterTest(() => stop('SIGKILL'));

  /** Resolves with the match once it has printed something like `pattern`. */
  const prints = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stdout + output.stderr);
        if (match) resolve(match);
      };
      for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
      void ended.then(() =>
        reject(new Error(`It ended without ${pattern}:\n${output.stdout}${output.stderr}`)),
      );
      look();
    });
  return { output, ended, stop, prints };
}

/** Runs the command to its end. */
export function viewgate(args, options) {
  return launch(process.execPath, [MAIN, ...args], options).ended;
}

/** Waits until a launched Viewgate listens. */
export async function listening(running) {
  const [, port] = await running.prints(/listening on http:\/\/[^\s"]+:(\d+)/);
  const url = `http://127.0.0.1:${port}`;
  return { ...running, url, get: (path, headers) => send(url, path, { headers }) };
}

/** Serves with the command, on a free port. */
export function startCommand(args, options) {
  return listening(launch(process.execPath, [MAIN, ...args, '--port', '0'], options));
}
