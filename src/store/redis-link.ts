import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { ConfigError } from '../config/problems.js';
import { messageOf } from '../failure.js';
import { decodeLeniently } from '../formats/url.js';
import type { Log } from '../telemetry/log.js';

const SILENCE_MS = 10_000;
const MAX_RETRY_MS = 1000;
const RETRY_MS = 200;

/** Two connections to Redis that come back by themselves, and queue nothing while they are away. */
export class RedisLink {
  readonly commands: Redis;
  /** For a read that blocks. */
  readonly follower: Redis;
  readonly #address: string;
  readonly #password: string;
  #isUp: boolean | undefined;
  #isClosed = false;

  constructor(
    url: string,
    private readonly log: Log,
  ) {
    const parsed = URL.parse(url);
    if (!parsed?.hostname || !/^\/?\d*$/.test(parsed.pathname) || /%(?![\da-f]{2})/i.test(url)) {
      const message = 'must look like redis://user:password@host:6379/0, with the password percent-encoded';
      throw new ConfigError([{ key: ['cache', 'redis'], message }]);
    }
    this.#address = parsed.host;
    this.#password = decodeLeniently(parsed.password);
    const connect = (): Redis =>
      new Redis(url, {
        protocol: 2,
        enableOfflineQueue: false,
        maxRetriesPerRequest: 0,
        autoResendUnfulfilledCommands: false,
        socketTimeout: SILENCE_MS,
        disconnectTimeout: RETRY_MS,
        retryStrategy: (attempt) => Math.min(attempt * RETRY_MS, MAX_RETRY_MS),
      }).on('error', (error: Error) => this.lost(error));
    this.commands = connect();
    this.follower = connect();
  }

  /** `undefined` until the first attempt is over. */
  get isUp(): boolean | undefined {
    return this.#isUp;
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
          this.log.info({ redis: this.#address }, 'sharing the cache through Redis');
        }
      } catch (error) {
        this.lost(error);
        await sleep(RETRY_MS, undefined, { ref: false });
      }
    }
  }

  /** Only the message is logged: an error's other fields have the command, which may be AUTH. */
  lost(error: unknown): void {
    const wasKnown = this.#isUp === false;
    this.#isUp = false;
    if (wasKnown || this.#isClosed) return;
    const message = this.#password ? messageOf(error).replaceAll(this.#password, '***') : messageOf(error);
    this.log.warn({ redis: this.#address, error: message }, 'Redis is out of reach, so memory serves alone');
  }

  close(): void {
    this.#isClosed = true;
    this.commands.disconnect();
    this.follower.disconnect();
  }
}
