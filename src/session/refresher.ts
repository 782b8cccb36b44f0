import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { Ledger } from './ledger.js';
import type { Grant, Session } from './record.js';
import { ownSealOf, publicNameOf, type SessionStore } from './session-store.js';

/** For requests that were on their way with the old cookie, and for a browser that never got the new one. */
const REMEMBERED_MS = 5 * 60_000;
/** An issuer that is down is not asked by every request. */
const PAUSE_MS = 1000;
const POLL_MS = 25;
const RETRY_MS = 50;
const SPARE_MS = 5000;
const MAX_SPENT = 10_000;
const UNDER_WAY = 'under way';

/** `refused` is for good, and `unavailable` for now. */
export type NoGrant = 'refused' | 'unavailable';

/** `isRemembered`: it was made before anyone now waiting asked, so it may be out of date itself. */
export type Refreshed = { readonly session: Session; readonly isRemembered?: boolean } | NoGrant;

/** Asks the issuer, within `timeoutMs`. It never rejects. */
export interface Exchanger {
  readonly timeoutMs: number;
  ask(): Promise<Grant | NoGrant>;
}

/** Spends each refresh token once, however many requests and processes want to: a second use may revoke the grant. */
export class Refresher {
  readonly #flights = new Map<string, Promise<Refreshed>>();
  /** Refreshes that the store has not taken yet. Their claims may have run out. */
  readonly #unsaved = new Set<string>();
  readonly #spent = new LRUCache<string, true>({ max: MAX_SPENT });

  constructor(
    private readonly store: SessionStore,
    private readonly ledger: Ledger,
  ) {}

  /** For a token that was refused when it was too late to set a cookie. The next request then refreshes it first. */
  markSpent({ id, revision }: Session): void {
    this.#spent.set(`${id}:${revision}`, true);
  }

  isSpent({ id, revision }: Session): boolean {
    return this.#spent.size > 0 && this.#spent.has(`${id}:${revision}`);
  }

  /** Resolves once the refreshes under way are over, those whose browsers have left too. */
  async finish(): Promise<void> {
    await Promise.all(this.#flights.values());
  }

  /** Whether some request has lately begun to refresh it. */
  async hasBegun(session: Session): Promise<boolean> {
    return (await this.ledger.get(keyOf(session))) !== undefined;
  }

  /** It never rejects, and goes on if the request that began it is given up. */
  refresh(session: Session, exchanger: Exchanger): Promise<Refreshed> {
    const key = keyOf(session);
    let flight = this.#flights.get(key);
    if (!flight) {
      flight = this.#leadOrFollow(key, session, exchanger).catch((): NoGrant => 'unavailable');
      this.#flights.set(key, flight);
      void flight.then(() => this.#flights.delete(key));
    }
    return flight;
  }

  async #leadOrFollow(key: string, session: Session, exchanger: Exchanger): Promise<Refreshed> {
    const { ledger } = this;
    const claimMs = exchanger.timeoutMs + SPARE_MS;
    // A little longer than a claim, so that one of a process that has died is taken over.
    const deadline = Date.now() + claimMs + PAUSE_MS;
    while (this.#unsaved.has(key) && Date.now() < deadline) await sleep(POLL_MS);
    for (let isRemembered = true; Date.now() < deadline; isRemembered = false) {
      const state = await ledger.get(key);
      if (state === undefined) {
        const claim = `${UNDER_WAY} ${randomUUID()}`;
        try {
          if (await ledger.set(key, claim, claimMs, 'absent'))
            return await this.#lead(key, session, exchanger);
        } catch (error) {
          // Requests would wait for it until it ran out. A claim that timed out may still be taken.
          void keepTrying(async () => (await ledger.get(key)) === claim && ledger.set(key, claim, 1));
          throw error;
        }
      } else if (state.startsWith(UNDER_WAY)) await sleep(POLL_MS);
      else if (state === 'refused' || state === 'unavailable') return state;
      else {
        const opened = await ownSealOf(session.id).open(state);
        return opened && (await this.store.latest(session))
          ? { session: opened.record, isRemembered }
          : 'refused';
      }
    }
    return 'unavailable';
  }

  async #lead(key: string, session: Session, exchanger: Exchanger): Promise<Refreshed> {
    const { ledger, store } = this;
    const latest = await store.latest(session);
    if (latest && latest.revision > session.revision) {
      await ledger.set(key, await ownSealOf(session.id).close(latest), REMEMBERED_MS);
      return { session: latest, isRemembered: true };
    }
    const grant = latest ? await exchanger.ask() : 'refused';
    if (typeof grant === 'string') {
      await ledger.set(key, grant, grant === 'refused' ? REMEMBERED_MS : PAUSE_MS);
      return grant;
    }
    const next = { ...session, ...grant, revision: session.revision + 1 };
    const keep = async (): Promise<Refreshed> => {
      const isLive = await store.update(next);
      await ledger.set(key, isLive ? await ownSealOf(next.id).close(next) : 'refused', REMEMBERED_MS);
      return isLive ? { session: next } : 'refused';
    };
    return keep().catch(() => {
      // The old refresh token is spent, so the new one must outlast an outage of the store.
      this.#unsaved.add(key);
      void keepTrying(keep).then(() => this.#unsaved.delete(key));
      return { session: next };
    });
  }
}

function keyOf({ id, revision }: Session): string {
  return `refresh:${publicNameOf(id)}:${revision}`;
}

/** Until the store is back. It never rejects. */
async function keepTrying(work: () => Promise<unknown>): Promise<void> {
  for (const deadline = Date.now() + REMEMBERED_MS; Date.now() < deadline;) {
    await sleep(RETRY_MS, undefined, { ref: false });
    const [{ status }] = await Promise.allSettled([work()]);
    if (status === 'fulfilled') return;
  }
}
