import type { Jar } from './jar.js';
import { OpenedCache } from './opened.js';
import type { Session } from './record.js';
import type { RedisLedger } from './redis-ledger.js';
import { Seal, type Unsealed } from './seal.js';
import { sessionCookiesIn, setSessionCookie } from './session-cookie.js';
import { ownSealOf, publicNameOf, type SessionStore } from './session-store.js';

/** What the cookie holds. It is sealed too, so that a forged one costs Redis nothing. */
type Ticket = Pick<Session, 'id' | 'startedAt'>;

/** Sessions in Redis, which every request asks, so that a sign-out holds everywhere at once. */
export class RedisStore implements SessionStore {
  readonly isInCookie = false;
  readonly #seal: Seal<Ticket>;
  readonly #tickets = new OpenedCache<Unsealed<Ticket> & { key: string }>();
  readonly #sessions = new OpenedCache<Session>();

  constructor(
    secrets: readonly string[],
    private readonly lifeLeftMs: (session: Ticket) => number,
    private readonly redis: RedisLedger,
  ) {
    this.#seal = new Seal(secrets, 'ticket');
  }

  async find(jar: Jar): Promise<Session | undefined> {
    const sealed = sessionCookiesIn(jar).find(({ name }) => name === 'session')?.sealed;
    if (sealed === undefined) return undefined;
    const ticket = await this.#tickets.get(sealed, async () => {
      const opened = await this.#seal.open(sealed);
      return opened && { ...opened, key: keyOf(opened.record) };
    });
    if (!ticket || this.lifeLeftMs(ticket.record) <= 0) return undefined;
    const session = await this.#read(ticket.key, ticket.record);
    if (session && ticket.isOld) await this.#giveTicket(session, jar);
    return session;
  }

  async add(session: Session, jar: Jar): Promise<void> {
    await this.#write(session, 'absent');
    await this.#giveTicket(session, jar);
  }

  latest(session: Session): Promise<Session | undefined> {
    return this.#read(keyOf(session), session);
  }

  update(session: Session): Promise<boolean> {
    return this.#write(session, 'present');
  }

  /** The ticket stays the same. */
  async handOver(): Promise<void> {}

  end(session: Session): Promise<void> {
    return this.redis.delete(keyOf(session));
  }

  async #read(key: string, { id }: Ticket): Promise<Session | undefined> {
    const sealed = await this.redis.get(key);
    const session =
      sealed && (await this.#sessions.get(sealed, async () => (await ownSealOf(id).open(sealed))?.record));
    // Whoever can write to Redis could put another's record here, which the cache may have open.
    return session && session.id === id ? session : undefined;
  }

  async #write(session: Session, only: 'absent' | 'present'): Promise<boolean> {
    const sealed = await ownSealOf(session.id).close(session);
    return this.redis.set(keyOf(session), sealed, this.lifeLeftMs(session), only);
  }

  async #giveTicket({ id, startedAt }: Session, jar: Jar): Promise<void> {
    setSessionCookie(jar, 0, await this.#seal.close({ id, startedAt }), this.lifeLeftMs({ id, startedAt }));
  }
}

function keyOf({ id }: Ticket): string {
  return `session:${publicNameOf(id)}`;
}
