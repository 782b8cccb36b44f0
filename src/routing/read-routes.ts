// The configuration's routes and context, made ready for use. Every mistake in them stops the start.
import type { Address } from '../address/address.js';
import type { Addresses } from '../address/addresses.js';
import { ConfigError, type ConfigProblem, type KeyPath, suggestion } from '../config/problems.js';
import type { Config, RouteConfig } from '../config/schema.js';
import { messageOf } from '../failure.js';
import { type Json, member } from '../formats/json.js';
import { parametersOf, type PathParameters, pathMatcher } from '../formats/path-pattern.js';
import { encodeUnsafe, withoutLastSlash } from '../formats/url.js';
import { isPageMethod, isSafeMethod } from '../upstream/exchange.js';
import { parseDescriptor } from '../vdp/descriptor.js';
import { LOCAL } from '../vdp/identifier.js';
import { type Mappers, parseBodyTransform } from '../vdp/transform.js';
import { isGuarded } from './access.js';
import {
  mayBeMounted,
  mountProblem,
  nothingSupplies,
  pathProblem,
  unsupplied,
  upstreamsOf,
} from './address-problems.js';
import type { Mounts } from './mounts.js';
import { callOf, type Route, type RouteBody, type RouteCall, type RouteView } from './routes.js';

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

export interface Routing {
  readonly routes: readonly Route[];
  /** For a page that has no route. */
  readonly context: Route['context'];
}

interface Means {
  readonly addresses: Addresses;
  readonly mounts: Mounts;
  readonly mappers: Mappers;
}

/** Throws a ConfigError. */
export function readRouting({ routes, context }: Config, means: Means): Routing {
  const problems: ConfigProblem[] = [];
  const anyRoutes = parametersOf(...routes.map(({ path }) => path));
  const common = new KeyReader(means, problems, [], anyRoutes, 'no route has such a parameter').context(
    context,
  );
  const read = routes.map((route, index) => {
    const why = `the route ${route.path} has no such parameter`;
    return readRoute(
      route,
      common,
      means.mounts,
      new KeyReader(means, problems, ['routes', index], parametersOf(route.path), why),
    );
  });
  problems.push(...hiddenWrites(read));
  if (problems.length > 0) throw new ConfigError(problems);
  return { routes: read, context: common };
}

function readRoute(written: RouteConfig, common: Route['context'], mounts: Mounts, reader: KeyReader): Route {
  const { path, profile } = written;
  const call = typeof written.api === 'string' ? reader.call(written.api) : undefined;
  const isWrite = call !== undefined && !isSafeMethod(call.method);
  const methods = written.methods ?? (call && [...new Set([isWrite ? 'POST' : 'GET', call.method])]);
  const safe = methods?.filter(isSafeMethod) ?? [];
  if (isWrite && safe.length > 0) {
    const danger = 'any link or image could then make this write';
    reader.report(['methods'], `must not have ${safe.join(' or ')} where api is a ${call.method}: ${danger}`);
  }
  if (written.body !== undefined) reader.report(['body'], unusedBody(written, call, mounts));

  const redirect =
    written.redirect === undefined ? undefined : reader.redirect(written.redirect, written.api !== false);
  const isOwnPath =
    redirect && withoutLastSlash(redirect.text) === withoutLastSlash(path.replace(/\/:([^/]+)/g, '/{$1}'));
  if (isOwnPath && (methods ?? ['GET']).includes('GET'))
    reader.report(['redirect'], 'leads back to this route for ever; leave GET out of methods');
  return {
    path,
    match: pathMatcher(path),
    methods,
    api: call ?? written.api !== false,
    view: viewOf(written),
    profile,
    body: written.body === undefined ? undefined : reader.body(written.body as Json),
    redirect,
    context: new Map([...common, ...reader.context(written.context)]),
  };
}

/** Why no write could reach a route's `body`. */
function unusedBody(
  { api, path, methods }: RouteConfig,
  call: RouteCall | undefined,
  mounts: Mounts,
): string | undefined {
  const noWrite = 'is for a write, such as api: POST /api/orders, and this route makes none';
  if (typeof api === 'string') return call && isSafeMethod(call.method) ? noWrite : undefined;
  if (!api || methods?.every(isSafeMethod) || !mayBeMounted(path, mounts)) return noWrite;
  const upstream = mounts.upstreamAt(encodeUnsafe(path));
  return !methods && upstream && isGuarded(upstream)
    ? 'needs methods, such as [POST]: under expose: routes a route is otherwise for GET alone'
    : undefined;
}

/** Every write takes POST unless it has `methods`, so a form for a later route's POST could make a DELETE. */
function hiddenWrites(routes: readonly Route[]): ConfigProblem[] {
  const shapeOf = (path: string): string => withoutLastSlash(path).replace(/\/[:{][^/]+/g, '/:');
  return routes.flatMap((route, index) => {
    if (callOf(route)?.method !== 'POST' || route.methods?.join() !== 'POST') return [];
    const taker = routes.find(
      ({ path, methods }) => methods?.includes('POST') && shapeOf(path) === shapeOf(route.path),
    );
    const method = callOf(taker)?.method ?? 'POST';
    if (method === 'POST') return [];
    const message = `is never called: an earlier route with this path takes POST for its ${method}. Put this one first.`;
    return { key: ['routes', index, 'api'], message };
  });
}

function viewOf({ view, template }: RouteConfig): RouteView | undefined {
  if (view !== undefined) return { transport: 'route', url: view };
  return template === undefined
    ? undefined
    : { transport: 'route', ready: parseDescriptor({ template }, LOCAL, LOCAL, 1) };
}

/** Reads the keys of one route, or of the top. What is wrong is reported, and gives `undefined`. */
class KeyReader {
  constructor(
    private readonly means: Means,
    private readonly problems: ConfigProblem[],
    private readonly at: KeyPath,
    private readonly parameters: PathParameters,
    private readonly whyUnsupplied: string,
  ) {}

  report(key: KeyPath, message: string | undefined): undefined {
    if (message !== undefined) this.problems.push({ key: [...this.at, ...key], message });
    return undefined;
  }

  call(written: string): RouteCall | undefined {
    const [, word = 'GET', text = ''] = /^\s*(?:([a-z-]+)\s+)?(.*)$/is.exec(written) ?? [];
    const method = word.toUpperCase();
    if (!isPageMethod(method))
      return this.report(
        ['api'],
        `${word} is not a method that a route can call.${suggestion(method, USUAL_METHODS)}`,
      );
    const address = this.#source(['api'], text);
    if (address?.outlines().every((outline) => outline === ''))
      return this.report(['api'], 'needs an address');
    return address && { method, address, upstreams: upstreamsOf(address, this.means.mounts) };
  }

  context(written: Readonly<Record<string, string>>): Route['context'] {
    const context = new Map<string, Address>();
    for (const [name, text] of Object.entries(written)) {
      const address = this.#source(['context', name], text);
      if (address) context.set(name, address);
    }
    return context;
  }

  redirect(text: string, mayHaveData: boolean): Address | undefined {
    return this.#address(['redirect'], text, mayHaveData);
  }

  body(written: Json): RouteBody | undefined {
    const { mappers } = this.means;
    try {
      const transform = parseBodyTransform(written);
      const mapper = member(written, '$mapper');
      if (typeof mapper === 'string' && !Object.hasOwn(mappers, mapper))
        throw new Error(`no mapper is registered as ${mapper}.${suggestion(mapper, Object.keys(mappers))}`);
      return { written, make: (posted) => transform(posted, mappers) };
    } catch (error) {
      return this.report(['body'], messageOf(error).replace(/^transform: /, 'is no transform: '));
    }
  }

  #source(key: KeyPath, text: string): Address | undefined {
    const address = this.#address(key, text, false);
    this.report(key, address && mountProblem(address, this.means.mounts));
    return address;
  }

  #address(key: KeyPath, text: string, mayHaveData: boolean): Address | undefined {
    let address: Address;
    try {
      address = this.means.addresses.read(text.trim().normalize());
    } catch (error) {
      return this.report(
        key,
        `is a malformed address: ${messageOf(error).replace(/^Malformed URI template: /, '')}`,
      );
    }
    const problem = pathProblem(address, this.parameters);
    if (problem !== undefined) return this.report(key, problem);
    for (const name of mayHaveData ? [] : unsupplied(address, this.parameters))
      this.report(key, nothingSupplies(name, this.whyUnsupplied, this.parameters));
    return address;
  }
}
