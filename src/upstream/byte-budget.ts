import { Failure } from '../failure.js';
import type { Cancellation } from './cancellation.js';

// `limits.requests` bounds what bodies this small add up to, so they pass however full the budget is.
const FREE_BYTES = 256 * 1024;

/** The memory that all requests together may hold in large bodies. A request gives back its share when it ends. */
export class ByteBudget {
  readonly #shares = new Map<Cancellation, number>();
  #held = 0;

  constructor(private readonly maxBytes: number) {}

  get held(): number {
    return this.#held;
  }

  /** One of the request's bodies has grown by `added` to `size`. Gives a Failure if there is no room for that. */
  take(request: Cancellation | undefined, size: number, added: number): Failure | undefined {
    if (size <= FREE_BYTES || !request) return undefined;
    const share = this.#shares.get(request);
    const othersHoldSome = this.#held > (share ?? 0);
    if (othersHoldSome && this.#held + added > this.maxBytes) {
      this.#release(request);
      const message = `Large bodies in flight have filled limits.bufferBytes (${this.maxBytes} bytes)`;
      return new Failure('limit', message, { status: 503, publicMessage: message });
    }
    this.#shares.set(request, (share ?? 0) + added);
    this.#held += added;
    if (share === undefined) request.onCancel(() => this.#release(request));
    return undefined;
  }

  #release(request: Cancellation): void {
    this.#held -= this.#shares.get(request) ?? 0;
    this.#shares.delete(request);
  }
}
