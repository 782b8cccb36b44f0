import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Config } from '../../config/schema.js';
import { asFailure, refusal } from '../../failure.js';
import { parseMediaType } from '../../formats/media-type.js';
import { decodeText } from '../../formats/text.js';
import { pathOf } from '../../formats/url.js';
import { splitTags } from '../../replies/drop.js';
import { type Log, withoutSecrets } from '../../telemetry/log.js';
import { cannotListen } from './cannot-listen.js';

const MAX_BODY_BYTES = 16 * 1024;
const REQUEST_MS = 10_000;
const PROMETHEUS_TEXT = 'text/plain; version=0.0.4; charset=utf-8';
const METHODS: ReadonlyMap<string, string[]> = new Map([
  ['/metrics', ['GET', 'HEAD']],
  ['/purge', ['POST']],
]);

/** An empty prefix is everything. */
export type Purge = { readonly prefix: string } | { readonly tags: readonly string[] };

export interface Purged {
  /** How many cached resources and replies were dropped. */
  readonly purged: number;
  /** Redis or a worker has not confirmed it yet, and will be told as soon as it can be reached. */
  readonly pending: boolean;
}

/** One process, or all the workers. */
export interface Administered {
  metricsText(): Promise<string>;
  purge(purge: Purge): Promise<Purged>;
}

/** Opens the admin port, if there is one, and gives a function that closes it. Throws a ConfigError. */
export async function openAdmin(
  settings: Config['admin'],
  target: Administered,
  log: Log,
): Promise<() => void> {
  const { port, host = '127.0.0.1' } = settings;
  if (port === undefined) return () => {};
  const server = adminServer(target, log);
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (error) {
    throw cannotListen('admin', { host, port }, error);
  }
  const bound = (server.address() as AddressInfo).port;
  log.info(`The admin port is http://${host.includes(':') ? `[${host}]` : host}:${bound}`);
  return () => server.close().closeAllConnections();
}

function adminServer(target: Administered, log: Log): Server {
  return createServer({ requestTimeout: REQUEST_MS, headersTimeout: REQUEST_MS }, (request, response) => {
    const send = (status: number, body: string, type = 'application/json'): void =>
      void response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body);
    const answer = async (): Promise<void> => {
      const path = pathOf(request.url ?? '');
      const methods = METHODS.get(path);
      if (!methods) throw refusal(404, 'The admin port has GET /metrics and POST /purge.');
      response.setHeader('allow', methods.join(', '));
      if (!methods.includes(request.method ?? '')) throw refusal(405, `${path} takes ${methods[0]}.`);
      if (path === '/metrics') return send(200, await target.metricsText(), PROMETHEUS_TEXT);
      // Any web page can have a browser post to a port on its own machine.
      if (request.headers['sec-fetch-site'] === 'cross-site' || request.headers.origin !== undefined) {
        throw refusal(403, 'A web page may not purge.');
      }
      const purge = await readPurge(request);
      const result = await target.purge(purge);
      const named = 'tags' in purge ? purge : { prefix: withoutSecrets(purge.prefix) };
      log.info({ ...named, ...result }, 'purged');
      send(result.pending ? 202 : 200, JSON.stringify(result));
    };
    answer().catch((error: unknown) => {
      const { message, details } = asFailure(error, 'request');
      send(details.status ?? 500, JSON.stringify({ error: message }));
    });
  });
}

/** Anything that is not understood is refused, since taking it for "no prefix" would purge everything. */
async function readPurge(request: IncomingMessage): Promise<Purge> {
  const url = request.url ?? '';
  const fields = [...new URLSearchParams(url.slice(pathOf(url).length)), ...(await readFields(request))];
  if (fields.length > 0 && fields.every(([name]) => name === 'tag')) return { tags: readTags(fields) };
  const [name, prefix] = fields[0] ?? ['prefix', ''];
  if (fields.length > 1 || name !== 'prefix' || typeof prefix !== 'string') {
    throw refusal(
      400,
      'Expected one "prefix" in the query, a form or JSON, or nothing to purge everything. Or give "tag" alone.',
    );
  }
  if (prefix === '' || prefix.startsWith('local:')) return { prefix };
  const parsed = /^https?:\/\//i.test(prefix) ? URL.parse(prefix) : null;
  if (!parsed) throw refusal(400, 'The prefix must begin with http://, https:// or local:.');
  return { prefix: parsed.href };
}

function readTags(fields: readonly [string, unknown][]): string[] {
  const values = fields
    .flatMap(([, value]) => value)
    .map((value) => (typeof value === 'number' ? String(value) : value));
  const tags = values.every((value) => typeof value === 'string') ? splitTags(values.join(' ')) : [];
  if (tags.length === 0) throw refusal(400, 'A "tag" must be text, and not empty.');
  // A header's bytes are read as Latin-1, though most APIs mean UTF-8.
  return [...new Set(tags.flatMap((tag) => [tag, Buffer.from(tag).toString('latin1')]))];
}

async function readFields(request: IncomingMessage): Promise<[string, unknown][]> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.length > MAX_BODY_BYTES) throw refusal(413, `The body is over ${MAX_BODY_BYTES} bytes.`);
  }
  const text = decodeText(bytes, parseMediaType(request.headers['content-type']).charset).trim();
  // `curl -d` labels everything as a form, so the text decides.
  if (!text.startsWith('{')) return [...new URLSearchParams(text)];
  try {
    return Object.entries(JSON.parse(text) as object);
  } catch {
    throw refusal(400, 'The body is not valid JSON.');
  }
}
