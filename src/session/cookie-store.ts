import { LRUCache } from 'lru-cache';
import { Failure } from '../failure.js';
import type { Jar } from './jar.js';
import type { Ledger } from './ledger.js';
import { OpenedCache } from './opened.js';
import type { Session } from './record.js';
import { Seal, type Unsealed } from './seal.js';
import { clearSessionCookies, sessionCookiesIn, setSessionCookie } from './session-cookie.js';
import { publicNameOf, type SessionStore } from './session-store.js';

const MAX_ENDED = 20_000;
/** How long a cookie is taken without asking the ledger whether another worker has ended its session. */
const TRUSTED_MS = 1000;

type Opened = Unsealed<Session> & { trustedUntil?: number };

/** The whole session, sealed in its cookie. */
export class CookieStore implements SessionStore {
  readonly isInCookie = true;
  readonly #seal: Seal<Session>;
  readonly #opened = new OpenedCache<Opened>();
  // A slow reply may set the cookie again after the visitor has signed out.
  readonly #ended = new LRUCache<string, true>({ max: MAX_ENDED });

  constructor(
    secrets: readonly string[],
    private readonly lifeLeftMs: (session: Session) => number,
    private readonly maxBytes: number,
    private readonly ledger: Ledger,
  ) {
    this.#seal = new Seal(secrets, 'session');
  }

  async find(jar: Jar): Promise<Session | undefined> {
    const cookies = sessionCookiesIn(jar);
    let newest: Opened | undefined;
    let newestName: string | undefined;
    for (const { name, sealed } of cookies) {
      const opened = await this.#opened.get(sealed, () => this.#seal.open(sealed));
      if (!opened || this.lifeLeftMs(opened.record) <= 0 || this.#ended.has(opened.record.id)) continue;
      if (Date.now() >= (opened.trustedUntil ?? 0)) {
        if (!(await this.latest(opened.record))) continue;
        opened.trustedUntil = Date.now() + TRUSTED_MS;
      }
      if (!newest || opened.record.startedAt > newest.record.startedAt) [newest, newestName] = [opened, name];
    }
    if (newest?.isOld) await this.add(newest.record, jar);
    else if (newest && cookies.length > 1) clearSessionCookies(jar, newestName);
    return newest?.record;
  }

  async add(session: Session, jar: Jar): Promise<void> {
    const sealed = await this.#seal.close(session);
    if (sealed.length <= this.maxBytes)
      return setSessionCookie(jar, session.revision, sealed, this.lifeLeftMs(session));
    // With it, every request would be a 431 until the visitor cleared their cookies.
    clearSessionCookies(jar);
    const message = `The session takes ${sealed.length} bytes, and cookies can hold ${this.maxBytes}. Use session.store: redis`;
    throw new Failure('limit', message, { status: 500, publicMessage: 'Your sign-in is too large to keep.' });
  }

  async latest(session: Session): Promise<Session | undefined> {
    if ((await this.ledger.get(endedKey(session))) === undefined) return session;
    this.#ended.set(session.id, true);
    return undefined;
  }

  async update(session: Session): Promise<boolean> {
    return (await this.latest(session)) !== undefined;
  }

  handOver(session: Session, jar: Jar): Promise<void> {
    return this.add(session, jar);
  }

  async end(session: Session): Promise<void> {
    this.#ended.set(session.id, true);
    await this.ledger.set(endedKey(session), 'ended', Math.max(1, this.lifeLeftMs(session)));
  }
}

function endedKey({ id }: Session): string {
  return `ended:${publicNameOf(id)}`;
}
