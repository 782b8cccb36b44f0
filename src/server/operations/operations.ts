import type { Site } from '../../page/site.js';
import type { RedisCache } from '../../store/redis-cache.js';
import type { Metrics, Readings, Snapshot } from '../../telemetry/metrics.js';
import type { Administered, Purged } from './admin.js';
import { Traffic } from './traffic.js';

/** What is being run. */
export interface Operated {
  readonly site: Site;
  readonly pages: { readonly bytes: number };
  /** In this process alone. */
  purge(prefix: string): number;
}

/** What it takes to run a gateway: admission, metrics and the replicas' shared cache. */
export class Operations implements Administered {
  readonly traffic: Traffic;

  constructor(
    readonly gateway: Operated,
    private readonly metrics: Metrics | undefined,
    private readonly redis: RedisCache | undefined,
  ) {
    this.traffic = new Traffic(gateway.site);
    gateway.site.store.cache.shared = redis;
  }

  /** Here, and on every replica. */
  async purge(prefix: string): Promise<Purged> {
    const purged = this.gateway.purge(prefix);
    return { purged, pending: (await this.redis?.purge(prefix)) === false };
  }

  async metricsText(): Promise<string> {
    return (await this.metrics?.text(this.#readings())) ?? '';
  }

  async snapshot(): Promise<Snapshot> {
    return (await this.metrics?.snapshot(this.#readings())) ?? [];
  }

  async close(): Promise<void> {
    this.traffic.close();
    this.redis?.close();
    await this.gateway.site.close();
  }

  #readings(): Readings {
    const { site, pages } = this.gateway;
    const { requests, streams, pressure } = this.traffic;
    const hosts = [...site.store.fetcher.hosts];
    return {
      requests,
      streams,
      lagMs: pressure.takeWorstLagMs(),
      bufferBytes: site.buffers.held,
      cacheBytes: { resources: site.store.cache.bytes, pages: pages.bytes },
      upstreams: site.mounts.upstreams.map(({ name, host }) => ({ name, isOpen: host.breaker.isOpen })),
      templateHosts: hosts.map(({ origin, breaker }) => ({ name: origin, isOpen: breaker.isOpen })),
      isRedisUp: this.redis?.isUp,
    };
  }
}
