import { LRUCache } from 'lru-cache';
import type { Limits } from '../config/schema.js';
import type { Log } from '../telemetry/log.js';
import type { Fetched } from './fetched.js';
import { type Copy, decodeCopy, encodeCopy } from './redis-copy.js';
import { RedisLink } from './redis-link.js';
import { PurgeLog } from './redis-purges.js';
import type { SharedCache } from './shared-cache.js';

const KEYS = 'viewgate:resource:';
const READ_MS = 250;
const PURGE_MS = 2000;
/** How long past its freshness a copy can still save a new replica. */
const STALE_MS = 7 * 24 * 3_600_000;
const MAX_UNSENT_PURGES = 100;
const ENTRY_BYTES = 1024;

/** Templates, descriptors and profiles shared through Redis. Nothing waits long for it, and nothing fails without it. */
export class RedisCache implements SharedCache {
  readonly #link: RedisLink;
  readonly #purges: PurgeLog;
  /** To fill a Redis that has restarted empty. The bytes are those that the memory cache holds. */
  readonly #known: LRUCache<string, Copy & { url: string }>;
  #unsent: { prefix: string }[] = [];
  #sending: Promise<void> = Promise.resolve();

  constructor(
    url: string,
    private readonly limits: Limits,
    log: Log,
    onPurge: (prefix: string) => void,
  ) {
    this.#link = new RedisLink(url, log, {
      reached: 'sharing the cache through Redis',
      lost: 'Redis is out of reach, so memory serves alone',
      follows: true,
    });
    this.#purges = new PurgeLog(onPurge);
    this.#known = new LRUCache({
      maxSize: Math.ceil(limits.cacheBytes / 4),
      sizeCalculation: ({ fetched }, key) => ENTRY_BYTES + key.length + fetched.bytes.length,
    });
    void this.#link.keepUp(
      () => this.#join(),
      () => this.#purges.waitForMore(this.#link.follower),
    );
  }

  get isUp(): boolean {
    return this.#link.isUp === true;
  }

  firstContact(): Promise<void> {
    return this.#link.firstContact();
  }

  async get(scope: string, url: string): Promise<Fetched | undefined> {
    if (!this.isUp) return undefined;
    const key = keyOf(scope, url);
    const stored = await this.#within(READ_MS, this.#link.commands.getBuffer(key));
    const copy = stored ? decodeCopy(stored) : undefined;
    if (!copy || copy.fetched.bytes.length > this.limits.templateBytes || this.#isPurged(url, copy))
      return undefined;
    this.#known.set(key, { ...copy, url });
    return copy.fetched;
  }

  set(scope: string, url: string, fetched: Fetched): void {
    const key = keyOf(scope, url);
    const copy = { url, fetched, position: this.#purges.position };
    this.#known.set(key, copy);
    if (this.isUp) this.#link.commands.set(key, encodeCopy(copy), 'PX', lifetimeOf(copy)).catch(ignore);
  }

  delete(scope: string, url: string): void {
    const key = keyOf(scope, url);
    // What may never be stored is "deleted" on every fetch.
    if (this.#known.delete(key) && this.isUp) this.#link.commands.unlink(key).catch(ignore);
  }

  /** Tells every replica. Gives false if Redis has not confirmed that; it is then told when it is back. */
  async purge(prefix: string): Promise<boolean> {
    if (this.#unsent.length < MAX_UNSENT_PURGES) this.#unsent.push({ prefix });
    else this.#unsent = [{ prefix: '' }];
    const sent = this.#sendPurges().then(() => true);
    return (await this.#within(PURGE_MS, sent)) ?? false;
  }

  close(): void {
    this.#link.close();
  }

  async #join(): Promise<void> {
    const { commands } = this.#link;
    await this.#sendPurges();
    for (const [key, copy] of Array.from(this.#known)) {
      if (this.#isPurged(copy.url, copy)) this.#known.delete(key);
      else commands.set(key, encodeCopy(copy), 'PX', lifetimeOf(copy), 'NX').catch(ignore);
    }
  }

  #sendPurges(): Promise<void> {
    const { commands } = this.#link;
    this.#sending = this.#sending.catch(ignore).then(async () => {
      for (let next = this.#unsent[0]; next; next = this.#unsent[0]) {
        await this.#removeCopies(next.prefix);
        await this.#purges.append(commands, next.prefix);
        await this.#purges.catchUp(commands);
        this.#unsent = this.#unsent.filter((each) => each !== next);
      }
      await this.#purges.catchUp(commands);
    });
    return this.#sending;
  }

  /** It frees the space. A copy that it misses, such as one on its way in, is caught by `#isPurged`. */
  async #removeCopies(prefix: string): Promise<void> {
    const { commands } = this.#link;
    const match = `${(KEYS + prefix).replace(/[*?[\]\\]/g, '\\$&')}*`;
    for await (const keys of commands.scanStream({ match, count: 1000 }) as AsyncIterable<string[]>) {
      if (keys.length > 0) await commands.unlink(keys);
    }
  }

  #isPurged(url: string, { fetched, position }: Copy): boolean {
    const urls = [url, fetched.url];
    const isAboutToBe = this.#unsent.some(({ prefix }) => urls.some((each) => each.startsWith(prefix)));
    return isAboutToBe || this.#purges.covers(position, urls);
  }

  /** `undefined` if it fails or is late. */
  #within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
    return this.#link.within(ms, work).catch(() => undefined);
  }
}

function keyOf(scope: string, url: string): string {
  return `${KEYS}${url} ${scope}`;
}

function lifetimeOf({ fetched }: Copy): number {
  return Math.ceil(
    Math.min(Math.max(0, fetched.freshUntil - Date.now()) + STALE_MS, Number.MAX_SAFE_INTEGER / 2),
  );
}

function ignore(): void {}
