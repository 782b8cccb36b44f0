import { LRUCache } from 'lru-cache';
import type { Eventual } from '../eventual.js';
import { asFailure, type Failure } from '../failure.js';
import { failureFields, type Log } from '../telemetry/log.js';
import type { CacheResult, Meter } from '../telemetry/meter.js';
import { type Fetched, freshUntil, type Reuse, reuseOf } from './fetched.js';
import type { Kind } from './kinds.js';
import { type Resource, ResourceParser } from './parser.js';
import type { Lease, Reading } from './reading.js';
import type { SharedCache } from './shared-cache.js';

/** How long a failure is remembered. */
export const FAILURE_MS = 3000;
const EXPECTED_ABSENCE_MS = 60_000;
const ENTRY_BYTES = 1024;
const GONE_STATUSES = [401, 403];

export interface Wanted<T> {
  readonly kind: Kind<T>;
  /** Tells apart copies of one URL that must not be mixed. */
  readonly scope: string;
  readonly url: string;
  /** Both of those in one. */
  readonly key: string;
  readonly isLocal: boolean;
  /** That it is not there would be no surprise, so nobody waits to hear that again. */
  readonly mayBeAbsent: boolean;
  fetch(previous: Fetched | undefined): Promise<Fetched>;
}

export type Outcome<T> = { readonly state: CacheResult } & (
  | { readonly resource: Resource<T>; readonly failure?: undefined }
  | { readonly resource?: undefined; readonly failure: Failure }
);

interface Entry {
  readonly url: string;
  readonly lease: Lease;
  readonly checkedAt: number;
  /** The last good version. With a `failure` too, it is kept for revalidation only. */
  readonly resource?: Resource<unknown>;
  readonly reuse?: Reuse;
  readonly failure?: Failure;
}

/** Parsed resources by their HTTP freshness, in bounded memory, with one fetch at a time for each. */
export class ResourceCache {
  shared: SharedCache | undefined;
  readonly #entries: LRUCache<string, Entry>;
  readonly parser: ResourceParser;
  readonly #pending = new Map<string, { url: string; entry: Promise<Entry> }>();

  constructor(
    maxBytes: number,
    private readonly log: Log,
    private readonly meter: Meter | undefined,
  ) {
    this.#entries = new LRUCache({ maxSize: maxBytes, dispose: ({ lease }) => void (lease.freshUntil = 0) });
    this.parser = new ResourceParser(maxBytes);
  }

  get bytes(): number {
    return this.#entries.calculatedSize;
  }

  holds({ key }: Wanted<unknown>): boolean {
    return this.#entries.peek(key)?.resource !== undefined;
  }

  get<T>(wanted: Wanted<T>, reading: Reading): Eventual<Outcome<T>> {
    const { key } = wanted;
    const entry = this.#entries.get(key);
    if (entry && entry.lease.freshUntil > Date.now()) return this.#read(wanted, entry, 'hit', reading);
    if (entry && (entry.failure ? isExpectedAbsence(wanted, entry) : entry.reuse?.whileRefreshing)) {
      void this.#refresh(key, wanted, entry, reading);
      return this.#read(wanted, entry, 'stale', reading);
    }
    return reading
      .once(key, () => this.#refresh(key, wanted, entry, reading))
      .then((loaded) => this.#read(wanted, loaded, 'miss', reading));
  }

  #read<T>(
    { kind }: Wanted<T>,
    { lease, resource, failure }: Entry,
    state: CacheResult,
    reading: Reading,
  ): Outcome<T> {
    reading.leases.add(lease);
    this.meter?.cache(kind.name, state);
    return failure ? { state, failure } : { state, resource: resource as Resource<T> };
  }

  /** Has a resource checked again, though no more often than a failure would be. */
  doubt({ fetched }: Resource<unknown>): void {
    const entry = this.#entries.find(({ resource }) => resource?.fetched === fetched);
    if (entry && entry.checkedAt < Date.now() - FAILURE_MS) entry.lease.freshUntil = 0;
  }

  /** Drops what was asked for, or found, at a URL that begins with `prefix`. Gives how many there were. */
  purge(prefix: string): number {
    const doomed = [...this.#entries.entries()].filter(
      ([, { url, resource }]) => url.startsWith(prefix) || resource?.fetched.url.startsWith(prefix),
    );
    for (const [key] of doomed) this.#entries.delete(key);
    for (const [key, { url }] of this.#pending) if (url.startsWith(prefix)) this.#pending.delete(key);
    return doomed.length;
  }

  #refresh<T>(key: string, wanted: Wanted<T>, previous: Entry | undefined, reading: Reading): Promise<Entry> {
    const running = this.#pending.get(key)?.entry;
    if (running) return running;
    // A purge meanwhile means that what comes back may be the very thing that was purged.
    const isCurrent = (): boolean => this.#pending.get(key)?.entry === entry;
    const entry: Promise<Entry> = this.#load(wanted, previous, reading, isCurrent).then((loaded) => {
      if (!isCurrent()) return { ...loaded, lease: { freshUntil: 0 } };
      this.#pending.delete(key);
      if (loaded.reuse?.isStorable === false) this.#entries.delete(key);
      else
        this.#entries.set(key, loaded, {
          size: ENTRY_BYTES + key.length + Math.ceil(loaded.resource?.heapBytes ?? 0),
        });
      if (this.#entries.peek(key) !== loaded) loaded.lease.freshUntil = 0;
      return loaded;
    });
    this.#pending.set(key, { url: wanted.url, entry });
    return entry;
  }

  async #load<T>(
    wanted: Wanted<T>,
    known: Entry | undefined,
    reading: Reading,
    isCurrent: () => boolean,
  ): Promise<Entry> {
    const shared = wanted.isLocal ? undefined : this.shared;
    const { scope, url } = wanted;
    let previous = known;
    if (shared && !known?.resource) {
      previous = await this.#borrow(wanted, shared, reading);
      if (previous && (previous.lease.freshUntil > Date.now() || previous.reuse?.whileRefreshing))
        return previous;
    }
    let fetched: Fetched;
    try {
      fetched = await wanted.fetch(previous?.resource?.fetched);
    } catch (error) {
      const failure = asFailure(error, 'fetch', { url });
      if (!isGone(failure))
        return this.#afterFailure(wanted, failure, previous, previous?.reuse?.whileHostIsDown);
      if (previous?.resource) shared?.delete(scope, url);
      return this.#afterFailure(wanted, failure, undefined, false);
    }
    try {
      const entry = this.#toEntry(wanted, fetched, previous?.resource as Resource<T> | undefined, reading);
      if (!entry.reuse?.isStorable) shared?.delete(scope, url);
      else if (isCurrent()) shared?.set(scope, url, fetched);
      return entry;
    } catch (error) {
      return this.#afterFailure(wanted, asFailure(error, 'syntax', { url }), previous, true);
    }
  }

  async #borrow<T>(wanted: Wanted<T>, shared: SharedCache, reading: Reading): Promise<Entry | undefined> {
    try {
      const copy = await shared.get(wanted.scope, wanted.url);
      if (!copy) return undefined;
      // Its writer may have another clock, or be a release that let a copy outlive its `Expires`.
      const fetched = { ...copy, freshUntil: Math.min(copy.freshUntil, freshUntil(copy.headers)) };
      return this.#toEntry(wanted, fetched, undefined, reading);
    } catch {
      // Another release may have stored what this one cannot read.
      return undefined;
    }
  }

  #toEntry<T>(
    { kind, url }: Wanted<T>,
    fetched: Fetched,
    last: Resource<T> | undefined,
    reading: Reading,
  ): Entry {
    const reuse = reuseOf(fetched);
    let resource: Resource<T>;
    if (last?.fetched.url === fetched.url && last.fetched.bytes.equals(fetched.bytes))
      resource = { ...last, fetched };
    else if (reuse.isStorable) resource = this.parser.parse(kind, fetched, reading);
    else resource = this.parser.parseUnstored(kind, fetched, reading);
    const problem = last && !kind.problemOf?.(last.value) && kind.problemOf?.(resource.value);
    if (problem) throw problem;
    const lease = { freshUntil: fetched.freshUntil };
    return { url, lease, checkedAt: Date.now(), resource, reuse };
  }

  #afterFailure<T>(
    wanted: Wanted<T>,
    failure: Failure,
    previous: Entry | undefined,
    keepsServing = false,
  ): Entry {
    const { resource, reuse } = previous ?? {};
    const isExpected = isExpectedAbsence(wanted, { resource, failure });
    const lease = { freshUntil: Date.now() + (isExpected ? EXPECTED_ABSENCE_MS : FAILURE_MS) };
    const entry = { url: wanted.url, lease, checkedAt: Date.now(), resource, reuse };
    if (!resource || !keepsServing) return { ...entry, failure };
    this.log.warn(failureFields(failure), `serving the last good ${wanted.kind.name}, which is stale`);
    return entry;
  }
}

/** Unlike a failure to get it, this is as likely to be the answer next time. */
function isExpectedAbsence(
  { kind, mayBeAbsent }: Wanted<unknown>,
  { resource, failure }: Pick<Entry, 'resource' | 'failure'>,
): boolean {
  if (!mayBeAbsent || resource || !failure) return false;
  return isGone(failure) || kind.isSomethingElse?.(failure) === true;
}

/** The host says that it is not there for us, as opposed to being unable to say. */
export function isGone({ kind, details }: Failure): boolean {
  return kind === 'missing' || kind === 'allowlist' || GONE_STATUSES.includes(details.status ?? 0);
}
