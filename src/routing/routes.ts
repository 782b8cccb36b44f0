import type { RouteConfig } from '../config/schema.js';
import { type PathMatcher, pathMatcher, type PathParameters } from '../formats/path-pattern.js';

export interface RouteMatch {
  readonly route: RouteConfig;
  readonly parameters: PathParameters;
}

/** The configured routes. The first that matches wins. */
export class Routes {
  readonly #routes: readonly { route: RouteConfig; match: PathMatcher }[];

  constructor(routes: readonly RouteConfig[]) {
    this.#routes = routes.map((route) => ({ route, match: pathMatcher(route.path) }));
  }

  find(path: string, applies: (route: RouteConfig) => boolean): RouteMatch | undefined {
    for (const { route, match } of this.#routes) {
      const parameters = applies(route) ? match(path) : undefined;
      if (parameters) return { route, parameters };
    }
    return undefined;
  }
}
