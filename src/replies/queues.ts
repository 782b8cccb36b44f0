import { LRUCache } from 'lru-cache';
import { type CacheRequest, isPersonal } from './request.js';
import type { Drop } from './drop.js';
import { Flight, type Landing } from './flight.js';
import type { Kept } from './kept.js';

const NO_QUEUE_MS = 60_000;
const MAX_KEY_CHARACTERS = 2 * 1024 * 1024;

/** The calls under way, and which of them others may wait for. */
export class Queues {
  readonly #flights = new Set<Flight>();
  readonly #open = new Map<string, Flight>();
  /** Who would wait in vain, to judge by the last reply: Varnish's "hit for miss". */
  readonly #unshared = new LRUCache<string, 'everyone' | 'personal'>({
    ttl: NO_QUEUE_MS,
    maxSize: MAX_KEY_CHARACTERS,
    sizeCalculation: (_who, key) => key.length + 1,
  });

  /** The flight for a variant that is under way and not known to be outdated. */
  flightFor(variant: string, { call }: CacheRequest): Flight | undefined {
    const flight = this.#open.get(queueName(variant, call.timeoutMs));
    return flight?.isCurrent && !flight.cancellation.isCancelled ? flight : undefined;
  }

  isWorthWaiting(asked: CacheRequest): boolean {
    const who = this.#unshared.get(asked.key);
    return who === undefined || (who === 'personal' && !isPersonal(asked));
  }

  /** With a `variant`, others may wait for it. */
  start(asked: CacheRequest, variant: string | undefined, fly: (flight: Flight) => Promise<Landing>): Flight {
    const flight = new Flight(asked, fly);
    const name = variant && queueName(variant, asked.call.timeoutMs);
    this.#flights.add(flight);
    if (name) this.#open.set(name, flight);
    const end = (): void => {
      this.#flights.delete(flight);
      if (name && this.#open.get(name) === flight) this.#open.delete(name);
    };
    flight.landing.then(end, end);
    return flight;
  }

  /** One visitor's private reply says nothing of what a guest would get. */
  learn(asked: CacheRequest, shared: Kept | undefined): void {
    if (shared?.terms.isPublic) this.#unshared.delete(asked.key);
    else if (shared || !isPersonal(asked)) this.#unshared.set(asked.key, shared ? 'personal' : 'everyone');
    else if (!this.#unshared.has(asked.key)) this.#unshared.set(asked.key, 'personal');
  }

  hear(drop: Drop): void {
    for (const flight of this.#flights) flight.hear(drop);
  }
}

/** A call that has more time must not end with one that has less. */
function queueName(variant: string, timeoutMs: number): string {
  return `${timeoutMs}${variant}`;
}
