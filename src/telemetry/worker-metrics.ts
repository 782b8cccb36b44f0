import { AggregatorRegistry } from 'prom-client';
import type { Snapshot } from './metrics.js';

/** The metrics of all workers as one set. */
export class WorkerMetrics {
  readonly #latest = new Map<number, Snapshot>();
  // A sum that fell when a worker ended would look like a restart to Prometheus, and its rate would leap.
  #retired: Snapshot[] = [];

  update(worker: number, snapshot: Snapshot): void {
    this.#latest.set(worker, snapshot);
  }

  retire(worker: number): void {
    const last = this.#latest.get(worker);
    this.#latest.delete(worker);
    if (!last) return;
    const totals = last.filter(({ type }) => String(type) !== 'gauge');
    // What `aggregate` registers is the summed data itself.
    const summed = AggregatorRegistry.aggregate([...this.#retired, totals]).getMetricsAsArray();
    this.#retired = [summed as Snapshot];
  }

  text(): Promise<string> {
    return AggregatorRegistry.aggregate([...this.#latest.values(), ...this.#retired]).metrics();
  }
}
