import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, request as httpRequest } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { resolveConfig } from '../../src/config/resolve.js';
import { createApp } from '../../src/server/app.js';

// What Viewgate asks every API of its own accord.
const isDiscovery = ({ method, url, headers }) =>
  (headers['user-agent'] === undefined && method === 'OPTIONS') ||
  headers.accept?.includes('vnd.oai.openapi') ||
  /\/(?:\.well-known\/vdp|openapi\.(?:json|yaml)|v3\/api-docs)$/.test(url);

/** What is started inside a test ends with it. What `beforeAll` starts needs its `close` called. */
export function closeAfterTest(close) {
  try {
    onTestFinished(close);
  } catch {
    // Not inside a test.
  }
}

/** A reply for `startApi`. */
export function reply(body, headers = {}, status = 200) {
  return (_request, response) => {
    response.writeHead(status, headers);
    response.end(typeof body === 'string' ? Buffer.from(body) : body);
  };
}

export function json(data, headers = {}, status = 200) {
  return reply(JSON.stringify(data), { 'content-type': 'application/json', ...headers }, status);
}

/**
 * A real HTTP server on loopback. `routes` maps `/path`, `METHOD /path` or `*` to a handler, to text (sent as a
 * template would be) or to data (sent as JSON), and may be changed while it runs. A handler's request has its
 * whole `body`, unless the handler has `streams` set.
 */
export async function startApi(routes = {}, { port = 0 } = {}) {
  const requests = [];
  const discoveryRequests = [];
  const server = createServer(async (request, response) => {
    const path = request.url.split('?')[0];
    const isOwn = isDiscovery(request) && !request.headers['x-request-id'];
    const handler = routes[`${request.method} ${path}`] ?? routes[path] ?? (isOwn ? undefined : routes['*']);
    const seen = { method: request.method, url: request.url, path, headers: request.headers };
    (isOwn ? discoveryRequests : requests).push(seen);
    if (!handler?.streams) {
      seen.body = request.body = Buffer.concat(await request.toArray().catch(() => []));
    }
    if (handler === undefined) return json({ title: 'Not Found' }, {}, 404)(request, response);
    if (typeof handler === 'function') return handler(request, response);
    (typeof handler === 'string' ? reply(handler, { 'content-type': 'text/plain' }) : json(handler))(
      request,
      response,
    );
  });
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  closeAfterTest(close);
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    port: server.address().port,
    server,
    routes,
    requests,
    discoveryRequests,
    /** The requests for one path. */
    to: (path) => requests.filter((each) => each.path === path),
    close,
  };
}

/** A temporary folder with these files. Data is written as JSON. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'viewgate-'));
  const write = (name, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content));
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  const remove = () => rmSync(folder, { recursive: true, force: true });
  closeAfterTest(remove);
  return { folder, write, remove };
}

/**
 * Viewgate on loopback. `config` is as in `viewgate.yaml`, or an API from `startApi` to have it as the only
 * upstream. `files` are put beside the configuration; the other options are the gateway's.
 */
export async function startViewgate(config, { files, ...options } = {}) {
  const { folder, write, remove } = folderWith(files);
  const written = config.upstreams ? config : { upstreams: { api: { url: config.url } } };
  // One that was loaded already says where each route is written, which is no key to write.
  const routes = written.routes?.map(({ at: _at, inherited: _inherited, ...route }) => route);
  const logs = [];
  const log = pino({ level: written.log?.level ?? 'info' }, { write: (line) => logs.push(JSON.parse(line)) });
  const { fastify, gateway, operations } = await createApp(
    resolveConfig(structuredClone({ ...written, routes }), folder),
    log,
    options,
  );
  const url = await fastify.listen({ host: '127.0.0.1', port: 0 });
  const close = async () => {
    const closing = fastify.close();
    fastify.server.closeAllConnections();
    await closing;
    remove();
  };
  closeAfterTest(close);
  const get = (path, headers) => send(url, path, { headers });
  return {
    url,
    gateway,
    operations,
    logs,
    folder,
    write,
    close,
    get,
    send: (path, request) => send(url, path, request),
    open: (path, request) => open(url, path, request),
    /** As htmx 2 would ask. */
    fragment: (path, headers) => get(path, { 'hx-request': 'true', ...headers }),
    /** Posts a URL-encoded form. */
    post: (path, fields, headers) =>
      send(url, path, {
        method: 'POST',
        body: new URLSearchParams(fields).toString(),
        headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
      }),
  };
}

/** Sends the path byte for byte, and gives the response as soon as its head is there. */
export function open(origin, path, { method = 'GET', headers = {}, body } = {}) {
  return new Promise((resolve, reject) => {
    const length =
      typeof body === 'string' || Buffer.isBuffer(body) ? { 'content-length': Buffer.byteLength(body) } : {};
    const request = httpRequest(
      origin,
      { path, method, headers: { ...length, ...headers }, agent: false, maxHeaderSize: 65_536 },
      resolve,
    );
    request.on('error', reject);
    if (body?.pipe) body.pipe(request);
    else request.end(typeof body === 'string' ? Buffer.from(body) : body);
  });
}

/** Follows no redirect and decodes nothing. */
export async function send(origin, path, request) {
  const response = await open(origin, path, request);
  const body = Buffer.concat(await response.toArray());
  return { status: response.statusCode, headers: response.headers, body, text: body.toString() };
}

/** A handler that answers only once `release` is called, and tells when it was asked and when it was given up. */
export function held(handler) {
  const signal = () => {
    let resolve;
    return Object.assign(new Promise((settle) => (resolve = settle)), { resolve: () => resolve() });
  };
  const [asked, released, abandoned] = [signal(), signal(), signal()];
  const hold = async (request, response) => {
    response.on('close', () => response.writableFinished || abandoned.resolve());
    asked.resolve();
    await released;
    handler(request, response);
  };
  return Object.assign(hold, { asked, abandoned, release: released.resolve });
}
