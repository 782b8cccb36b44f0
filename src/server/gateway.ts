import proxyAddr from '@fastify/proxy-addr';
import type { Incident } from '../autoview/composition.js';
import type { Inspector } from '../compose/inspector.js';
import { Site, type SiteOptions } from '../compose/site.js';
import { ConfigError } from '../config/problems.js';
import type { Config } from '../config/schema.js';
import { messageOf } from '../failure.js';
import { ByteBudget } from '../upstream/byte-budget.js';
import { Assets } from './files/assets.js';
import { StaticFiles } from './files/static-files.js';
import { PageCache } from './pages/page-cache.js';
import type { Making } from './response/send-page.js';

/** Sees every page being made, for `--dev` and `viewgate check`. */
export interface Watcher {
  /** For one page. */
  inspector(): Inspector;
  /** Gives the HTML to send. The page's inspector is `making.page.asked.inspector`. */
  finish(html: string, making: Making, incidents: readonly Incident[]): string;
}

export interface GatewayOptions extends Omit<SiteOptions, 'assetUrl'> {
  readonly watcher?: Watcher;
}

/** A site, and what the server needs beside it to answer browsers. */
export class Gateway {
  readonly site: Site;
  readonly assets: Assets;
  readonly pages: PageCache;
  /** Apart from that of replies, so that visitors' uploads cannot crowd out pages. */
  readonly formBuffers: ByteBudget;
  readonly files: StaticFiles | undefined;
  readonly watcher: Watcher | undefined;
  readonly trustsPeer: (address: string) => boolean;
  /** Those that every page gets. */
  readonly pageHeaders: Readonly<Record<string, string>>;

  constructor(config: Config, options: GatewayOptions) {
    this.trustsPeer = peerTrust(config.server.trustProxy);
    this.pageHeaders = fixedHeaders(config.security);
    this.assets = new Assets(options.prefix, config.templates.htmx);
    this.pages = new PageCache(config.limits.pageCacheBytes);
    this.formBuffers = new ByteBudget(config.limits.bufferBytes);
    this.files = config.static.dir === undefined ? undefined : new StaticFiles(config.static.dir);
    this.watcher = options.watcher;
    this.site = new Site(config, { ...options, assetUrl: (name) => this.assets.url(name) });
  }

  /** Drops everything cached, or the resources whose URL begins with `prefix`. Gives how many resources that was. */
  purge(prefix = ''): number {
    this.pages.clear();
    return this.site.store.purge(prefix);
  }
}

function peerTrust(setting: Config['server']['trustProxy']): (address: string) => boolean {
  if (typeof setting === 'boolean') return () => setting;
  try {
    const trusts = proxyAddr.compile([setting].flat().flatMap((entry) => entry.trim().split(/\s*,\s*/)));
    return (address) => trusts(address, 0);
  } catch (error) {
    throw new ConfigError([{ key: ['server', 'trustProxy'], message: messageOf(error) }]);
  }
}

function fixedHeaders(security: Config['security']): Record<string, string> {
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': security.contentSecurityPolicy,
    'referrer-policy': security.referrerPolicy,
    'x-frame-options': security.frameOptions,
    'x-content-type-options': security.contentTypeOptions,
  };
  return Object.fromEntries(
    Object.entries(headers).filter((entry): entry is [string, string] => Boolean(entry[1])),
  );
}
