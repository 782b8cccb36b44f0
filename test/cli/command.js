import { COMMAND, run } from '../support/processes.js';
import { closeAfterTest, send } from '../support/servers.js';

/** A process that ends with the test at the latest. Its end gives the exit code and both outputs. */
export function launch(program, args, options) {
  const { child, says, stop, ended: exited } = run(program, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output))
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = exited.then((code) => ({ code, ...output }));
  closeAfterTest(() => stop());
  return { says, ended, stop: (signal = 'SIGTERM') => stop(signal).then(() => ended) };
}

/** Runs the built command to its end; `npm test` builds it first. */
export function viewgate(args, options) {
  return launch(process.execPath, [COMMAND, ...args], options).ended;
}

/** Waits until a launched Viewgate listens. */
export async function listening(running) {
  const [, port] = await running.says(/listening on http:\/\/[^\s"]+:(\d+)/);
  const url = `http://127.0.0.1:${port}`;
  return { ...running, url, get: (path, headers) => send(url, path, { headers }) };
}

/** Serves with the command, on a free port. */
export function startCommand(args, options) {
  return listening(launch(process.execPath, [COMMAND, ...args, '--port', '0'], options));
}
