import { LRUCache } from 'lru-cache';
import { Addresses } from '../address/addresses.js';
import type { Config } from '../config/schema.js';
import { createEngine } from '../engine/engine.js';
import type { Engine, Filter } from '../engine/types.js';
import { isUnder } from '../formats/url.js';
import { ReplyCache } from '../replies/reply-cache.js';
import { Access } from '../routing/access.js';
import { Mounts } from '../routing/mounts.js';
import { readRouting, type Routing } from '../routing/read-routes.js';
import type { Entrance } from '../routing/visitor.js';
import type { Reading } from '../store/reading.js';
import { Store } from '../store/store.js';
import type { Log } from '../telemetry/log.js';
import type { Meter } from '../telemetry/meter.js';
import { ByteBudget } from '../upstream/byte-budget.js';
import { Upstream } from '../upstream/upstream.js';
import type { Mappers } from '../vdp/transform.js';
import { Heap } from './heap.js';

const WARNING_INTERVAL_MS = 60_000;

export interface SiteOptions {
  readonly filters?: Readonly<Record<string, Filter>>;
  readonly mappers?: Mappers;
  /** Whether the host application answers a GET of this path itself. `ownPath` is what follows our prefix in it. */
  readonly isHostPage?: (path: string, ownPath: string | undefined) => boolean;
  /** Whether `static.dir` may have a file for this path, which has no prefix. */
  readonly mayBeFile: (path: string) => boolean;
  readonly log: Log;
  readonly meter?: Meter;
  /** The URL of a built-in asset or a static file, without the prefix. */
  readonly assetUrl: (name: string, reading: Reading) => string;
  /** The assets that the page wrapper loads after htmx. */
  readonly scripts: readonly string[];
}

/** What all pages are made with. It holds connections and caches, and nothing about any visitor. */
export class Site {
  readonly mounts: Mounts;
  readonly access: Access;
  readonly engine: Engine;
  readonly addresses: Addresses;
  readonly routing: Routing;
  readonly hasContext: boolean;
  readonly store: Store;
  /** `undefined` unless an upstream has `cache`. */
  readonly replies: ReplyCache | undefined;
  readonly buffers: ByteBudget;
  readonly heap = new Heap();
  /** A route has a view, or a reply has named one. */
  hasOwnViews: boolean;
  readonly #warnings = new LRUCache<string, true>({ max: 1000, ttl: WARNING_INTERVAL_MS });

  /** Throws a ConfigError. */
  constructor(
    readonly config: Config,
    readonly options: SiteOptions,
  ) {
    const { filters, mappers = {}, log, meter } = options;
    const { renderMs, renderBytes } = config.limits;
    const { trimBlocks, lstripBlocks } = config.templates;
    this.buffers = new ByteBudget(config.limits.bufferBytes);
    this.replies = this.#newReplyCache();
    const upstreams = Object.entries(config.upstreams).map(
      ([name, settings]) =>
        new Upstream(
          name,
          settings,
          config,
          log,
          meter,
          this.buffers,
          settings.cache ? this.replies : undefined,
        ),
    );
    this.mounts = new Mounts(upstreams, (path, entrance) => this.#hasPageAt(path, entrance));
    this.engine = createEngine({ filters, renderMs, renderBytes, trimBlocks, lstripBlocks });
    this.addresses = new Addresses(this.engine);
    this.routing = readRouting(config, { addresses: this.addresses, mounts: this.mounts, mappers });
    this.hasContext = [this.routing, ...this.routing.routes].some(({ context }) => context.size > 0);
    this.hasOwnViews = this.routing.routes.some(({ view }) => view !== undefined);
    this.access = new Access(this.mounts, this.routing.routes, config);
    this.store = new Store(config, upstreams, this.engine, log, meter);
  }

  /** For a mistake that every page would repeat: it is logged once a minute. */
  warnOccasionally(fields: Record<string, string>, message: string): void {
    const key = [message, ...Object.values(fields)].join(' ').slice(0, 1000);
    if (this.#warnings.has(key)) return;
    this.#warnings.set(key, true);
    this.options.log.warn(fields, message);
  }

  async close(): Promise<void> {
    this.store.close();
    await Promise.all(this.mounts.upstreams.map(({ host }) => host.close()));
  }

  #newReplyCache(): ReplyCache | undefined {
    const { upstreams, limits } = this.config;
    const origins = Object.values(upstreams).flatMap(({ cache, url }) => (cache ? new URL(url).origin : []));
    if (origins.length === 0 || limits.replyCacheBytes === 0) return undefined;
    const warn = this.warnOccasionally.bind(this);
    return new ReplyCache({ maxBytes: limits.replyCacheBytes, origins, meter: this.options.meter, warn });
  }

  #hasPageAt(path: string, { prefix, ingress }: Entrance): boolean {
    const { isHostPage, mayBeFile } = this.options;
    const own = isUnder(path, prefix) ? path.slice(prefix.length) : undefined;
    const isOurs =
      own !== undefined &&
      (isUnder(own, '/_viewgate') ||
        mayBeFile(own) ||
        this.access.routeFor(own, 'GET', undefined) !== undefined);
    return isOurs || (isUnder(path, ingress) && isHostPage?.(path.slice(ingress.length), own) === true);
  }
}
