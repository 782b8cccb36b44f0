import type { Config } from '../config/schema.js';
import { Failure } from '../failure.js';
import { climbs, isLoopback, isUnder, pathOf } from '../formats/url.js';
import type { Upstream } from '../upstream/upstream.js';
import { Allowlist, prefixOf } from './allowlist.js';
import type { Kind } from './kinds.js';

export interface Alias {
  readonly prefix: string;
  /** A folder, or a URL prefix. */
  readonly target: string;
  readonly isFolder: boolean;
}

/** Decides which URLs may be fetched (VDP section 10). All URLs given to it must be normalised. */
export class Trust {
  readonly #aliases: readonly Alias[];
  readonly #aliasTargets: Allowlist;
  readonly #configured: Allowlist | undefined;

  constructor(private readonly settings: Config['templates']) {
    this.#aliases = Object.entries(settings.aliases)
      .map(([prefix, target]) => {
        const isFolder = !/^https?:\/\//i.test(target);
        return { prefix: prefixOf(prefix), target: isFolder ? target : prefixOf(target), isFolder };
      })
      .toSorted((a, b) => b.prefix.length - a.prefix.length);
    this.#aliasTargets = new Allowlist(
      this.#aliases.filter((alias) => !alias.isFolder).map(({ target }) => target),
    );
    this.#configured = settings.allow && new Allowlist(settings.allow);
  }

  /** Whether an API's discovery document has a say. */
  get defersToApis(): boolean {
    return this.#configured === undefined;
  }

  aliasFor(url: string): Alias | undefined {
    return this.#aliases.find(({ prefix }) => isUnder(url, prefix));
  }

  /** Where a URL that is not on disk is fetched from. */
  unaliased(url: string): string {
    const alias = this.aliasFor(url);
    return alias ? alias.target + url.slice(alias.prefix.length) : url;
  }

  /** Whether `templates.allow` has `url` by an entry that is narrower than the whole of `upstream`. */
  singlesOut(url: string, { origin, basePath }: Upstream): boolean {
    const whole = `${origin}${basePath}/`;
    return (this.settings.allow ?? []).some((entry) => {
      const listed = new Allowlist([entry]);
      return listed.allows(url) && !listed.allows(whole);
    });
  }

  /** Why `url` may not be fetched for `upstream`, which advertises `discovered`; `undefined` if it may. */
  objection(
    url: string,
    kind: { readonly name: Kind<unknown>['name'] | 'document' },
    upstream: Upstream | undefined,
    discovered: Allowlist | undefined,
  ): Failure | undefined {
    const isOwn = upstream !== undefined && isUnder(url, upstream.origin) && !climbs(pathOf(url));
    if (isOwn && kind.name !== 'template') return undefined;
    const isListed = (this.#configured ?? discovered)?.allows(url) ?? isOwn;
    if (!isListed && !this.#aliasTargets.allows(url)) {
      return new Failure('allowlist', `The ${kind.name} is not on the allowlist (templates.allow)`, { url });
    }
    if (url.startsWith('http:') && !this.settings.allowHttp && !isLoopback(new URL(url).hostname)) {
      return new Failure('allowlist', 'Plain HTTP is for loopback only, unless templates.allowHttp is set', {
        url,
      });
    }
    return undefined;
  }
}
