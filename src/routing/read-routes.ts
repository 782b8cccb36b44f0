// The configuration's routes and context, made ready for use. Every mistake in them stops the start.
import { ConfigError, type ConfigProblem } from '../config/problems.js';
import { keyOfRoute, type RouteConfig } from '../config/route-schema.js';
import type { Config } from '../config/schema.js';
import type { Json } from '../formats/json.js';
import { parametersOf, pathMatcher } from '../formats/path-pattern.js';
import { encodeUnsafe, withoutLastSlash } from '../formats/url.js';
import { isSafeMethod } from '../upstream/exchange.js';
import { parseDescriptor } from '../vdp/descriptor.js';
import { LOCAL } from '../vdp/identifier.js';
import { isGuarded } from './access.js';
import { mayBeMounted } from './address-problems.js';
import { KeyReader, type Means } from './key-reader.js';
import type { Mounts } from './mounts.js';
import { readSignInKeys, readTokenCalls, type TokenCalls } from './read-sign-in.js';
import { callOf, type Route, type RouteCall, type RouteView } from './routes.js';

export interface Routing {
  readonly routes: readonly Route[];
  /** For a page that has no route. */
  readonly context: Route['context'];
  readonly tokenCalls: TokenCalls;
}

/** Throws a ConfigError. */
export function readRouting(config: Config, means: Means): Routing {
  const { routes, context } = config;
  const problems: ConfigProblem[] = [];
  const anyRoutes = parametersOf(...routes.map(({ path }) => path));
  const common = new KeyReader(
    means,
    problems,
    (key) => key,
    anyRoutes,
    'no route has such a parameter',
  ).context(context);
  const read = routes.map((route) => {
    const why = `the route ${route.path} has no such parameter`;
    return readRoute(
      route,
      common,
      means.mounts,
      new KeyReader(means, problems, (key) => keyOfRoute(route, ...key), parametersOf(route.path), why),
    );
  });
  const tokenCalls = readTokenCalls(config, means, problems);
  problems.push(...hiddenWrites(read, routes));
  if (problems.length > 0) throw new ConfigError(problems);
  return { routes: read, context: common, tokenCalls };
}

function readRoute(written: RouteConfig, common: Route['context'], mounts: Mounts, reader: KeyReader): Route {
  const { path, profile } = written;
  const call = typeof written.api === 'string' ? reader.call(written.api) : undefined;
  const isWrite = call !== undefined && !isSafeMethod(call.method);
  const usual = call && [...new Set([isWrite ? 'POST' : 'GET', call.method])];
  const changesSession = written.signIn !== undefined || written.signOut;
  const methods = written.methods ?? (changesSession && !isWrite ? ['POST'] : usual);
  const safe = methods?.filter(isSafeMethod) ?? [];
  if (isWrite && safe.length > 0) {
    const danger = 'any link or image could then make this write';
    reader.report(['methods'], `must not have ${safe.join(' or ')} where api is a ${call.method}: ${danger}`);
  }
  if (written.body !== undefined) reader.report(['body'], unusedBody({ ...written, methods }, call, mounts));

  const redirect =
    written.redirect === undefined
      ? undefined
      : reader.redirect(written.redirect, written.api !== false && !written.signOut);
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
    fragment: viewOf({ template: written.fragment }),
    profile,
    body: written.body === undefined ? undefined : reader.body(written.body as Json),
    redirect,
    context: new Map([...common, ...reader.context(written.context)]),
    ...readSignInKeys(written, reader),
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
function hiddenWrites(routes: readonly Route[], written: readonly RouteConfig[]): ConfigProblem[] {
  const shapeOf = (path: string): string => withoutLastSlash(path).replace(/\/[:{][^/]+/g, '/:');
  return written.flatMap((config, index) => {
    const route = routes[index];
    if (callOf(route)?.method !== 'POST' || route?.methods?.join() !== 'POST') return [];
    const taker = routes.find(
      ({ path, methods }) => methods?.includes('POST') && shapeOf(path) === shapeOf(route.path),
    );
    const method = callOf(taker)?.method ?? 'POST';
    if (method === 'POST') return [];
    const message = `is never called: an earlier route with this path takes POST for its ${method}. Put this one first.`;
    return { key: keyOfRoute(config, 'api'), message };
  });
}

function viewOf({ view, template }: Pick<RouteConfig, 'view' | 'template'>): RouteView | undefined {
  if (view !== undefined) return { transport: 'route', url: view };
  return template === undefined
    ? undefined
    : { transport: 'route', ready: parseDescriptor({ template }, LOCAL, LOCAL, 1) };
}
