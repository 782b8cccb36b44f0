import type { RouteConfig } from '../config/schema.js';
import { type PathMatcher, pathMatcher, type PathParameters } from '../formats/path-pattern.js';
import { decodeLeniently, isUnder, pathOf } from '../formats/url.js';
import type { Upstream } from '../upstream/upstream.js';

export interface RouteMatch {
  readonly route: RouteConfig;
  readonly parameters: PathParameters;
}

// Ways to make a server see other segments, or another method, than we do.
const HIDDEN_SEPARATOR = /%2f|%5c|[\\;#]|\/(?:\.|%2e)(?:\/|$)/i;
const METHOD_IN_QUERY = /^[_. ]method(?:\[|$)/i;

/** The configured routes. The first that matches wins. */
export class Routes {
  readonly #routes: readonly { route: RouteConfig; match: PathMatcher }[];

  constructor(routes: readonly RouteConfig[]) {
    this.#routes = routes.map((route) => ({ route, match: pathMatcher(route.path) }));
  }

  /** A route without `methods` is for every method, except where it opens a path that is otherwise closed. */
  find(browserPath: string, method: string, upstream: Upstream | undefined): RouteMatch | undefined {
    if (this.#routes.length === 0) return undefined;
    const path = pathOf(browserPath);
    const isGuarded = upstream?.isGuarded;
    if (isGuarded && isDisguised(path, browserPath.slice(path.length))) return undefined;
    const asked = method === 'HEAD' ? 'GET' : method;
    for (const { route, match } of this.#routes) {
      // A wildcard that was meant for another upstream must not open this one.
      if (isGuarded && !isUnder(decodeLeniently(route.path), decodeLeniently(upstream.mount))) continue;
      const methods = route.methods ?? (isGuarded || !upstream || !route.api ? ['GET'] : [asked]);
      const parameters = methods.includes(asked) || methods.includes(method) ? match(path) : undefined;
      if (parameters) return { route, parameters };
    }
    return undefined;
  }

  /** Whether a browser may make this request of the upstream. */
  exposes(browserPath: string, method: string, upstream: Upstream): boolean {
    return !upstream.isGuarded || this.find(browserPath, method, upstream)?.route.api === true;
  }
}

function isDisguised(path: string, query: string): boolean {
  return (
    HIDDEN_SEPARATOR.test(path) ||
    [...new URLSearchParams(query).keys()].some((key) => METHOD_IN_QUERY.test(key))
  );
}
