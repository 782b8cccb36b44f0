import type { Redis } from 'ioredis';

const STREAM = 'viewgate:purges';
const KEPT = 1000;
const WAIT_MS = 5000;

interface Purge {
  readonly id: string;
  readonly prefix: string;
}

/**
 * The replicas' purges, in order. They are a stream, not messages, so that a replica that was out of touch reads
 * what it missed. Stream ids begin with the time, so they go on rising when Redis restarts empty.
 */
export class PurgeLog {
  readonly #purges: Purge[] = [];

  constructor(private readonly onPurge: (prefix: string) => void) {}

  /** The id of the last purge that this replica has carried out. */
  get position(): string {
    return this.#purges.at(-1)?.id ?? '0-0';
  }

  /** Whether a copy that was stored at `position` may have been purged since. */
  covers(position: string, urls: readonly string[]): boolean {
    const since = this.#purges.filter(({ id }) => isLater(id, position));
    return since.length >= KEPT || since.some(({ prefix }) => urls.some((url) => url.startsWith(prefix)));
  }

  async append(redis: Redis, prefix: string): Promise<void> {
    await redis.xadd(STREAM, 'MAXLEN', KEPT, '*', 'prefix', prefix);
  }

  async catchUp(redis: Redis): Promise<void> {
    this.#carryOut(await redis.xread('STREAMS', STREAM, this.position));
  }

  /** Takes up the connection until there is a purge, or for some seconds. */
  async waitForMore(redis: Redis): Promise<void> {
    this.#carryOut(await redis.xread('BLOCK', WAIT_MS, 'STREAMS', STREAM, this.position));
  }

  #carryOut(reply: Awaited<ReturnType<Redis['xread']>>): void {
    const news = (reply?.[0]?.[1] ?? [])
      .map(([id, [, prefix = '']]) => ({ id, prefix }))
      .filter(({ id }) => isLater(id, this.position));
    this.#purges.push(...news);
    this.#purges.splice(0, this.#purges.length - KEPT);
    // With that many, earlier ones may have been trimmed before we saw them.
    for (const prefix of news.length >= KEPT ? [''] : news.map((each) => each.prefix)) this.onPurge(prefix);
  }
}

function isLater(id: string, other: string): boolean {
  const [time = 0, sequence = 0] = id.split('-').map(Number);
  const [otherTime = 0, otherSequence = 0] = other.split('-').map(Number);
  return time > otherTime || (time === otherTime && sequence > otherSequence);
}
