import type { Limits } from '../config/schema.js';
import { Failure } from '../failure.js';

/** All of a page's templates together get this many times `limits.renderMs`. */
const PAGE_TIME_FACTOR = 5;

/** What one page has used of its limits. */
export class PageBudget {
  #nodes = 0;
  #renderMs = 0;
  #characters = 0;

  constructor(private readonly limits: Limits) {}

  get renderMs(): number {
    return this.#renderMs;
  }

  get hasTooManyNodes(): boolean {
    return this.#nodes > this.limits.nodes;
  }

  countNode(): void {
    this.#nodes++;
  }

  countOutput(characters: number): void {
    this.#characters += characters;
  }

  timed<T>(work: () => T): T {
    const started = performance.now();
    try {
      return work();
    } finally {
      this.#renderMs += performance.now() - started;
    }
  }

  /**
   * Each template has a budget, but a descriptor can name a thousand of them. A parent gets twice the room, so
   * that it can still place the children that were in time.
   */
  check(url: string, isParent: boolean): void {
    const room = isParent ? 2 : 1;
    const { renderMs, renderBytes } = this.limits;
    if (this.#renderMs > renderMs * PAGE_TIME_FACTOR * room) {
      throw new Failure('budget', `The page took ${PAGE_TIME_FACTOR} times limits.renderMs (${renderMs})`, {
        url,
      });
    }
    if (this.#characters > renderBytes * room) {
      throw new Failure('budget', `The page is larger than limits.renderBytes (${renderBytes})`, { url });
    }
  }
}
