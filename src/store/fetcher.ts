import { LRUCache } from 'lru-cache';
import type { Config } from '../config/schema.js';
import { Failure } from '../failure.js';
import { first, type Headers, joined } from '../formats/headers.js';
import { ownCopy } from '../formats/own-copy.js';
import type { Log } from '../telemetry/log.js';
import type { SizeLimit } from '../upstream/decompress.js';
import { type Answer, isRedirect } from '../upstream/exchange.js';
import { Host, readTls, type TlsIdentity } from '../upstream/host.js';
import type { Upstream } from '../upstream/upstream.js';
import { normalised } from '../vdp/identifier.js';
import { type Fetched, freshUntil, KEPT_HEADERS } from './fetched.js';

const MAX_REDIRECTS = 5;
const MAX_HOSTS = 256;
const PERMANENT_REDIRECTS = [301, 308];

export interface FetchOptions {
  readonly accept: string;
  readonly limit: SizeLimit;
  /** The API that it is fetched for. Its `headers` go to its own origin. */
  readonly upstream: Upstream | undefined;
  /** Throws if a redirect may not be followed. */
  readonly checkRedirect: (url: string) => void;
  /** The user's credentials, for the upstream's own origin. */
  readonly credentials?: Headers;
  /** A copy to revalidate. */
  readonly previous?: Fetched;
  /** In place of `templates.timeoutMs`. */
  readonly timeoutMs?: number;
}

/** Fetches templates, descriptors and their kin over HTTP. */
export class Fetcher {
  readonly #tls: TlsIdentity;
  readonly #hosts = new LRUCache<string, Host>({ max: MAX_HOSTS, dispose: (host) => void host.close() });
  #isClosed = false;

  constructor(
    private readonly config: Config,
    private readonly log: Log,
  ) {
    this.#tls = readTls(config.templates.tls);
  }

  get hosts(): Iterable<Host> {
    return this.#hosts.values();
  }

  /** Rejects with a Failure, whose `status` is the host's if it answered. */
  async fetch(url: string, options: FetchOptions): Promise<Fetched> {
    const { timeoutMs: allowedMs = this.config.templates.timeoutMs } = options;
    const deadline = Date.now() + allowedMs;
    let redirectsUntil = Infinity;
    let at = url;
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      const previous = options.previous?.url === at ? options.previous : undefined;
      const headers = this.#headersFor(at, options, previous);
      const timeoutMs = hop === 0 ? allowedMs : Math.max(1, deadline - Date.now());
      const askedAt = Date.now();
      const answer = await this.send('GET', at, headers, options, timeoutMs);
      if (!isRedirect(answer)) {
        return toFetched(at, answer, previous, { askedAt, redirectsUntil });
      }
      // A link to "latest" may move long before the version that it leads to expires.
      if (!PERMANENT_REDIRECTS.includes(answer.status)) {
        redirectsUntil = Math.min(redirectsUntil, freshUntil(keptHeaders(answer.headers), askedAt));
      }
      at = normalised(first(answer.headers.location) ?? '', at);
      options.checkRedirect(at);
    }
    throw new Failure('fetch', `More than ${MAX_REDIRECTS} redirects`, { url });
  }

  /** One request, with its answer read whole. */
  send(
    method: string,
    url: string,
    headers: Headers,
    { upstream, limit }: Pick<FetchOptions, 'upstream' | 'limit'>,
    timeoutMs: number,
  ): Promise<Answer> {
    if (this.#isClosed) return Promise.reject(new Failure('fetch', 'Viewgate is shutting down', { url }));
    const { origin } = new URL(url);
    const own = origin === upstream?.origin ? upstream : undefined;
    const key = `${own?.name ?? ''} ${origin}`;
    const host =
      this.#hosts.get(key) ?? new Host(origin, own?.tls ?? this.#tls, this.config.breaker, this.log);
    this.#hosts.set(key, host);
    return host.send({
      method,
      path: url.slice(origin.length),
      headers: { ...headers, ...own?.ownHeaders, ...(headers.accept && { accept: headers.accept }) },
      timeoutMs,
      limit,
      reads: () => true,
      // The fetches that one page starts together count as one for the breaker.
      caller: String(Math.floor(Date.now() / 50)),
    });
  }

  #headersFor(url: string, { accept, upstream, credentials }: FetchOptions, previous?: Fetched): Headers {
    return {
      accept,
      'accept-encoding': 'gzip, br',
      'user-agent': 'viewgate',
      'vdp-platform': this.config.templates.platform,
      'if-none-match': previous?.headers.etag,
      'if-modified-since': previous?.headers.etag ? undefined : previous?.headers['last-modified'],
      ...(new URL(url).origin === upstream?.origin && credentials),
    };
  }

  close(): void {
    this.#isClosed = true;
    this.#hosts.clear();
  }
}

function toFetched(
  url: string,
  answer: Answer,
  previous: Fetched | undefined,
  { askedAt, redirectsUntil }: { askedAt: number; redirectsUntil: number },
): Fetched {
  const { status, body } = answer;
  const unchanged = status === 304 ? previous : undefined;
  if (!unchanged && status !== 200 && status !== 203 && status !== 204) {
    const kind = status === 404 || status === 410 ? 'missing' : 'fetch';
    throw new Failure(kind, `The host answered ${status}`, { url, status });
  }
  const { date, age, ...headers } = { ...unchanged?.headers, ...keptHeaders(answer.headers) };
  const bytes = unchanged?.bytes ?? ownCopy(body as Buffer);
  const until = freshUntil({ ...headers, date, age }, askedAt);
  return { url, bytes, headers, freshUntil: Math.min(redirectsUntil, until) };
}

function keptHeaders(headers: Headers): Record<string, string> {
  const names = [...KEPT_HEADERS, 'date', 'age'].filter((name) => headers[name] !== undefined);
  return Object.fromEntries(names.map((name) => [name, joined(headers[name])]));
}
