import { LRUCache } from 'lru-cache';
import type { Template } from './types.js';

interface History {
  readonly source: string;
  /** Milliseconds spent on renders that overran, and not yet forgiven at `since`. */
  debt: number;
  since: number;
  slowestSuccess: number;
}

// The share of the process's time that one template may keep wasting.
const FORGIVEN_PER_MS = 0.05;
const SHORTEST_MS = 10;
// In time limits: one overrun is tolerated, and a second is not.
const TOLERATED_DEBT = 1.5;

/**
 * Shortens the time limit of a template that keeps overrunning its budget. The template is never
 * refused outright: one visitor's huge data would then take it away from everybody. Renders that are
 * as quick as its earlier successes still pass, and the runaway ones are cut short.
 */
export class Probation {
  // By name, so that fetching the same template again does not clear its record.
  private readonly records = new LRUCache<string, History>({ max: 1000 });

  constructor(
    private readonly renderMs: number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** The milliseconds that the next render may take. */
  allowance(template: Template): number {
    const record = this.records.size > 0 ? this.find(template) : undefined;
    if (!record || this.debtOf(record) <= TOLERATED_DEBT * this.renderMs) return this.renderMs;
    return Math.min(this.renderMs, Math.max(2 * record.slowestSuccess, SHORTEST_MS));
  }

  succeeded(template: Template, milliseconds: number): void {
    if (2 * milliseconds <= SHORTEST_MS) return;
    const record = this.open(template);
    record.slowestSuccess = Math.max(record.slowestSuccess, milliseconds);
  }

  /** Not for a render that was cut short: ordinary visitors would then keep the debt alive for ever. */
  overran(template: Template, milliseconds: number): void {
    const record = this.open(template);
    record.debt = Math.min(this.debtOf(record) + milliseconds, (TOLERATED_DEBT + 1) * this.renderMs);
    record.since = this.now();
  }

  private debtOf({ debt, since }: History): number {
    return Math.max(debt - (this.now() - since) * FORGIVEN_PER_MS, 0);
  }

  private find({ name, source }: Template): History | undefined {
    const record = this.records.get(name);
    return record?.source === source ? record : undefined;
  }

  private open(template: Template): History {
    const record = this.find(template) ?? { source: template.source, debt: 0, since: 0, slowestSuccess: 0 };
    this.records.set(template.name, record);
    return record;
  }
}
