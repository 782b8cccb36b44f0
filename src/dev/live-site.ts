import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { Extensions } from '../config/extensions.js';
import { type LoadedConfig, located } from '../config/load.js';
import { openApiPath } from '../config/openapi-file.js';
import type { Config } from '../config/schema.js';
import { messageOf } from '../failure.js';
import { type App, createApp } from '../server/app.js';
import { MemoryLedger } from '../session/ledger.js';
import { DevWatcher } from './dev-watcher.js';
import { FreshExtensions } from './fresh-extensions.js';
import { SiteFiles } from './site-files.js';

// It outlives a reload, when every open tab asks at once and may bring a refresh token that is spent.
const ledger = new MemoryLedger();

/** One state of the site's files. */
interface Edition extends App {
  readonly config: Config;
  readonly extensions: Extensions;
  readonly watcher: DevWatcher;
}

/** The site, made anew whenever one of its files changes, so that no cache can keep anything old. */
export class LiveSite extends EventEmitter<{ change: [] }> {
  /** Why the configuration that is being served is not the one in the file. */
  problem: string | undefined;
  readonly #files: SiteFiles;
  #work = Promise.resolve();

  private constructor(
    public current: Edition,
    file: string | undefined,
    private readonly load: () => LoadedConfig,
    private readonly modules: FreshExtensions,
    private readonly log: Logger,
  ) {
    super();
    // Each open tab listens.
    this.setMaxListeners(0);
    this.#files = new SiteFiles(file, log, (paths) => {
      this.#work = this.#work
        .then(() => this.#renew(paths))
        .catch((error: unknown) => log.error({ err: error }, 'the site could not be reloaded'));
    });
  }

  /** `load` reads the configuration again, or throws. */
  static async start(loaded: LoadedConfig, load: () => LoadedConfig, log: Logger): Promise<LiveSite> {
    const modules = new FreshExtensions();
    const site = new LiveSite(await publishAnew(loaded, modules, log), loaded.file, load, modules, log);
    await site.#files.watch(loaded.config, modules.files);
    void site.#watchReferred(site.current);
    return site;
  }

  async close(): Promise<void> {
    await this.#files.close();
    await this.#work;
    await this.current.fastify.close();
  }

  async #renew(changed: string[]): Promise<void> {
    const previous = this.current;
    let next: Edition;
    try {
      next = await publishAnew(this.load(), this.modules, this.log);
      this.problem = undefined;
    } catch (error) {
      this.problem = messageOf(error);
      this.log.error(`The configuration is broken, so the last good one is still served:\n${this.problem}`);
      next = await publish(previous.config, previous.extensions, this.log);
    }
    const [was, now] = [previous.config.server, next.config.server];
    if (was.host !== now.host || was.port !== now.port) this.log.warn('A new host or port needs a restart');
    this.log.level = next.config.log.level;
    await this.#files.watch(next.config, this.modules.files);
    this.current = next;
    this.log.info({ changed }, 'reloaded');
    this.emit('change');
    // Not awaited, since it waits for the requests in flight.
    void previous.stop();
    void this.#watchReferred(next);
  }

  /** Which files a local OpenAPI document refers to is known only once it has been read. */
  async #watchReferred(edition: Edition): Promise<void> {
    const local = [...edition.gateway.site.store.descriptions.values()].filter(({ documents }) =>
      documents.named?.startsWith('file:'),
    );
    const states = await Promise.all(local.map((described) => described.settled()));
    const files = states
      .flatMap((state) => [...(state.edition?.files.keys() ?? [])])
      .flatMap((url) => (url.startsWith('file:') && openApiPath(url, '.')) || []);
    if (files.length === 0) return;
    this.#work = this.#work
      .then(() =>
        this.current === edition
          ? this.#files.watch(edition.config, [...this.modules.files, ...files])
          : undefined,
      )
      .catch((error: unknown) => this.log.warn({ error: messageOf(error) }, 'some files are not watched'));
  }
}

async function publishAnew(loaded: LoadedConfig, modules: FreshExtensions, log: Logger): Promise<Edition> {
  try {
    return await publish(loaded.config, await modules.load(loaded.config.extensions), log);
  } catch (error) {
    throw located(error, loaded);
  }
}

async function publish(config: Config, extensions: Extensions, log: Logger): Promise<Edition> {
  const watcher = new DevWatcher(config);
  // A shared cache would bring back what a reload has dropped.
  const app = await createApp({ ...config, extensions: undefined }, log, {
    watcher,
    skipsSharedCache: true,
    ledger,
    ...extensions,
  });
  watcher.texts.follow(app.gateway.site.store);
  await app.fastify.ready();
  return { ...app, config, extensions, watcher };
}
