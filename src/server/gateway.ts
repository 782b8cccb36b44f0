import { loadExtensions } from '../config/extensions.js';
import type { Config } from '../config/schema.js';
import { Site, type SiteOptions } from '../page/site.js';
import type { Watcher } from '../page/watcher.js';
import type { Drop } from '../replies/drop.js';
import type { RedisDrops } from '../replies/redis-drops.js';
import type { RedisCache } from '../store/redis-cache.js';
import { ByteBudget } from '../upstream/byte-budget.js';
import { Assets } from './files/assets.js';
import { StaticFiles } from './files/static-files.js';
import { MAX_REQUEST_HEAD_BYTES } from './operations/http-server.js';
import { type Operated, Operations } from './operations/operations.js';
import { PageCache } from './pages/page-cache.js';
import { peerTrust } from './request/peers.js';
import { type PrefixSplitter, prefixSplitter } from './request/prefix.js';
import type { Reception } from './request/visit.js';
import type { SignIn, SignInOptions } from './sign-in/sign-in.js';

export interface GatewayOptions
  extends Omit<SiteOptions, 'assetUrl' | 'scripts' | 'mayBeFile'>, Partial<SignInOptions> {
  /** Where the host application has put the plugin. It may have parameters. */
  readonly prefix: string;
  readonly watcher?: Watcher;
  /** Templates are to come from their hosts, though there is a `cache.redis`. */
  readonly skipsSharedCache?: boolean;
  /** Tells the other workers which replies a write has outdated. */
  readonly tellSiblings?: (drop: Drop) => Promise<unknown>;
}

/** A site, and what the server needs beside it to answer browsers. */
export class Gateway implements Reception, Operated {
  readonly site: Site;
  readonly assets: Assets;
  readonly pages: PageCache;
  /** Apart from that of replies, so that visitors' uploads cannot crowd out pages. */
  readonly formBuffers: ByteBudget;
  readonly files: StaticFiles | undefined;
  readonly watcher: Watcher | undefined;
  readonly trustsPeer: (address: string) => boolean;
  readonly splitPrefix: PrefixSplitter;
  readonly publicUrl: URL | undefined;
  /** On a site with sessions, once it has been started. */
  signIn: SignIn | undefined;

  constructor(config: Config, options: GatewayOptions) {
    this.trustsPeer = peerTrust(config.server.trustProxy);
    this.splitPrefix = prefixSplitter(options.prefix);
    this.publicUrl = URL.parse(config.server.publicUrl ?? '') ?? undefined;
    this.assets = new Assets(config.templates.htmx);
    this.pages = new PageCache(config.limits.pageCacheBytes);
    this.formBuffers = new ByteBudget(config.limits.bufferBytes);
    this.files = config.static.dir === undefined ? undefined : new StaticFiles(config.static.dir);
    this.watcher = options.watcher;
    this.site = new Site(config, {
      ...options,
      scripts: this.assets.scripts,
      mayBeFile: (path) => this.files?.mayHave(path) === true,
      assetUrl: (name, reading) =>
        this.assets.url(name, this.files && ((file) => this.files?.versioned.urlOf(file, reading))),
    });
  }

  /** Drops everything cached, or the resources and replies whose URL begins with `prefix`. Gives how many that was. */
  purge(prefix = ''): number {
    this.pages.clear();
    const replies = this.site.replies?.drop({ by: 'prefix', names: [prefix] }) ?? 0;
    return this.site.store.purge(prefix) + replies;
  }
}

/** A gateway, with what it takes to run it. */
export interface Started {
  readonly gateway: Gateway;
  readonly operations: Operations;
}

/** prom-client, ioredis and sign-in take memory, so each is loaded only if it is configured. */
export async function startGateway(config: Config, options: GatewayOptions): Promise<Started> {
  const metrics =
    config.admin.port === undefined ? undefined : new (await import('../telemetry/metrics.js')).Metrics();
  const { filters, mappers } = await loadExtensions(config.extensions);
  const code = {
    filters: { ...filters, ...options.filters },
    // Having none tells the page cache that a transform depends on nothing else.
    mappers: mappers ? { ...mappers, ...options.mappers } : options.mappers,
  };
  const gateway = new Gateway(config, { meter: metrics, ...options, ...code });
  if (config.session) {
    const { SignIn } = await import('./sign-in/sign-in.js');
    gateway.signIn = await SignIn.start(gateway.site, config.session, {
      maxHeadBytes: MAX_REQUEST_HEAD_BYTES,
      ...options,
    });
  }
  let redis: RedisCache | undefined;
  if (config.cache.redis !== undefined && !options.skipsSharedCache) {
    const shared = await import('../store/redis-cache.js');
    redis = new shared.RedisCache(config.cache.redis, config.limits, options.log, (url) =>
      gateway.purge(url),
    );
    await redis.firstContact();
  }
  const drops = await connectPeers(gateway.site, options);
  return { gateway, operations: new Operations(gateway, metrics, redis, drops) };
}

/** Lets writes reach the reply caches of the other workers and replicas. */
async function connectPeers(
  { replies, config }: Site,
  options: GatewayOptions,
): Promise<RedisDrops | undefined> {
  if (options.tellSiblings) replies?.peers.push(options.tellSiblings);
  if (!replies || config.cache.redis === undefined || options.skipsSharedCache) return undefined;
  const { RedisDrops } = await import('../replies/redis-drops.js');
  const drops = new RedisDrops(config.cache.redis, options.log, (drop) => replies.drop(drop));
  replies.peers.push((drop) => drops.tell(drop));
  await drops.firstContact();
  return drops;
}
