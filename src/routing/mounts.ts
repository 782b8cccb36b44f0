import { refusal } from '../failure.js';
import { climbs, isUnder, onThisSite, pathOf } from '../formats/url.js';
import type { Target, Upstream } from '../upstream/upstream.js';

/** Maps URLs between browsers and upstreams. */
export class Mounts {
  readonly #byMount: readonly Upstream[];
  readonly #byUrl: readonly Upstream[];

  /** `prefix` is where the host application has put the plugin. */
  constructor(
    readonly upstreams: readonly Upstream[],
    readonly prefix: string,
  ) {
    this.#byMount = upstreams.toSorted((a, b) => b.mount.length - a.mount.length);
    this.#byUrl = upstreams.toSorted((a, b) => b.basePath.length - a.basePath.length);
  }

  /** Where a browser's path and query lead. They are passed on byte for byte, so one that climbs is refused. */
  toApi(browserPath: string): Target | undefined {
    if (climbs(pathOf(browserPath))) throw refusal(400, 'The path must not contain "..".');
    const upstream = this.#byMount.find(({ mount }) => isUnder(browserPath, mount));
    if (!upstream) return undefined;
    const joined = upstream.basePath + browserPath.slice(upstream.mount.length);
    const path = joined.startsWith('/') ? joined : `/${joined}`;
    return { upstream, url: upstream.origin + path, path, browserPath };
  }

  /** The browser's URL for a reference in a reply from `from`; `undefined` if it is on no upstream. */
  toBrowser(reference: string, from: Target | undefined): string | undefined {
    const url = URL.parse(reference, from?.url);
    if (!url) return undefined;
    const holds = ({ origin, basePath }: Upstream): boolean =>
      url.origin === origin && isUnder(url.pathname, basePath);
    const closest = this.#byUrl.find(holds);
    if (!closest || url.protocol === 'blob:') return undefined;
    // One API may be mounted twice; its links stay under the mount that they came through.
    const isTwin = from && holds(from.upstream) && from.upstream.basePath === closest.basePath;
    const { mount, basePath } = isTwin ? from.upstream : closest;
    const path = this.prefix + mount + url.pathname.slice(basePath.length) || '/';
    return onThisSite(path) + url.search + url.hash;
  }

  /** As `toBrowser`, but a reference that is on no upstream stays as it is. */
  href(reference: string, from: Target | undefined): string {
    return reference.startsWith('#') ? reference : (this.toBrowser(reference, from) ?? reference);
  }
}
