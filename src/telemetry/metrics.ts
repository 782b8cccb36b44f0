import { STATUS_CODES } from 'node:http';
import {
  Counter,
  Gauge,
  Histogram,
  type MetricObjectWithValues,
  type MetricValue,
  Registry,
} from 'prom-client';
import type { Cause } from '../failure.js';
import type { CacheResult, Meter, SessionEvent } from './meter.js';

const USUAL_METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']);
const CALL_BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
const RENDER_BUCKETS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1];

/** All metrics of one process as plain data. */
export type Snapshot = MetricObjectWithValues<MetricValue<string>>[];

interface BreakerReading {
  readonly name: string;
  readonly isOpen: boolean;
}

/** What is read off when metrics are asked for, and so costs a request nothing. */
export interface Readings {
  readonly requests: number;
  readonly streams: number;
  readonly lagMs: number;
  readonly bufferBytes: number;
  readonly cacheBytes: Readonly<Record<string, number>>;
  readonly upstreams: readonly BreakerReading[];
  readonly templateHosts: readonly BreakerReading[];
  readonly isRedisUp: boolean | undefined;
}

/** In a registry of its own, so that an application's metrics, or a second Viewgate's, are left alone. */
export class Metrics implements Meter {
  readonly #registry = new Registry();
  readonly #requests = this.#counter('requests_total', 'Requests answered', ['upstream', 'method', 'status']);
  readonly #requestTime = this.#histogram('request', 'Time to answer a request', CALL_BUCKETS, ['upstream']);
  readonly #apiCalls = this.#counter('api_calls_total', 'Calls to APIs', ['upstream', 'outcome']);
  readonly #apiTime = this.#histogram('api', 'Time that an API took', CALL_BUCKETS, ['upstream']);
  readonly #renderTime = this.#histogram('render', 'Time in templates, for one page', RENDER_BUCKETS, []);
  readonly #lookups = this.#counter('cache_lookups_total', 'Cache hits and misses', ['cache', 'result']);
  readonly #slotFailures = this.#counter('slot_failures_total', 'Parts of pages that failed', ['cause']);
  readonly #refusals = this.#counter('refusals_total', 'Requests refused or cut off', ['limit']);
  readonly #sessions = this.#counter('session_events_total', 'Sign-ins, sign-outs and refreshes', ['event']);

  request(upstream: string, method: string, status: number, ms: number): void {
    this.#requests.inc({
      upstream,
      method: USUAL_METHODS.has(method) ? method : 'other',
      status: label(status),
    });
    this.#requestTime.observe({ upstream }, ms / 1000);
  }

  apiCall(upstream: string, outcome: number | Cause, ms: number): void {
    this.#apiCalls.inc({ upstream, outcome: typeof outcome === 'number' ? label(outcome) : outcome });
    if (outcome !== 'breaker') this.#apiTime.observe({ upstream }, ms / 1000);
  }

  render(ms: number): void {
    this.#renderTime.observe(ms / 1000);
  }

  cache(cache: string, result: CacheResult): void {
    this.#lookups.inc({ cache, result });
  }

  slotFailure(cause: Cause): void {
    this.#slotFailures.inc({ cause });
  }

  refusal(limit: string): void {
    this.#refusals.inc({ limit });
  }

  session(event: SessionEvent): void {
    this.#sessions.inc({ event });
  }

  text(readings: Readings): Promise<string> {
    return this.#with(readings).metrics();
  }

  snapshot(readings: Readings): Promise<Snapshot> {
    return this.#with(readings).getMetricsAsJSON();
  }

  #with(readings: Readings): Registry {
    return Registry.merge([this.#registry, registryOf(readings)]);
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name: `viewgate_${name}`, help, labelNames, registers: [this.#registry] });
  }

  #histogram(what: string, help: string, buckets: number[], labelNames: string[]): Histogram {
    const name = `viewgate_${what}_duration_seconds`;
    return new Histogram({ name, help, buckets, labelNames, registers: [this.#registry] });
  }
}

/** An API may answer with any three digits. */
function label(status: number): string {
  return status in STATUS_CODES || status === 499 ? String(status) : `${Math.floor(status / 100)}xx`;
}

function registryOf(readings: Readings): Registry {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, aggregator: 'sum' | 'min' | 'max', ...labelNames: string[]) =>
    new Gauge({ name: `viewgate_${name}`, help, aggregator, labelNames, registers });
  const { rss, heapUsed, arrayBuffers } = process.memoryUsage();
  const { user, system } = process.cpuUsage();

  gauge('workers', 'Processes that serve', 'sum').set(1);
  gauge('requests_in_flight', 'Places taken of limits.requests', 'sum').set(readings.requests);
  gauge('streams_in_flight', 'Places taken of limits.streams', 'sum').set(readings.streams);
  gauge('buffer_bytes', 'Bytes taken of limits.bufferBytes', 'sum').set(readings.bufferBytes);
  gauge('event_loop_lag_seconds', 'The worst since the last scrape', 'max').set(readings.lagMs / 1000);
  const caches = gauge('cache_bytes', 'Estimated size of a cache', 'sum', 'cache');
  for (const [cache, bytes] of Object.entries(readings.cacheBytes)) caches.set({ cache }, bytes);
  const memory = gauge('memory_bytes', 'Memory in use', 'sum', 'area');
  for (const [area, bytes] of Object.entries({ resident: rss, heap: heapUsed, buffers: arrayBuffers })) {
    memory.set({ area }, bytes);
  }
  const breakers = gauge('breaker_open', '1 while calls to it fail at once', 'max', 'kind', 'name');
  for (const [kind, all] of Object.entries({ api: readings.upstreams, templates: readings.templateHosts })) {
    // Each upstream has a breaker of its own for a template host, and an open one is the news.
    for (const { name, isOpen } of all.toSorted((a, b) => Number(a.isOpen) - Number(b.isOpen))) {
      breakers.set({ kind, name }, Number(isOpen));
    }
  }
  if (readings.isRedisUp !== undefined) {
    gauge('redis_up', '1 while the shared cache is in use', 'min').set(Number(readings.isRedisUp));
  }
  new Counter({ name: 'viewgate_cpu_seconds_total', help: 'CPU time used', registers }).inc(
    (user + system) / 1e6,
  );
  return registry;
}
