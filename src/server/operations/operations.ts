import type { Site } from '../../page/site.js';
import type { RedisDrops } from '../../replies/redis-drops.js';
import type { RedisCache } from '../../store/redis-cache.js';
import type { Metrics, Readings, Snapshot } from '../../telemetry/metrics.js';
import type { Administered, Purge, Purged } from './admin.js';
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
    private readonly drops: RedisDrops | undefined,
  ) {
    this.traffic = new Traffic(gateway.site);
    gateway.site.store.cache.shared = redis;
  }

  /** Here, and on every replica. */
  async purge(purge: Purge): Promise<Purged> {
    const purged = this.purgeHere(purge);
    const told =
      'tags' in purge ? this.drops?.tell({ by: 'tag', names: purge.tags }) : this.redis?.purge(purge.prefix);
    return { purged, pending: (await told) === false };
  }

  purgeHere(purge: Purge): number {
    if ('prefix' in purge) return this.gateway.purge(purge.prefix);
    return this.gateway.site.replies?.drop({ by: 'tag', names: purge.tags }) ?? 0;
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
    this.drops?.close();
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
      cacheBytes: {
        resources: site.store.cache.bytes,
        pages: pages.bytes,
        ...(site.replies && { replies: site.replies.bytes }),
      },
      upstreams: site.mounts.upstreams.map(({ name, host }) => ({ name, isOpen: host.breaker.isOpen })),
      templateHosts: hosts.map(({ origin, breaker }) => ({ name: origin, isOpen: breaker.isOpen })),
      isRedisUp: this.redis && this.redis.isUp && this.drops?.isUp !== false,
    };
  }
}
