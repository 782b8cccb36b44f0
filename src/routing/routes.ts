import type { Address } from '../address/address.js';
import type { Json } from '../formats/json.js';
import type { PathMatcher, PathParameters } from '../formats/path-pattern.js';
import type { Upstream } from '../upstream/upstream.js';
import type { Descriptor } from '../vdp/descriptor.js';

/** The page's own call, where `api` is an address. */
export interface RouteCall {
  readonly method: string;
  readonly address: Address;
  /** Those that the address may lead to. */
  readonly upstreams: readonly Upstream[];
}

/** A route's `body`. */
export interface RouteBody {
  readonly written: Json;
  /** Gives `undefined` if there is nothing to send. Throws a Failure. */
  make(posted: Json): Json | undefined;
}

/** A route's `view`, or the descriptor that its `template` is short for. */
export type RouteView =
  | { readonly transport: 'route'; readonly url: string }
  | { readonly transport: 'route'; readonly ready: Descriptor };

/** Reads a member of a reply. */
export type Picker = (data: Json) => Json | undefined;

/** Where a reply has its tokens. */
export interface TokenPlaces {
  readonly token: Picker;
  readonly refreshToken: Picker | undefined;
  readonly expiresIn: Picker | undefined;
}

/** A route's `signIn`. */
export interface RouteSignIn extends TokenPlaces {
  readonly user: Picker | undefined;
}

/** A configured route, with its addresses and transform read. */
export interface Route {
  readonly path: string;
  readonly match: PathMatcher;
  /** `undefined` where they depend on the upstream. */
  readonly methods: readonly string[] | undefined;
  /** `true` for the browser's own request, and `false` for none. */
  readonly api: boolean | RouteCall;
  readonly view: RouteView | undefined;
  /** The view for htmx, in the place of `view` and `redirect`. */
  readonly fragment: RouteView | undefined;
  readonly profile: string | undefined;
  readonly body: RouteBody | undefined;
  readonly redirect: Address | undefined;
  /** The site's and its own. */
  readonly context: ReadonlyMap<string, Address>;
  /** `undefined` where it depends on the upstream. */
  readonly signedIn: boolean | undefined;
  readonly signIn: RouteSignIn | undefined;
  readonly signOut: boolean;
}

/** A route that applies. */
export class RouteMatch {
  constructor(
    readonly route: Route,
    /** Its place among the routes. */
    readonly index: number,
    readonly parameters: PathParameters,
    /** Its view is the route's `fragment`. */
    readonly showsFragment = false,
  ) {}

  /** As it applies when htmx asks for a part of a page, and names no slot. */
  forFragment(): RouteMatch {
    const { route, index, parameters } = this;
    if (!route.fragment) return this;
    return new RouteMatch({ ...route, view: route.fragment, redirect: undefined }, index, parameters, true);
  }
}

/** The first that matches wins. */
export function findRoute(
  routes: readonly Route[],
  path: string,
  applies: (route: Route) => boolean,
): RouteMatch | undefined {
  for (const [index, route] of routes.entries()) {
    const parameters = applies(route) ? route.match(path) : undefined;
    if (parameters) return new RouteMatch(route, index, parameters);
  }
  return undefined;
}

export function callOf(route: Route | undefined): RouteCall | undefined {
  return typeof route?.api === 'object' ? route.api : undefined;
}
