import { asFailure } from '../failure.js';
import { isUnder } from '../formats/url.js';
import type { Meter } from '../telemetry/meter.js';
import { Cancellation } from '../upstream/cancellation.js';
import type { Answer, Call } from '../upstream/exchange.js';
import type { CallCache, Upstream } from '../upstream/upstream.js';
import { type CacheRequest, isPersonal, readRequest, variantKey } from './request.js';
import type { Drop } from './drop.js';
import type { Flight, Landing } from './flight.js';
import { answerFromKept, confirmed, type Kept, toKept } from './kept.js';
import { Queues } from './queues.js';
import { Shelf } from './shelf.js';
import { isFor, termsOf } from './terms.js';

// RFC 5861 section 4.
const ERRORS = [500, 502, 503, 504];
// Any other refusal is about the request, and says nothing of the copy that is kept.
const GONE = [401, 403, 404, 410];
// The first reply tells what it varies by, and the second is the waiter's own variant.
const MAX_WAITS = 2;
// Nobody waits for them, so `limits.requests` does not bound them.
const MAX_REFRESHES = 64;
const NO_BYTES = Buffer.alloc(0);

export interface ReplyCacheOptions {
  readonly maxBytes: number;
  /** Of the upstreams that have `cache`. */
  readonly origins: readonly string[];
  readonly meter: Meter | undefined;
  readonly warn: (fields: Record<string, string>, message: string) => void;
}

/** A shared cache of the APIs' replies, in this process. */
export class ReplyCache implements CallCache {
  /** Each tells other processes of a drop, and never rejects. */
  readonly peers: ((drop: Drop) => Promise<unknown>)[] = [];
  readonly #shelf: Shelf;
  readonly #queues = new Queues();
  #refreshes = 0;

  constructor(private readonly options: ReplyCacheOptions) {
    this.#shelf = new Shelf(options.maxBytes);
  }

  get bytes(): number {
    return this.#shelf.bytes;
  }

  send(upstream: Upstream, call: Call): Promise<Answer> {
    const asked = readRequest(upstream, call);
    const answer = asked && call.cache !== 'renew' ? this.#withoutCall(asked) : undefined;
    if (answer) return Promise.resolve(this.#counted(answer));
    // As for `only-if-cached` (RFC 9111 section 5.2.1.7).
    if (call.cache === 'only')
      return Promise.resolve({ status: 504, headers: {}, body: NO_BYTES, wasRead: true });
    if (!asked) return upstream.ask(call);
    return this.#withCall(asked).then(
      (called) => this.#counted(called),
      (error: unknown) => {
        this.options.meter?.cache('reply', 'miss');
        throw error;
      },
    );
  }

  mayHold(url: string): boolean {
    return this.options.origins.some((origin) => isUnder(url, origin));
  }

  async dropEverywhere(drop: Drop): Promise<void> {
    this.drop(drop);
    await Promise.all(this.peers.map((tell) => tell(drop)));
  }

  /** In this process alone. Gives how many replies that was. */
  drop(drop: Drop): number {
    this.#queues.hear(drop);
    return this.#shelf.drop(drop);
  }

  #counted(answer: Answer): Answer {
    this.options.meter?.cache('reply', answer.cached?.result ?? 'miss');
    return answer;
  }

  #withoutCall(asked: CacheRequest): Answer | undefined {
    const [kept, now] = [this.#shelf.find(asked), Date.now()];
    if (!kept || now >= kept.terms.whileRefreshingUntil) return undefined;
    if (now < kept.terms.freshUntil) return answerFromKept(kept, asked, 'hit');
    if (this.#refreshes < MAX_REFRESHES && !this.#queues.flightFor(kept.variant, asked)) {
      void this.#refresh(asked, kept.variant);
    }
    return answerFromKept(kept, asked, 'stale');
  }

  async #refresh(asked: CacheRequest, variant: string): Promise<void> {
    this.#refreshes++;
    const refresh = new Cancellation();
    const landing = await this.#queues
      .start(asked, variant, (flight) => this.#fly(asked, flight))
      .own(refresh);
    refresh.cancel();
    this.#refreshes--;
    if (isError(landing)) this.#warnOfStale(asked, landing);
  }

  /** Waits for an equal call if that is likely to help, and else makes its own. */
  async #withCall(asked: CacheRequest): Promise<Answer> {
    const { call } = asked;
    const started = performance.now();
    for (let waits = call.cache === 'use' ? 0 : MAX_WAITS; ; waits++) {
      const mayQueue = waits < MAX_WAITS && this.#queues.isWorthWaiting(asked);
      const variant = mayQueue ? this.#shelf.keyFor(asked) : undefined;
      const others = variant && this.#queues.flightFor(variant, asked);
      if (!others) return this.#withOwnCall(asked, variant);
      const landing = await others.wait(call.cancellation);
      const { forWaiters: shared, failure } = landing;
      if (shared && isFor(asked, shared.terms) && variantKey(asked, shared.terms.vary) === shared.variant)
        return answerFromKept(shared, asked, 'hit');
      const answer = this.#withoutCall(asked) ?? this.#despite(landing, asked);
      if (answer) return answer;
      // Any other failure may be due to the first caller's own headers, and comes soon enough to try for oneself.
      if (failure?.kind !== 'timeout' || performance.now() - started <= call.timeoutMs / 2) continue;
      // An API may be slow for one account alone.
      if (waits > 0 || !isPersonal(others.asked)) throw failure;
    }
  }

  async #withOwnCall(asked: CacheRequest, variant: string | undefined): Promise<Answer> {
    const flight = this.#queues.start(asked, variant, (own) => this.#fly(asked, own));
    const landing = await flight.own(asked.call.cancellation);
    const stale = asked.call.cache === 'use' ? this.#despite(landing, asked) : undefined;
    const body = landing.answer?.body;
    if (stale && body && !Buffer.isBuffer(body)) body.destroy();
    if (landing.failure && !stale) throw landing.failure;
    return stale ?? (landing.answer as Answer);
  }

  /** `stale-if-error`. The copy is looked for again, as it may have been purged meanwhile. */
  #despite(landing: Landing, asked: CacheRequest): Answer | undefined {
    const kept = isError(landing) ? this.#shelf.find(asked) : undefined;
    if (!kept || Date.now() >= kept.terms.whileFailingUntil) return undefined;
    this.#warnOfStale(asked, landing);
    return answerFromKept(kept, asked, 'stale');
  }

  #warnOfStale({ upstream }: CacheRequest, { answer, failure }: Landing): void {
    const cause = failure?.kind ?? String(answer?.status);
    this.options.warn({ upstream: upstream.name, cause }, 'the API is failing, so stale replies are used');
  }

  async #fly(asked: CacheRequest, flight: Flight): Promise<Landing> {
    const { upstream } = asked;
    const call = { ...asked.call, cancellation: flight.cancellation };
    const [earlier, askedAt] = [this.#shelf.find(asked), Date.now()];
    const conditions = earlier?.terms.conditions;
    try {
      let answer = await upstream.ask(
        conditions ? { ...call, headers: { ...call.headers, ...conditions } } : call,
      );
      if (conditions && answer.status === 304)
        answer = confirmed(earlier, asked, answer) ?? (await upstream.ask(call));
      return this.#land(asked, flight, answer, askedAt);
    } catch (error) {
      return { failure: asFailure(error, 'fetch') };
    }
  }

  #land(asked: CacheRequest, flight: Flight, answer: Answer, askedAt: number): Landing {
    const { status, body, wasRead } = answer;
    const earlier = this.#shelf.find(asked);
    const terms = asked.call.token?.isIn(answer)
      ? 'it has the token in it'
      : termsOf(asked, answer, askedAt, this.#shelf.varyFor(asked));
    const isData = wasRead && Buffer.isBuffer(body);
    if (typeof terms === 'string' || !isData) {
      if (earlier && (status < 400 || GONE.includes(status))) this.#shelf.remove(earlier);
      this.#queues.learn(asked, undefined);
      const whyNotKept = typeof terms === 'string' ? terms : 'it is not data';
      return { answer: { ...answer, cached: { result: 'miss', whyNotKept } } };
    }
    const kept = toKept(asked, answer, body, terms, earlier);
    const forWaiters = terms.isForWaiters ? kept : undefined;
    this.#queues.learn(asked, forWaiters);
    const whyNotKept = this.#keep(kept, flight, earlier);
    const stamp = whyNotKept === undefined ? kept.stamp : undefined;
    return { answer: { ...answer, cached: { result: 'miss', stamp, whyNotKept } }, forWaiters };
  }

  /** Gives why not, if it does not. */
  #keep(kept: Kept, flight: Flight, earlier: Kept | undefined): string | undefined {
    if (flight.isOutdated(kept)) return 'it was written to or purged meanwhile';
    if (earlier && earlier.terms.askedAt > kept.terms.askedAt) return 'a later call was answered first';
    if (earlier) this.#shelf.remove(earlier);
    return this.#shelf.add(kept) ? undefined : 'it is over a quarter of limits.replyCacheBytes';
  }
}

function isError({ answer }: Landing): boolean {
  return answer === undefined || ERRORS.includes(answer.status);
}
