import { after, type Eventual } from '../eventual.js';
import type { Cause, Failure } from '../failure.js';
import { ViewBudget } from './budget.js';
import type { Composition, Incident } from './composition.js';

/** The model of `viewgate/slot-error.njk`. */
export interface FailureView {
  cause: Cause;
  slot: string;
}

/** What the views of one generated page have in common. */
export class Scene {
  readonly incidents: Incident[] = [];
  /** Views that are still being filled in. */
  readonly pending: Eventual<unknown>[] = [];
  readonly budget: ViewBudget;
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

  /** Holds back the drawing until `fill` has had `value`. */
  await<T>(value: Eventual<T>, fill: (value: T) => void): void {
    this.pending.push(after(value, fill));
  }
}
