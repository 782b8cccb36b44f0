import { connect } from 'node:net';
import { closeAfterTest, folderWith, json, open, send } from '../../support/servers.js';
import { COMMAND, listening, run, sumOf } from '../../support/processes.js';

/** The built command with this configuration. It ends with the test. */
export function launch(config, { files, args = [], node = [], env } = {}) {
  const { folder } = folderWith({
    'viewgate.json': { ...config, server: { port: 0, ...config.server } },
    ...files,
  });
  const command = run(process.execPath, [...node, COMMAND, ...args], { cwd: folder, env });
  closeAfterTest(() => command.stop());
  return command;
}

export async function startCommand(config, options) {
  const command = await listening(launch(config, options));
  const { url, adminUrl } = command;
  return {
    ...command,
    get: (path, headers) => send(url, path, { headers }),
    send: (path, request) => send(url, path, request),
    open: (path, request) => open(url, path, request),
    purge: (query = '', request) => send(adminUrl, `/purge${query}`, { method: 'POST', ...request }),
    metric: async (name, labels) => sumOf((await send(adminUrl, '/metrics')).text, name, labels),
  };
}

/** A configuration with `api` as its only upstream. */
export function before(api, rest = {}) {
  return { upstreams: { api: { url: api.url, timeoutMs: 20_000, discovery: false } }, ...rest };
}

/** An API's reply that names its template. */
export function shownBy(template, data = {}) {
  return json(data, { 'view-template': template });
}

/** A bare connection that has sent `text`. `received` is all that it got, once it is closed. */
export function rawClient(url, text) {
  const socket = connect(new URL(url).port, '127.0.0.1');
  let got = '';
  socket.on('data', (chunk) => (got += chunk)).on('error', () => {});
  if (text) socket.write(text);
  closeAfterTest(() => void socket.destroy());
  return { socket, received: new Promise((resolve) => socket.on('close', () => resolve(got))) };
}

/** An event stream that says nothing until `say` is called. */
export function eventStream() {
  const responses = [];
  const handler = (_request, response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
    responses.push(response);
  };
  return Object.assign(handler, { say: (text) => responses.forEach((response) => response.end(text)) });
}

export const WANTS_EVENTS = { headers: { accept: 'text/event-stream' } };
