import type { Limits } from '../../config/schema.js';

// However slow the process is, it goes on serving this many.
const MIN_CEILING = 64;
const RECOVERY = 1.1;

/** How many requests to take at once: `limits.requests`, and fewer while the event loop runs late. */
export class Pressure {
  #ceiling: number;
  #worstLagMs = 0;
  #mostWorking = 0;

  constructor(private readonly limits: Pick<Limits, 'requests' | 'lagMs'>) {
    this.#ceiling = limits.requests;
  }

  /** The key of the limit that one more request would pass, if any. */
  limitReached(working: number): 'requests' | 'lagMs' | undefined {
    if (working > this.#mostWorking) this.#mostWorking = working;
    if (working < this.#ceiling) return undefined;
    return working < this.limits.requests ? 'lagMs' : 'requests';
  }

  /** Halving fast and growing slowly settles near what the process can do, where all-or-nothing would swing. */
  observe(lagMs: number): void {
    let wished = this.#ceiling;
    if (lagMs > this.limits.lagMs) wished = Math.min(wished, this.#mostWorking) / 2;
    else if (lagMs < this.limits.lagMs / 2) wished *= RECOVERY;
    this.#ceiling = Math.min(this.limits.requests, Math.max(MIN_CEILING, Math.ceil(wished)));
    this.#mostWorking = 0;
    this.#worstLagMs = Math.max(this.#worstLagMs, lagMs);
  }

  /** Since this was last called. */
  takeWorstLagMs(): number {
    const worst = this.#worstLagMs;
    this.#worstLagMs = 0;
    return worst;
  }
}
