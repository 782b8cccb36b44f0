import type { Cause, Failure } from '../failure.js';
import type { Composition } from '../page/composition.js';
import type { Incident } from '../page/rendered.js';
import { ViewBudget } from './budget.js';

/** The model of `viewgate/slot-error.njk`. */
export interface FailureView {
  cause: Cause;
  slot: string;
}

/** What the views of one generated page have in common. */
export class Scene {
  readonly incidents: Incident[] = [];
  readonly budget: ViewBudget;
  readonly #unfinished: (() => Promise<void>)[] = [];
  readonly #ids = new Map<string, number>();

  /** `pageUrl` shows this page again; `templates` has the user's template for each item type that has one. */
  constructor(
    readonly page: Composition,
    readonly pageUrl: string,
    readonly templates: ReadonlyMap<string, string>,
  ) {
    this.budget = new ViewBudget(page.config.limits);
  }

  /** `wanted`, with a number after it if it is taken. */
  uniqueId(wanted: string): string {
    const count = (this.#ids.get(wanted) ?? 0) + 1;
    this.#ids.set(wanted, count);
    return count === 1 ? wanted : this.uniqueId(`${wanted}-${count}`);
  }

  report(slot: string, failure: Failure): FailureView {
    this.incidents.push({ slot, failure });
    return { cause: failure.kind, slot };
  }

  /** For the part of a view that may have to wait. It is filled in before anything is drawn. */
  later(fillIn: () => Promise<void>): void {
    this.#unfinished.push(fillIn);
  }

  async finish(): Promise<void> {
    await Promise.all(this.#unfinished.splice(0).map((fillIn) => fillIn()));
  }
}
