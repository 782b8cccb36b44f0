import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../config/schema.js';
import { asFailure, Failure } from '../failure.js';
import type { Headers } from '../formats/headers.js';
import type { Json } from '../formats/json.js';
import { linksAbout, parseLinks } from '../formats/link-header.js';
import { parseJson } from '../formats/parse-json.js';
import { isLoopback } from '../formats/url.js';
import { failureFields, type Log } from '../telemetry/log.js';
import type { Upstream } from '../upstream/upstream.js';
import { type Advertised, advertisesVdp, readDiscoveryDocument } from '../vdp/discovery.js';
import { viewInHeaders } from '../vdp/transport.js';
import { Allowlist, prefixOf } from './allowlist.js';
import type { Fetched } from './fetched.js';
import type { Fetcher } from './fetcher.js';
import { textOf } from './kinds.js';
import { DeclaredViews } from './openapi/declared-views.js';
import { type Documents, PASSING_STATUSES } from './openapi/documents.js';
import type { Lease, Reading } from './reading.js';
import { FAILURE_MS } from './resource-cache.js';

/** How long pages wait for the first answer, counted from when it was asked for. */
const GRACE_MS = 300;
const LINK_WAIT_MS = 1000;
// Sooner than a failure is forgotten, so that under steady traffic no page has to wait for the next attempt.
const RETRY_MS = 1000;
/** After this many in a row, failing is taken to be the API's way. */
const LASTING_FAILURES = 30;
const LASTING_RETRY_MS = 30_000;
const MIN_LIFETIME_MS = 5000;
const ABSENCE_MS = 300_000;
const USUAL_OPENAPI = ['/openapi.json'];
const OTHER_OPENAPI = ['/openapi.yaml', '/v3/api-docs'];

export interface Discovered extends Advertised {
  readonly allowlist?: Allowlist;
}

interface OptionsAnswer {
  /** The OpenAPI documents that it links to. */
  readonly linked: string[];
  /** Where to look for `x-vdp`. */
  readonly places: string[];
  readonly hints: string[];
  readonly failure: Failure | undefined;
}

/** What one API advertises (VDP section 13). It is asked in the background and never once per page. */
export class Discovery {
  /** Told of each new finding, with the descriptors that are worth loading in advance. */
  onFound: (discovered: Discovered, descriptors: string[]) => void = () => {};
  #known: Discovered = { endpoints: [], mappers: [] };
  #lease: Lease = { freshUntil: 0 };
  #pending: Promise<void> | undefined;
  #grace: Promise<unknown> | undefined;
  #described: Advertised['endpoints'] = [];
  #failures = 0;
  #failedAt = Infinity;
  /** Each of its questions has been answered at some time. */
  #isComplete = false;
  #hasAnswered = false;
  #graceIsSpent = false;
  #options: Promise<OptionsAnswer> | undefined;
  readonly #views: DeclaredViews;

  constructor(
    readonly upstream: Upstream,
    private readonly fetcher: Fetcher,
    readonly documents: Documents,
    private readonly config: Config,
    private readonly log: Log,
  ) {
    this.#views = new DeclaredViews(documents, config.templates.timeoutMs, log);
  }

  /** The first inquiry, while it is under way. */
  get firstInquiry(): Promise<void> | undefined {
    return this.#hasAnswered ? undefined : this.#pending;
  }

  /** `undefined` while the first answer is still worth waiting for. */
  known(reading: Reading): Discovered | undefined {
    if (!this.upstream.config.discovery) return this.#known;
    if (this.#lease.freshUntil <= Date.now()) this.#start();
    reading.leases.add(this.#lease);
    return this.#grace ? undefined : this.#known;
  }

  /** Waits for that. */
  async current(reading: Reading): Promise<Discovered> {
    if (!this.known(reading)) await this.#grace;
    return this.#known;
  }

  /** Where the API says that its OpenAPI document is. One that is slow to say is not waited for. */
  async linked(): Promise<string[]> {
    const answer = async (): Promise<OptionsAnswer> => {
      const last = await this.#options;
      return last && !last.failure ? last : (this.#options = this.#askOptions());
    };
    return (await Promise.race([answer(), sleep(LINK_WAIT_MS, undefined, { ref: false })]))?.linked ?? [];
  }

  forget(): void {
    this.#options = undefined;
    this.documents.forget();
    this.#lease.freshUntil = 0;
    this.#hasAnswered = this.#isComplete = this.#graceIsSpent = false;
  }

  #start(): void {
    if (this.#pending) return;
    this.#pending = this.#inquire()
      .catch((error: unknown) => {
        this.log.debug(failureFields(asFailure(error, 'fetch')), 'discovery failed');
        this.#failedAt = Date.now();
        return this.#failedAt + (++this.#failures < LASTING_FAILURES ? RETRY_MS : LASTING_RETRY_MS);
      })
      .then((freshUntil) => {
        this.#lease = { freshUntil };
        this.#pending = this.#grace = undefined;
      });
    if (!this.#isWorthWaiting()) return;
    const patience = sleep(GRACE_MS, undefined, { ref: false }).then(() => {
      if (this.#grace !== grace) return;
      this.#grace = undefined;
      this.#graceIsSpent = true;
    });
    const grace = (this.#grace = Promise.race([this.#pending, patience]));
  }

  /** At the start, and when all that a page could go by is a failure that is no longer remembered. */
  #isWorthWaiting(): boolean {
    if (this.#isComplete) return false;
    if (!this.#hasAnswered && !this.#graceIsSpent) return true;
    return this.#failures < LASTING_FAILURES && Date.now() - this.#failedAt > FAILURE_MS;
  }

  /** Each finding counts as soon as it is there, so that one slow document does not hold up the other. */
  async #inquire(): Promise<number> {
    let document: Advertised | undefined;
    const publish = (hints: string[] = []): void => {
      const { endpoints, mappers, trustedUrls } = document ?? this.#known;
      const allowlist = trustedUrls && new Allowlist(trustedUrls.filter((entry) => this.#mayTrust(entry)));
      this.#known = { endpoints: [...endpoints, ...this.#described], mappers, trustedUrls, allowlist };
      this.onFound(this.#known, [...hints, ...this.#known.endpoints.map(({ descriptor }) => descriptor)]);
    };
    const wellKnown = this.#fetchWellKnown().then((found) => {
      document = found ? readDiscoveryDocument(found.json, found.url) : { endpoints: [], mappers: [] };
      if (!this.#hasAnswered) publish();
      return found;
    });
    this.#options = this.#askOptions();
    const openApi = this.#options.then(async ({ places, hints, failure }) => {
      const described = await this.#views.at(places);
      // Its answer might have named another place.
      if (failure && described.length === 0) throw failure;
      this.#described = described;
      return hints;
    });
    const [found, hints] = await Promise.allSettled([wellKnown, openApi]);
    if (found.status === 'rejected') {
      if (this.#known.endpoints.length === 0) this.#known = { ...this.#known, endpoints: this.#described };
      throw found.reason;
    }
    this.#hasAnswered = true;
    publish(hints.status === 'fulfilled' ? hints.value : []);
    if (hints.status === 'rejected') throw hints.reason;
    this.#isComplete = true;
    this.#failures = 0;
    return Math.max(Date.now() + MIN_LIFETIME_MS, found.value?.freshUntil ?? Date.now() + ABSENCE_MS);
  }

  async #fetchWellKnown(): Promise<(Fetched & { json: Json }) | undefined> {
    const { origin, basePath } = this.upstream;
    for (const root of new Set([origin, origin + basePath])) {
      const found = await this.#fetch(
        `${root}/.well-known/vdp`,
        'application/vdp-discovery+json, application/vdp+json',
      );
      // Many servers answer any path with their front page.
      if (found && /^\s*\{/.test(textOf(found))) {
        return { ...found, json: parseJson(textOf(found), this.config.limits.nesting) };
      }
    }
    return undefined;
  }

  async #askOptions(): Promise<OptionsAnswer> {
    const { upstream } = this;
    const root = upstream.origin + upstream.basePath;
    const limits = { upstream, limit: upstream.replyLimit };
    let headers: Headers = {};
    let failure: Failure | undefined;
    try {
      const answer = await this.fetcher.send(
        'OPTIONS',
        `${root}/`,
        {},
        limits,
        this.config.templates.timeoutMs,
      );
      const { status } = answer;
      if (PASSING_STATUSES.includes(status))
        throw new Failure('fetch', `The host answered ${status}`, { status });
      headers = answer.headers;
    } catch (error) {
      failure = asFailure(error, 'fetch', { url: `${root}/` });
    }
    const view = viewInHeaders(headers, `${root}/`);
    const links = parseLinks(headers.link);
    // An API may call its root by either spelling.
    const linked = [...linksAbout(`${root}/`, links), ...linksAbout(root, links)].filter(({ rels }) =>
      rels.includes('service-desc'),
    );
    const usual = advertisesVdp(headers) ? [...USUAL_OPENAPI, ...OTHER_OPENAPI] : USUAL_OPENAPI;
    const guessed = usual.flatMap((path) => [root + path, upstream.origin + path]);
    const absolute = (urls: string[]): string[] =>
      urls.flatMap((url) => URL.parse(url, `${root}/`)?.href ?? []);
    const { named } = this.documents;
    const own = absolute(linked.map(({ href }) => href)).filter((url) => this.#isOwn(url));
    return {
      linked: own,
      places: named === undefined ? [...new Set([...own, ...guessed])] : [named],
      hints: absolute(view && 'url' in view ? [view.url] : []),
      failure,
    };
  }

  /** `undefined` if the API says that there is none. */
  async #fetch(url: string, accept: string): Promise<Fetched | undefined> {
    const { upstream } = this;
    const checkRedirect = (to: string): void => {
      if (!this.#isOwn(to)) throw new Failure('allowlist', 'It redirects to another origin', { url });
    };
    try {
      const options = { accept: `${accept}, application/json;q=0.9, */*;q=0.1`, upstream, checkRedirect };
      return await this.fetcher.fetch(url, { ...options, limit: upstream.replyLimit });
    } catch (error) {
      const { kind, details } = asFailure(error, 'fetch');
      const { status = 500 } = details;
      if (kind === 'allowlist' || (status < 500 && !PASSING_STATUSES.includes(status))) return undefined;
      throw error;
    }
  }

  #isOwn(url: string): boolean {
    return url.startsWith(`${this.upstream.origin}/`);
  }

  /** An API elsewhere has no say over what runs on this machine's loopback. */
  #mayTrust(entry: string): boolean {
    try {
      return (
        !isLoopback(new URL(prefixOf(entry)).hostname) || isLoopback(new URL(this.upstream.origin).hostname)
      );
    } catch {
      return false;
    }
  }
}
