import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { RedisLink } from '../store/redis-link.js';
import type { Log } from '../telemetry/log.js';
import { type Drop, DROP_KINDS, EVERYTHING } from './drop.js';

// Apart from the stream of purges, whose history the many writes would push out.
const STREAM = 'viewgate:reply-drops';
const KEPT = 10_000;
const WAIT_MS = 5000;
// A visitor's write waits for it.
const PATIENCE_MS = 500;
const MAX_UNSENT = 1000;
// A purge looks at every reply, so a long list of missed ones would hold up the process.
const MAX_SEARCHES = 100;
const FORMAT = 'v1';
const START = '0-0';
const NOTHING: Drop = { by: 'resource', names: [] };

const message = z.object({ from: z.string(), by: z.enum(DROP_KINDS), names: z.array(z.string()) });

/** Tells the other replicas of drops, and hears of theirs. One that was out of touch reads what it missed. */
export class RedisDrops {
  readonly #link: RedisLink;
  readonly #id = randomBytes(9).toString('base64url');
  #position = START;
  #unsent: Drop[] = [];

  constructor(
    url: string,
    log: Log,
    private readonly onDrop: (drop: Drop) => void,
  ) {
    this.#link = new RedisLink(url, log, {
      reached: 'hearing of writes through Redis',
      lost: "Redis is out of reach, so cached replies may miss other replicas' writes",
      follows: true,
    });
    void this.#link.keepUp(
      () => this.#join(),
      () => this.#follow(),
    );
  }

  get isUp(): boolean {
    return this.#link.isUp === true;
  }

  firstContact(): Promise<void> {
    return this.#link.firstContact();
  }

  /** Gives false if Redis has not confirmed it in time; it is then told when it is back. */
  async tell(drop: Drop): Promise<boolean> {
    try {
      if (this.isUp) return await this.#link.within(PATIENCE_MS, this.#append(drop));
    } catch {
      // The link has logged it.
    }
    this.#unsent = this.#unsent.length < MAX_UNSENT ? [...this.#unsent, drop] : [EVERYTHING];
    return false;
  }

  close(): void {
    this.#link.close();
  }

  async #append(drop: Drop): Promise<true> {
    const text = JSON.stringify({ from: this.#id, ...drop });
    await this.#link.commands.xadd(STREAM, 'MAXLEN', KEPT, '*', FORMAT, text);
    return true;
  }

  async #join(): Promise<void> {
    if (await this.#hasLostPlace()) {
      this.onDrop(EVERYTHING);
      this.#position = START;
    }
    // So that there is a place to lose.
    if (this.#position === START) await this.#append(NOTHING);
    this.#carryOut(await this.#link.follower.xread('STREAMS', STREAM, this.#position));
    await this.#sendUnsent();
  }

  /** Redis has trimmed the last entry that we read, or has come back without it, and so perhaps without later ones. */
  async #hasLostPlace(): Promise<boolean> {
    const at = this.#position;
    return at !== START && (await this.#link.commands.xrange(STREAM, at, at)).length === 0;
  }

  async #follow(): Promise<void> {
    await this.#sendUnsent();
    this.#carryOut(await this.#link.follower.xread('BLOCK', WAIT_MS, 'STREAMS', STREAM, this.#position));
  }

  async #sendUnsent(): Promise<void> {
    for (let next = this.#unsent[0]; next; next = this.#unsent[0]) {
      await this.#append(next);
      // After an overflow meanwhile, what is first has not been sent.
      if (this.#unsent[0] === next) this.#unsent.shift();
    }
  }

  #carryOut(reply: [string, [id: string, fields: string[]][]][] | null): void {
    const entries = reply?.[0]?.[1] ?? [];
    this.#position = entries.at(-1)?.[0] ?? this.#position;
    // With that many, earlier ones may have been trimmed before we saw them.
    if (entries.length >= KEPT) return this.onDrop(EVERYTHING);
    const drops = entries.flatMap(([, [format, text = '']]): Drop | [] => {
      const told = format === FORMAT ? parsed(text) : undefined;
      // What a later release says is not understood, but is sure to be covered by this.
      return told?.from === this.#id ? [] : (told ?? EVERYTHING);
    });
    const searches = drops.filter(({ by }) => by !== 'resource').length;
    for (const drop of searches > MAX_SEARCHES ? [EVERYTHING] : drops) this.onDrop(drop);
  }
}

function parsed(text: string): z.output<typeof message> | undefined {
  try {
    return message.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
