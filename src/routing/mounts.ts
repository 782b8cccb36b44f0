import { refusal } from '../failure.js';
import { climbs, isUnder, onThisSite, pathOf } from '../formats/url.js';
import type { Target, Upstream } from '../upstream/upstream.js';
import { type Asked, forwardedPath } from './forwarded.js';
import type { Entrance } from './visitor.js';

// A path and query that a URL parser would leave as they are: no segment starts as `.` or `%2e` does.
const PLAIN_REFERENCE = /^(?=\/)(?:\/[\w~@:,+=-][\w~@:,+=.%-]*)*\/?(?:\?[\w~@:,+=.%&/-]+)?$/;
const MAX_PLAIN_LENGTH = 2000;

/** Maps URLs between browsers and upstreams. */
export class Mounts {
  readonly #byMount: readonly Upstream[];
  readonly #byUrl: readonly Upstream[];

  /** `hasPageAt` tells whether a route or a file of ours, or a route of the host application, has this path. */
  constructor(
    readonly upstreams: readonly Upstream[],
    private readonly hasPageAt: (path: string, entrance: Entrance) => boolean,
  ) {
    this.#byMount = upstreams.toSorted((a, b) => b.mount.length - a.mount.length);
    this.#byUrl = upstreams.toSorted((a, b) => b.basePath.length - a.basePath.length);
  }

  upstreamAt(browserPath: string): Upstream | undefined {
    return this.#byMount.find(({ mount }) => isUnder(browserPath, mount));
  }

  /** Where a browser's path and query lead. They are passed on byte for byte, so one that climbs is refused. */
  toApi(browserPath: string): Target | undefined {
    if (climbs(pathOf(browserPath))) throw refusal(400, 'The path must not contain "..".');
    const upstream = this.upstreamAt(browserPath);
    if (!upstream) return undefined;
    const joined = upstream.basePath + browserPath.slice(upstream.mount.length);
    const path = joined.startsWith('/') ? joined : `/${joined}`;
    return { upstream, url: upstream.origin + path, path, browserPath };
  }

  /** The browser's URL for a reference in a reply from `from`; `undefined` if it is on no upstream. */
  toBrowser(reference: string, from: Target | undefined, entrance: Entrance): string | undefined {
    const plain = from && entrance.ingress === '' ? plainReference(reference, from) : undefined;
    if (from && plain !== undefined) return this.#mounted(from.upstream.origin, plain, from, entrance);
    const url = URL.parse(reference, from?.url);
    if (!url || url.protocol === 'blob:') return undefined;
    const own = from && this.#ownPath(url, from, entrance);
    const { origin } = from && own !== undefined ? from.upstream : url;
    const path = this.#mounted(origin, own ?? url.pathname, from, entrance);
    return path && path + url.search + url.hash;
  }

  /** `apiPath` may have a query. */
  #mounted(
    origin: string,
    apiPath: string,
    from: Target | undefined,
    { prefix }: Entrance,
  ): string | undefined {
    const closest = this.#byUrl.find((upstream) => holds(upstream, origin, apiPath));
    if (!closest) return undefined;
    // One API may be mounted twice; its links stay under the mount that they came through.
    const isTwin =
      from?.upstream !== closest &&
      from?.upstream.basePath === closest.basePath &&
      holds(from.upstream, origin, apiPath);
    const { mount, basePath } = isTwin ? from.upstream : closest;
    const path = prefix + mount + apiPath.slice(basePath.length);
    return path === '' || path.startsWith('?') ? `/${path}` : onThisSite(path);
  }

  /** As `toBrowser`, but a reference that is on no upstream keeps its meaning: a path is one of this site. */
  href(reference: string, from: Target | undefined, entrance: Entrance): string {
    if (reference.startsWith('#')) return reference;
    const { ingress } = entrance;
    const lacksIngress = /^\/(?![/\\])/.test(reference) && !isUnder(reference, ingress);
    return this.toBrowser(reference, from, entrance) ?? (lacksIngress ? ingress + reference : reference);
  }

  /** The API's own URL for one in its reply from `base`; `undefined` unless it is built from forwarding headers. */
  ownUrl(written: string, upstream: Upstream, base: string, entrance: Entrance): string | undefined {
    const url = URL.parse(written);
    if (!url || url.origin === upstream.origin) return undefined;
    const from = { upstream, path: URL.parse(base)?.pathname ?? '' };
    const path = this.#ownPath(url, from, entrance);
    return path === undefined ? undefined : upstream.origin + path + url.search;
  }

  /** The URL of another upstream means that one, even where forwarding headers could have given the same. */
  #ownPath(url: URL, from: Asked, entrance: Entrance): string | undefined {
    const path = forwardedPath(url, from, entrance, (each) => this.#claimOn(each, entrance));
    if (path === undefined || url.origin === from.upstream.origin) return path;
    return this.upstreams.some((upstream) => holds(upstream, url.origin, url.pathname)) ? undefined : path;
  }

  #claimOn(path: string, entrance: Entrance): string | undefined {
    const { prefix } = entrance;
    const upstream = this.#byMount.find(({ mount }) => isUnder(path, prefix + mount));
    return upstream ? prefix + upstream.mount : this.hasPageAt(path, entrance) ? '' : undefined;
  }
}

/** The path and query of a reference within `from`'s own API, if that takes no parsing. A list has one in each row. */
function plainReference(
  reference: string,
  { upstream: { origin, basePath }, url }: Target,
): string | undefined {
  if (reference.length > MAX_PLAIN_LENGTH) return undefined;
  const isRooted = reference.startsWith('/');
  if (!isUnder(isRooted ? url : reference, origin)) return undefined;
  const path = isRooted ? reference : reference.slice(origin.length);
  return PLAIN_REFERENCE.test(path) && isUnder(path, basePath) ? path : undefined;
}

function holds(upstream: Upstream, origin: string, path: string): boolean {
  return origin === upstream.origin && isUnder(path, upstream.basePath);
}
