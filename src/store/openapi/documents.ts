import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Config } from '../../config/schema.js';
import { Failure } from '../../failure.js';
import { isUnder } from '../../formats/url.js';
import { isGuarded } from '../../routing/access.js';
import type { Log } from '../../telemetry/log.js';
import type { Upstream } from '../../upstream/upstream.js';
import type { Fetched } from '../fetched.js';
import { Fetcher } from '../fetcher.js';
import type { Trust } from '../trust.js';
import { readDocumentFile } from './file.js';
import type { Interpreting } from './interpret.js';

// Django REST framework ignores weights, and would answer in YAML if that were named at all.
const ACCEPT = 'application/vnd.oai.openapi+json, application/vnd.openapi+json, application/json, */*;q=0.1';
/** Many servers make the document anew for each request, and it may be many megabytes. */
const DOWNLOAD_MS = 20_000;
const MIN_SHARED_MS = 5000;
const MAX_SHARED_MS = 60_000;
const HASHED_PER_TURN = 1024 * 1024;
export const PASSING_STATUSES = [408, 429, 502, 503, 504];

/** Who reads a document: VDP's discovery, or the generated pages. */
type Purpose = 'views' | 'operations';

interface Download {
  readonly fetched: Promise<Fetched>;
  readonly usedFor: Set<Purpose>;
  until: number;
  timer?: NodeJS.Timeout;
}

/** Gets the bytes of one API's OpenAPI document, and of the files that it refers to. It knows of no visitor. */
export class Documents implements Interpreting {
  /** The URL of `upstreams.NAME.openapi`, which may be a `file:`. */
  readonly named: string | undefined;
  readonly limits: Interpreting['limits'];
  readonly #fetcher: Fetcher;
  readonly #downloads = new Map<string, Download>();
  readonly #closing = new AbortController();
  #isOffline = false;

  constructor(
    readonly upstream: Upstream,
    private readonly trust: Trust,
    private readonly config: Config,
    log: Log,
  ) {
    const { origin, basePath, config: settings } = upstream;
    this.named =
      settings.openapi && URL.parse(settings.openapi, `${origin}${basePath}/`)?.href.replace(/#.*/, '');
    this.limits = { nesting: config.limits.nesting, objects: config.limits.objects };
    // Its own connections and no breaker, so that a wrong guess is never held against templates or pages.
    this.#fetcher = new Fetcher({ ...config, breaker: { ...config.breaker, failures: 0 } }, log);
  }

  get signal(): AbortSignal {
    return this.#closing.signal;
  }

  /** A download for one purpose also serves the other, once. It goes on even if `patienceMs` runs out. */
  async download(url: string, purpose: Purpose, patienceMs?: number): Promise<Fetched> {
    const known = this.#downloads.get(url);
    const download =
      known && !known.usedFor.has(purpose) && known.until > Date.now() ? known : this.#start(url);
    const fetched = await within(patienceMs, download.fetched, url);
    const { discovery, operations } = this.upstream.config;
    if (download.usedFor.add(purpose).size === Number(discovery) + Number(operations))
      this.#drop(url, download);
    return fetched;
  }

  /** Rejects with a Failure. With `previous`, the result has its very bytes if nothing has changed. */
  fetch(url: string, previous?: Fetched): Promise<Fetched> {
    if (url.startsWith('file:')) return readDocumentFile(url, this.upstream.replyLimit);
    const checkRedirect = (to: string): void => {
      if (!isUnder(to, new URL(url).origin)) this.#check(to);
    };
    return this.#get(url, checkRedirect, previous);
  }

  /** What a `$ref` names in the document at `from`. What is not allowed is not asked for. */
  async referred(url: string, from: string): Promise<Fetched> {
    if (url.startsWith('file:') && from.startsWith('file:'))
      return readDocumentFile(url, this.upstream.replyLimit, from);
    this.#check(url);
    return this.#get(url, (to) => this.#check(to));
  }

  /** From now on, only files are read. */
  stayOffline(): void {
    this.#isOffline = true;
  }

  forget(): void {
    for (const [url, download] of this.#downloads) this.#drop(url, download);
  }

  close(): void {
    this.#closing.abort();
    this.#fetcher.close();
    this.forget();
  }

  #start(url: string): Download {
    const download: Download = { fetched: this.fetch(url), usedFor: new Set(), until: Infinity };
    clearTimeout(this.#downloads.get(url)?.timer);
    this.#downloads.set(url, download);
    download.fetched.then(
      (fetched) => {
        const lifetime = Math.min(Math.max(fetched.freshUntil - Date.now(), MIN_SHARED_MS), MAX_SHARED_MS);
        download.until = Date.now() + lifetime;
        if (this.#downloads.get(url) === download)
          download.timer = setTimeout(() => this.#drop(url, download), lifetime).unref();
      },
      () => this.#drop(url, download),
    );
    return download;
  }

  #drop(url: string, download: Download): void {
    clearTimeout(download.timer);
    if (this.#downloads.get(url) === download) this.#downloads.delete(url);
  }

  #get(url: string, checkRedirect: (to: string) => void, previous?: Fetched): Promise<Fetched> {
    if (this.#isOffline)
      return Promise.reject(new Failure('allowlist', 'Only files are being read', { url }));
    const { upstream } = this;
    const timeoutMs = Math.max(DOWNLOAD_MS, this.config.templates.timeoutMs);
    const options = {
      accept: ACCEPT,
      upstream,
      limit: upstream.replyLimit,
      checkRedirect,
      previous,
      timeoutMs,
    };
    return this.#fetcher.fetch(url, options);
  }

  #check(url: string): void {
    const { protocol, username, password } = new URL(url);
    if (!/^https?:$/.test(protocol) || username || password)
      throw new Failure('allowlist', 'It is not a plain HTTP URL', { url });
    const objection = this.trust.objection(url, { name: 'document' }, this.upstream, undefined);
    if (objection) throw objection;
    if (this.#mayBeClosed(url) && !this.trust.singlesOut(url, this.upstream)) {
      const advice = 'List its folder in templates.allow, or name a local copy of the document';
      throw new Failure('allowlist', `It may be data that not every visitor may see. ${advice}`, { url });
    }
  }

  /** Any record reads as a schema, whose `title` and `description` would be on every visitor's forms. */
  #mayBeClosed(url: string): boolean {
    const { upstream, config } = this;
    const { origin, basePath, ownHeaders } = upstream;
    if (!isUnder(url, origin)) return false;
    if (isGuarded(upstream) || upstream.config.signedIn || config.routes.some(({ signedIn }) => signedIn))
      return true;
    return Object.keys(ownHeaders).length > 0 && !isUnder(url, origin + basePath);
  }
}

/** Whether asking again soon may well give another answer. */
export function isPassing({ kind, details: { status } }: Failure): boolean {
  return status === undefined ? kind === 'fetch' || kind === 'timeout' : PASSING_STATUSES.includes(status);
}

/** The host could not say, as opposed to saying that it has none for us. */
export function isHostTrouble(failure: Failure): boolean {
  return isPassing(failure) || (failure.details.status ?? 0) >= 500;
}

export async function documentDigest({ bytes }: Fetched): Promise<string> {
  const hash = createHash('sha256');
  for (let at = 0; at < bytes.length; at += HASHED_PER_TURN) {
    if (at > 0) await nextTurn();
    hash.update(bytes.subarray(at, at + HASHED_PER_TURN));
  }
  return hash.digest('base64');
}

function within<T>(ms: number | undefined, promise: Promise<T>, url: string): Promise<T> {
  if (ms === undefined) return promise;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new Failure('timeout', `No answer in ${ms} ms`, { url })),
      ms,
    ).unref();
    promise.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
