// May this visitor reach, or see, that? Every rule is here, and nothing else reads the settings behind them.
import type { Config } from '../config/schema.js';
import { Failure, refusal } from '../failure.js';
import { overridesMethod } from '../formats/field-name.js';
import { first } from '../formats/headers.js';
import { formatOf, parseMediaType } from '../formats/media-type.js';
import { climbs, decodeLeniently, encodeUnsafe, isUnder, normalisePercents, pathOf } from '../formats/url.js';
import { isSafeMethod } from '../upstream/exchange.js';
import type { Target, Upstream } from '../upstream/upstream.js';
import type { Mounts } from './mounts.js';
import { type RouteMatch, Routes } from './routes.js';
import type { Visitor } from './visitor.js';

// Ways to make a server see other segments, or another method, than we do.
const HIDDEN_SEPARATOR = /%2f|%5c|[\\;#]|\/(?:\.|%2e)(?:\/|$)/i;
const METHOD_IN_QUERY = /^[_. ]method(?:\[|$)/i;
// Some servers read `_` as `-`, so both spellings count.
const FORWARDING =
  /^(?:forwarded|x.forwarded.*|x.real.ip|x.client.ip|true.client.ip|cf.connecting.ip|x.request.id|x.(?:original|rewrite).ur[il])$/;
// These would have the API answer another method or path than the one that was checked.
const OVERRIDE = /^x.(?:http.method(?:.override)?|method.override|(?:original|rewrite).ur[il])$/;
const IMPERSONAL = new Set(['accept-language', 'user-agent', 'traceparent', 'tracestate']);

/** Where a request leads. It has an upstream, a route, or both. */
export interface Destination {
  readonly target: Target | undefined;
  readonly match: RouteMatch | undefined;
}

/** Which requests may be made of a site. */
export class Access {
  readonly #routes: Routes;
  readonly #trustedOrigins: ReadonlySet<string>;

  constructor(
    private readonly mounts: Mounts,
    { routes, server }: Config,
  ) {
    this.#routes = new Routes(routes);
    this.#trustedOrigins = new Set(server.trustedOrigins.map((url) => new URL(url).origin));
  }

  /** Throws for a write that a browser marks as coming from another origin. Other clients send no such mark. */
  refuseCrossOriginWrite({ headers, entrance: { protocol, host } }: Visitor, method: string): void {
    if (isSafeMethod(method)) return;
    const [origin, site] = [first(headers.origin), headers['sec-fetch-site']];
    if (origin !== undefined && this.#trustedOrigins.has(origin)) return;
    const isOwn =
      site === undefined
        ? origin === undefined || URL.parse(origin)?.host === URL.parse(`${protocol}://${host}`)?.host
        : site === 'same-origin' || site === 'none';
    if (!isOwn || (origin === 'null' && site === undefined)) {
      throw refusal(403, 'This form was sent from another site, so it was not accepted.');
    }
  }

  /** Throws a refusal if a browser's request leads nowhere, or may not be made. */
  admit(browserPath: string, method: string): Destination {
    const target = this.mounts.toApi(browserPath);
    const match = this.routeFor(browserPath, method, target?.upstream);
    const isOpen = target
      ? match !== undefined || !isGuarded(target.upstream)
      : match?.route.view !== undefined;
    if (!isOpen || isUnder(normalisePercents(pathOf(browserPath)), '/_viewgate')) {
      throw refusal(404, 'There is no page at this address.');
    }
    // An API that echoes a request would show the visitor Viewgate's own credentials.
    if (method === 'TRACE' && target && lendsCredentials(target.upstream))
      throw refusal(405, 'TRACE is not allowed here.');
    return { target, match };
  }

  /** Throws unless a page may GET this. What our own configuration names may reach what browsers may not. */
  admitSource(browserPath: string, isOurs: boolean): Target {
    const refuse = (why: string): Failure => new Failure('source', why, { url: browserPath });
    if (!browserPath.startsWith('/') || browserPath.startsWith('/_viewgate/')) {
      throw refuse('A source must be a path on an upstream');
    }
    const target = this.mounts.toApi(encodeUnsafe(browserPath.replace(/#.*/s, '')));
    if (!target) throw refuse('No upstream is mounted at this path');
    const { upstream } = target;
    if (!isOurs && isGuarded(upstream) && !this.routeFor(target.browserPath, 'GET', upstream)?.route.api) {
      throw refuse('A browser could not request this source, so a reply may not name it');
    }
    return target;
  }

  /** Whether a link or a form that leads here would be answered. */
  leadsSomewhere(browserPath: string, method: string): boolean {
    const upstream = climbs(pathOf(browserPath)) ? undefined : this.mounts.toApi(browserPath)?.upstream;
    if (!upstream) return false;
    return !isGuarded(upstream) || this.routeFor(browserPath, method, upstream) !== undefined;
  }

  /** A route without `methods` is for every method, except where it opens a path that is otherwise closed. */
  routeFor(browserPath: string, method: string, upstream: Upstream | undefined): RouteMatch | undefined {
    const path = pathOf(browserPath);
    const guarded = upstream && isGuarded(upstream) ? upstream : undefined;
    if (guarded && isDisguised(path, browserPath.slice(path.length))) return undefined;
    const asked = method === 'HEAD' ? 'GET' : method;
    return this.#routes.find(path, (route) => {
      // A wildcard that was meant for another upstream must not open this one.
      if (guarded && !isUnder(decodeLeniently(route.path), decodeLeniently(guarded.mount))) return false;
      const methods = route.methods ?? (guarded || !upstream || !route.api ? ['GET'] : [asked]);
      return methods.includes(asked) || methods.includes(method);
    });
  }
}

/** A compressed form, or a field with an escaped name, could carry a `_method` past the routes to an API that honours it. */
export function refuseUnreadableForm(
  { headers }: Visitor,
  upstream: Upstream,
  fields: readonly (readonly [name: string, value: string])[],
): void {
  if (!isGuarded(upstream)) return;
  if (headers['content-encoding'] !== undefined) throw refusal(415, 'A form must not be compressed.');
  if (fields.some(([name]) => overridesMethod(name))) {
    throw refusal(400, 'No other field may stand in for _method.');
  }
}

/** Whether a visitor's header may reach the upstream. */
export function mayForward(name: string, visitor: Visitor, upstream: Upstream): boolean {
  if (!visitor.isProxied && FORWARDING.test(name)) return false;
  if (isGuarded(upstream) && (name === 'range' || OVERRIDE.test(name))) return false;
  return !name.includes('_') || !Object.hasOwn(upstream.ownHeaders, name.replaceAll('_', '-'));
}

/** Whether an upstream gets the credentials that the browser sent for `home`. */
export function getsCredentials(upstream: Upstream, home: Upstream | undefined): boolean {
  return upstream === home || sharesSession(upstream);
}

/** Whether an upstream's cookies are for every page of the site. */
export function sharesSession({ config }: Upstream): boolean {
  return config.sharedSession;
}

/** Whether a header may go to an upstream that gets no credentials. */
export function isImpersonal(name: string): boolean {
  return IMPERSONAL.has(name);
}

/** Whether visitors may see a reply as it is. If not, they see only what a view or a route's profile makes of it. */
export function maySeeData({ upstream }: Target): boolean {
  return !isGuarded(upstream);
}

/** For a reply that visitors may not see as it is, where nothing else can be made of it. */
export function notShown({ url }: Target): Failure {
  const message = "With expose: routes, a reply is shown only through a view or its route's profile";
  return new Failure('descriptor', message, { url, status: 502 });
}

/** Read as a template, an API's data would be shown as it is, though fetched with credentials that visitors lack. */
export function refuseDataAsTemplate(url: string, contentType: string | undefined, upstream: Upstream): void {
  if (!(isGuarded(upstream) || lendsCredentials(upstream)) || !isUnder(url, upstream.origin)) return;
  const { essence } = parseMediaType(contentType);
  if (formatOf(essence) && essence !== 'application/xhtml+xml') {
    throw new Failure('allowlist', `It is ${essence}: data, not a template`, { url });
  }
}

function isGuarded({ config }: Upstream): boolean {
  return config.expose === 'routes';
}

function lendsCredentials({ ownHeaders }: Upstream): boolean {
  return Object.keys(ownHeaders).length > 0;
}

function isDisguised(path: string, query: string): boolean {
  return (
    HIDDEN_SEPARATOR.test(path) ||
    [...new URLSearchParams(query).keys()].some((key) => METHOD_IN_QUERY.test(key))
  );
}
