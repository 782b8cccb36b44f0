import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis, type RedisOptions } from 'ioredis';
import { ConfigError } from '../config/problems.js';
import { messageOf } from '../failure.js';
import { decodeLeniently } from '../formats/url.js';
import type { Log } from '../telemetry/log.js';

const SILENCE_MS = 10_000;
const MAX_RETRY_MS = 1000;
const RETRY_MS = 200;
/** What a primary answers once it has become a replica, the second to a read that it was blocking. */
const DEMOTED = /^(?:READONLY|UNBLOCKED|MASTERDOWN)\b/;
const FIRST_CONTACT_MS = 3000;
const NEVER_WRITTEN = 'viewgate:probe';

/** What a link is for. */
export interface RedisUse {
  /** For the log, when Redis is reached and when it is lost. */
  readonly reached: string;
  readonly lost: string;
  /** It makes reads that block, which need a connection of their own. */
  readonly follows: boolean;
}

/** Connections to Redis that come back by themselves, and queue nothing while they are away. */
export class RedisLink {
  readonly commands: Redis;
  /** For a read that blocks. */
  readonly follower: Redis;
  readonly #address: string;
  readonly #password: string;
  readonly #options: RedisOptions;
  #isUp: boolean | undefined;
  #isClosed = false;
  #isSeeking = false;
  #hasToldOfRefusal = false;

  constructor(
    private readonly url: string,
    private readonly log: Log,
    private readonly use: RedisUse,
  ) {
    const parsed = URL.parse(url);
    if (!parsed?.hostname || !/^\/?\d*$/.test(parsed.pathname) || /%(?![\da-f]{2})/i.test(url)) {
      const message = 'must look like redis://user:password@host:6379/0, with the password percent-encoded';
      throw new ConfigError([{ key: ['cache', 'redis'], message }]);
    }
    this.#address = parsed.host;
    this.#password = decodeLeniently(parsed.password);
    this.#options = {
      protocol: 2,
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      autoResendUnfulfilledCommands: false,
      socketTimeout: SILENCE_MS,
      disconnectTimeout: RETRY_MS,
      tls: parsed.protocol === 'rediss:' ? { servername: serverNameOf(parsed) } : undefined,
    };
    this.commands = this.#connect();
    this.follower = use.follows ? this.#connect() : this.commands;
  }

  /** `undefined` until the first attempt is over. */
  get isUp(): boolean | undefined {
    return this.#isUp;
  }

  /** A new replica's first pages are the ones that need Redis most. */
  async firstContact(): Promise<void> {
    const deadline = Date.now() + FIRST_CONTACT_MS;
    while (this.#isUp === undefined && Date.now() < deadline) await sleep(5);
  }

  /** Rejects if the work fails or is late. Redis is then left alone until it answers again. */
  within<T>(ms: number, work: Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      // After the sockets have been read, or Redis would be blamed for our own delay.
      const timer = setTimeout(() => setImmediate(reject, new Error(`No answer within ${ms} ms`)), ms);
      void work.then(resolve, reject).finally(() => clearTimeout(timer));
    }).catch((error: unknown) => {
      this.lost(error);
      throw error;
    });
  }

  /** Runs `join` whenever Redis is reached, and then `follow` again and again until it is lost. */
  async keepUp(join: () => Promise<void>, follow: () => Promise<void>): Promise<void> {
    while (!this.#isClosed) {
      try {
        if (this.commands.status !== 'ready' || this.follower.status !== 'ready') {
          if (this.#isUp) this.lost('The connection was closed');
          await sleep(this.#isUp === undefined ? 10 : RETRY_MS, undefined, { ref: false });
        } else if (this.#isUp) await follow();
        else {
          await join();
          this.#isUp = true;
          this.#hasToldOfRefusal = false;
          this.log.info({ redis: this.#address }, this.use.reached);
        }
      } catch (error) {
        this.lost(error);
        await sleep(RETRY_MS, undefined, { ref: false });
      }
    }
  }

  /** Only the message is logged: an error's other fields have the command, which may be AUTH. */
  lost(error: unknown): void {
    // Redis's own refusal says more than that it was not there before.
    const isRefusal = error instanceof Error && error.name === 'ReplyError';
    const wasKnown = this.#isUp === false && (!isRefusal || this.#hasToldOfRefusal);
    this.#hasToldOfRefusal ||= isRefusal;
    this.#isUp = false;
    if (wasKnown || this.#isClosed) return;
    const message = this.#password ? messageOf(error).replaceAll(this.#password, '***') : messageOf(error);
    this.log.warn({ redis: this.#address, error: message }, this.use.lost);
  }

  close(): void {
    this.#isClosed = true;
    this.commands.disconnect();
    this.follower.disconnect();
  }

  #connect(): Redis {
    const redis = new Redis(this.url, {
      ...this.#options,
      retryStrategy: (attempt) => Math.min(attempt * RETRY_MS, MAX_RETRY_MS),
      reconnectOnError: ({ message }) => {
        if (DEMOTED.test(message)) void this.#seekPrimary();
        return false;
      },
    });
    return redis.on('error', (error: Error) => {
      this.lost(error);
      if (isFailedSelect(error)) redis.disconnect(true);
    });
  }

  /** Moves both connections once the address leads to a primary again. Until then a replica still serves reads. */
  async #seekPrimary(): Promise<void> {
    if (this.#isSeeking) return;
    this.#isSeeking = true;
    this.log.warn({ redis: this.#address }, 'Redis has become a replica, so its primary is awaited');
    while (!this.#isClosed && !(await this.#takesWrites()))
      await sleep(MAX_RETRY_MS, undefined, { ref: false });
    this.#isSeeking = false;
    if (this.#isClosed) return;
    this.#isUp = false;
    for (const redis of new Set([this.commands, this.follower]))
      if (redis.status === 'ready') redis.disconnect(true);
  }

  async #takesWrites(): Promise<boolean> {
    const probe = new Redis(this.url, { ...this.#options, lazyConnect: true, retryStrategy: null });
    probe.on('error', () => probe.disconnect());
    try {
      await probe.connect();
      await probe.unlink(NEVER_WRITTEN);
      return true;
    } catch {
      return false;
    } finally {
      probe.disconnect();
    }
  }
}

/** ioredis would go on in database 0, which may be another site's. */
function isFailedSelect(error: Error & { command?: { name: string } }): boolean {
  return error.command?.name === 'select';
}

/** RFC 6066 section 3: no IP address, and no last dot. */
function serverNameOf({ hostname }: URL): string | undefined {
  return hostname.startsWith('[') || isIP(hostname) ? undefined : hostname.replace(/\.$/, '');
}
