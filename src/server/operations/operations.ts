import type { Config } from '../../config/schema.js';
import type { RedisCache } from '../../store/redis-cache.js';
import type { Metrics, Readings, Snapshot } from '../../telemetry/metrics.js';
import { Gateway, type GatewayOptions } from '../gateway.js';
import type { Administered, Purged } from './admin.js';
import { Traffic } from './traffic.js';

/** A gateway with what it takes to run one: admission, metrics and the replicas' shared cache. */
export class Operations implements Administered {
  readonly traffic: Traffic;

  private constructor(
    readonly gateway: Gateway,
    private readonly metrics: Metrics | undefined,
    private readonly redis: RedisCache | undefined,
  ) {
    this.traffic = new Traffic(gateway.site);
    gateway.site.store.cache.shared = redis;
  }

  /** prom-client and ioredis take memory, so each is loaded only if it is configured. */
  static async start(config: Config, options: GatewayOptions): Promise<Operations> {
    const metrics =
      config.admin.port === undefined
        ? undefined
        : new (await import('../../telemetry/metrics.js')).Metrics();
    const gateway = new Gateway(config, { meter: metrics, ...options });
    if (config.cache.redis === undefined) return new Operations(gateway, metrics, undefined);
    const { RedisCache } = await import('../../store/redis-cache.js');
    const redis = new RedisCache(config.cache.redis, config.limits, options.log, (url) => gateway.purge(url));
    await redis.firstContact();
    return new Operations(gateway, metrics, redis);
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
