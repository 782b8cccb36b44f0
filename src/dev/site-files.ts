import { existsSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import { openApiPath } from '../config/openapi-file.js';
import type { Config } from '../config/schema.js';
import { messageOf } from '../failure.js';
import type { Log } from '../telemetry/log.js';
import { shownPath } from './source-texts.js';

// An editor saves in several steps, and a checkout changes many files.
const SETTLE_MS = 80;
// Hidden files, editors' backups, packages, and logs, which a reload would itself change.
const NOT_OF_THE_SITE = /^\.(?!well-known$)|^node_modules$|~$|^#.*#$|\.log$/;

/** Watches the configuration file and all that it names on disk, even folders that are not there yet. */
export class SiteFiles {
  #watcher: FSWatcher | undefined;
  #paths: readonly string[] = [];
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;
  readonly #changed = new Set<string>();

  constructor(
    private readonly configFile: string | undefined,
    private readonly log: Log,
    private readonly onChange: (paths: string[]) => void,
  ) {}

  /** Resolves once a change would be seen. */
  async watch(
    { templates, views, static: files, upstreams }: Config,
    others: Iterable<string>,
  ): Promise<void> {
    const aliased = Object.values(templates.aliases).filter((target) => isAbsolute(target));
    // Also one that is not there yet, unless it can only be meant as a path on the API.
    const documents = Object.values(upstreams).map(({ openapi }) =>
      openapi?.startsWith('/') === false ? openApiPath(openapi, dirname(this.configFile ?? '.')) : undefined,
    );
    const paths = [
      this.configFile,
      templates.dir,
      views.dir,
      files.dir,
      templates.htmx,
      ...aliased,
      ...documents,
      ...others,
    ]
      .filter((path) => path !== undefined)
      .map((path) => resolve(path));
    if (this.#isClosed || paths.join() === this.#paths.join()) return;
    const previous = this.#watcher;
    // From the folder above, so that one may be made, or deleted and made again.
    const watcher = watch([...new Set(paths.map(existingParent))], {
      ignoreInitial: true,
      disableGlobbing: true,
      ignored: (path: string) =>
        !paths.some((each) => isWithin(each, resolve(path)) || isPartOf(resolve(path), each)),
    });
    [this.#watcher, this.#paths] = [watcher, paths];
    watcher.on('all', (_event, path) => this.#note(path));
    watcher.on('error', (error) => this.log.warn({ error: messageOf(error) }, 'some files are not watched'));
    await new Promise<void>((ready) => watcher.once('ready', ready));
    await previous?.close();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#watcher?.close();
  }

  #note(path: string): void {
    this.#changed.add(shownPath(path));
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.onChange([...this.#changed]);
      this.#changed.clear();
    }, SETTLE_MS);
  }
}

function existingParent(path: string): string {
  const parent = dirname(path);
  return parent === path || existsSync(parent) ? parent : existingParent(parent);
}

function isWithin(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function isPartOf(path: string, watched: string): boolean {
  const names = relative(watched, path).split(sep);
  return isWithin(path, watched) && !names.some((name) => NOT_OF_THE_SITE.test(name));
}
