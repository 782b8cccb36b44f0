import { readdirSync, realpathSync, statSync } from 'node:fs';
import { extname, isAbsolute, join } from 'node:path';
import { suggestion } from '../../config/problems.js';
import { shownPath } from '../../dev/source-texts.js';
import { messageOf } from '../../failure.js';
import { isUnder } from '../../formats/url.js';
import type { Site } from '../../page/site.js';
import { prefixOf } from '../../store/allowlist.js';
import type { Fetched } from '../../store/fetched.js';
import type { Kind } from '../../store/kinds.js';
import { type FileSearch, findFile, readLocal } from '../../store/local-files.js';
import { Trust } from '../../store/trust.js';
import { LOCAL, type Naming, resolveIdentifier } from '../../vdp/identifier.js';

export interface SiteFile extends Fetched {
  /** As it is shown. */
  readonly path: string;
}

/** A file, or why there is none. With neither, it is fetched, and only a page can tell. */
export interface Found {
  readonly file?: SiteFile;
  readonly problem?: string;
}

/** Finds the site's files by the names that the server would, but never asks the network. */
export class Library {
  /** The names that lead to the network. */
  readonly remote = new Set<string>();
  readonly #trust: Trust;

  constructor(readonly site: Site) {
    this.#trust = new Trust(site.config.templates);
  }

  async find(kind: Kind<unknown>, id: string, base: string, naming: Naming): Promise<Found> {
    const { store, config } = this.site;
    try {
      const urls = resolveIdentifier(id, base, naming, Object.keys(config.templates.aliases));
      const searches: FileSearch[] = [];
      for (const url of urls) {
        const search = store.fileSearchFor(kind, url);
        if (!search) {
          // A name that could be a file is not excused by what a discovery document might allow.
          const problem = this.#objectionTo(kind, url, searches.length === 0);
          if (problem === undefined) this.remote.add(url);
          else if (searches.length > 0) continue;
          return { problem };
        }
        const path = (await findFile(search))?.path;
        const limit = { bytes: config.limits.templateBytes, name: 'limits.templateBytes' };
        if (path) return { file: { ...(await readLocal(url, search, limit)), path: shownPath(path) } };
        searches.push(search);
      }
      return { problem: missing(kind, id, searches.at(-1) as FileSearch) };
    } catch (error) {
      return { problem: `the ${kind.name} "${id}" is unusable: ${messageOf(error)}` };
    }
  }

  /** Another file on disk that an include in `from` would get, if the one that it does get were not there. */
  async hiddenBy(
    used: SiteFile,
    name: string,
    from: SiteFile,
  ): Promise<Pick<SiteFile, 'url' | 'path'> | undefined> {
    const { store, config } = this.site;
    for (const url of resolveIdentifier(
      name,
      from.url,
      'include',
      Object.keys(config.templates.aliases),
    ).toReversed()) {
      const search = store.fileSearchFor(store.kinds.template, url);
      const found = search && (await findFile(search));
      const path = found && shownPath(found.path);
      if (path && path !== used.path && path !== from.path) return { url, path };
    }
    return undefined;
  }

  /** Every file of a kind in the site's own folder and, for templates, in the aliased ones. */
  list(kind: Kind<unknown>): { url: string; path: string }[] {
    const aliases = kind.name === 'template' ? Object.entries(this.site.config.templates.aliases) : [];
    const folders = aliases
      .filter(([, target]) => isAbsolute(target))
      .map(([prefix, folder]) => ({ base: `${prefixOf(prefix)}/`, folder }));
    const all = [...folders, { base: LOCAL, folder: kind.folders('')[0] ?? '' }].flatMap(({ base, folder }) =>
      namesIn(folder, kind).map((name) => ({
        url: base + name.replace(/[%?#]/g, encodeURIComponent),
        path: shownPath(join(folder, name)),
      })),
    );
    // An aliased folder may be inside templates.dir. Its files name each other as the alias has them.
    return all.filter(({ path }, index) => all.findIndex((each) => each.path === path) === index);
  }

  /** Whether a path may lead to an upstream. If it `isOpen`, anything may follow what is `known` of it. */
  mayBeMounted(known: string, isOpen: boolean): boolean {
    return this.site.mounts.upstreams.some(
      ({ mount }) => isUnder(known, mount) || (isOpen && mount.startsWith(known)),
    );
  }

  /** Why no upstream's pages may fetch the URL. */
  #objectionTo(kind: Kind<unknown>, named: string, awaitsDiscovery: boolean): string | undefined {
    const { upstreams } = this.site.mounts;
    if (awaitsDiscovery && this.#trust.defersToApis && upstreams.some(({ config }) => config.discovery))
      return undefined;
    const url = this.#trust.unaliased(named);
    const objections = upstreams.map((upstream) => this.#trust.objection(url, kind, upstream, undefined));
    return objections.every(Boolean) ? `${url}: ${objections[0]?.message}` : undefined;
  }
}

function missing(kind: Kind<unknown>, id: string, { name, folders }: FileSearch): string {
  const names = folders.flatMap((folder) => namesIn(folder, kind));
  // Without extensions, which would make any two short names seem alike.
  const stem = (each: string): string =>
    kind.extensions.includes(extname(each)) ? each.replace(/\.\w+$/, '') : each;
  const hint = suggestion(stem(name), names.map(stem));
  return `there is no ${kind.name} "${id}" in ${shownPath(folders[0] ?? '')}.${hint}`;
}

/** Links are followed, as the server follows them; `above` keeps that from going round. */
function namesIn(folder: string, kind: Kind<unknown>, above: readonly string[] = []): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  const real = realpathSync(folder);
  if (above.includes(real)) return [];
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.') && name !== 'node_modules')
    .flatMap((name) => {
      if (
        kind.extensions.includes(extname(name)) &&
        statSync(join(folder, name), { throwIfNoEntry: false })?.isFile()
      )
        return [name];
      return namesIn(join(folder, name), kind, [...above, real]).map((inner) => `${name}/${inner}`);
    });
}
