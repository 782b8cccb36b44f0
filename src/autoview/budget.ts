import type { Limits } from '../config/schema.js';
import { Failure } from '../failure.js';
import { Decimal, type Json, type JsonObject } from '../formats/json.js';

/** Roughly what each thing costs in time and memory, where a plain value costs 1. */
export const COST = { object: 8, field: 20, card: 50 };
const BYTES_PER_VALUE = 32;

/** Stops a page that is far too large to render before its model has taken the memory. */
export class ViewBudget {
  #left: number;

  constructor(private readonly limits: Limits) {
    this.#left = limits.renderBytes / BYTES_PER_VALUE;
  }

  spend(cost: number): void {
    if ((this.#left -= cost) >= 0) return;
    const { renderBytes } = this.limits;
    const message = `There is more to show than limits.renderBytes (${renderBytes}) allows`;
    throw new Failure('budget', message, { publicMessage: message });
  }
}

/** Whether all of some data, which was parsed from this many bytes, could be on a generated page. */
export function mayFitView(data: Json, bytes: number, { renderBytes }: Limits): boolean {
  const room = renderBytes / BYTES_PER_VALUE;
  return bytes * COST.object <= room || costOf(data) <= room;
}

export function costOf(value: Json | undefined): number {
  return typeof value === 'object' && value !== null ? costOfHolder(value) : 1;
}

function costOfHolder(value: Json[] | JsonObject | Decimal): number {
  let cost = COST.object;
  if (Array.isArray(value)) for (const each of value) cost += costOf(each);
  else if (value instanceof Decimal) return 1;
  else for (const key in value) cost += costOf(value[key]);
  return cost;
}
