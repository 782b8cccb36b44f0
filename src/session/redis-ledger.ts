import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { Failure, messageOf } from '../failure.js';
import { RedisLink } from '../store/redis-link.js';
import type { Log } from '../telemetry/log.js';
import type { Ledger } from './ledger.js';

const ANSWER_MS = 2000;
const WATCH_MS = 100;
const FULL = Symbol('full');

interface Batch {
  readonly keys: string[];
  readonly values: Promise<(string | null)[]>;
}

/** On a connection of its own, so that no session waits behind a large template. */
export class RedisLedger implements Ledger {
  readonly link: RedisLink;
  #batch: Batch | undefined;

  constructor(url: string, log: Log) {
    this.link = new RedisLink(url, log, {
      reached: 'keeping sessions in Redis',
      lost: 'Redis is out of reach, so no session can be read',
      follows: false,
    });
    void this.link.keepUp(
      async () => {
        await this.link.commands.ping();
      },
      () => sleep(WATCH_MS, undefined, { ref: false }),
    );
  }

  async get(key: string): Promise<string | undefined> {
    const { keys, values } = (this.#batch ??= this.#newBatch());
    const index = keys.push(`viewgate:${key}`) - 1;
    return (await values)[index] ?? undefined;
  }

  async set(key: string, value: string, lifetimeMs: number, only?: 'absent' | 'present'): Promise<boolean> {
    const condition = only ? [only === 'absent' ? 'NX' : 'XX'] : [];
    const args = [`viewgate:${key}`, value, 'PX', Math.max(1, Math.ceil(lifetimeMs)), ...condition];
    // A Redis that is full still gives the sessions that it has, so the link must not count it as lost.
    const answer = await this.#ask((redis) =>
      redis.call('SET', args).catch((error: unknown) => {
        if (messageOf(error).startsWith('OOM ')) return FULL;
        throw error;
      }),
    );
    if (answer === FULL) throw unavailable('is full');
    return answer === 'OK';
  }

  async delete(key: string): Promise<void> {
    await this.#ask((redis) => redis.unlink(`viewgate:${key}`));
  }

  /** Requests advance in batches, so one command and one write serve many. */
  #newBatch(): Batch {
    const keys: string[] = [];
    const values = new Promise((resolve) => process.nextTick(resolve)).then(() => {
      this.#batch = undefined;
      return this.#ask((redis) => redis.mget(keys));
    });
    return { keys, values };
  }

  async #ask<T>(command: (redis: Redis) => Promise<T>): Promise<T> {
    const { link } = this;
    if (!link.isUp) throw unavailable();
    try {
      return await link.within(ANSWER_MS, command(link.commands));
    } catch {
      throw unavailable();
    }
  }
}

/** The link has logged why there is no answer. */
function unavailable(state = 'did not answer'): Failure {
  const publicMessage = 'Signing in is not available just now. Please try again in a moment.';
  return new Failure('fetch', `Redis, which keeps the sessions, ${state}`, {
    status: 503,
    publicMessage,
  });
}
