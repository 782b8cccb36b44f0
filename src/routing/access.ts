// May this visitor reach, or see, that? Every rule is here, and nothing else reads the settings behind them.
import type { Filled } from '../address/address.js';
import type { Config } from '../config/schema.js';
import { Failure, refusal } from '../failure.js';
import { overridesMethod } from '../formats/field-name.js';
import { first } from '../formats/headers.js';
import { formatOf, parseMediaType } from '../formats/media-type.js';
import { climbs, decodeLeniently, encodeUnsafe, isUnder, normalisePercents, pathOf } from '../formats/url.js';
import { isSafeMethod } from '../upstream/exchange.js';
import type { Target, Upstream } from '../upstream/upstream.js';
import type { Mounts } from './mounts.js';
import { callOf, findRoute, type Route, type RouteMatch } from './routes.js';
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

/** Of a GET: any page to link to, or the API's own answer. */
export type WantedOfGet = 'page' | 'data';

/** Which requests may be made of a site. */
export class Access {
  readonly hasSessions: boolean;
  readonly #withPagesElsewhere: ReadonlySet<Upstream>;
  readonly #trustedOrigins: ReadonlySet<string>;
  readonly #loginPath: string | undefined;
  /** The calls that give tokens, which are Viewgate's to make and to keep. */
  readonly #signInCalls: ReadonlySet<string>;

  constructor(
    private readonly mounts: Mounts,
    private readonly routes: readonly Route[],
    { server, session }: Config,
  ) {
    this.hasSessions = session !== undefined;
    this.#loginPath = session?.loginPath;
    this.#withPagesElsewhere = new Set(
      routes.flatMap((route) => callOf(route)?.upstreams.filter((each) => !isBelowMount(route, each)) ?? []),
    );
    const signInCalls = routes.flatMap((route) => (route.signIn && callOf(route)) ?? []);
    this.#signInCalls = new Set(signInCalls.map(({ method, address }) => callName(method, address.text)));
    this.#trustedOrigins = new Set(server.trustedOrigins.map((url) => new URL(url).origin));
  }

  trustsOrigin(origin: string | undefined): boolean {
    return origin !== undefined && this.#trustedOrigins.has(origin);
  }

  /** Throws for a write that a browser marks as coming from another origin. Other clients send no such mark. */
  refuseCrossOriginWrite({ headers, entrance: { protocol, host } }: Visitor, method: string): void {
    if (isSafeMethod(method)) return;
    const [origin, site] = [first(headers.origin), headers['sec-fetch-site']];
    if (this.trustsOrigin(origin)) return;
    const isOwn =
      site === undefined
        ? origin === undefined || URL.parse(origin)?.host === URL.parse(`${protocol}://${host}`)?.host
        : site === 'same-origin' || site === 'none';
    if (!isOwn || (origin === 'null' && site === undefined)) {
      throw refusal(403, 'This form was sent from another site, so it was not accepted.');
    }
  }

  /** Throws a refusal if a browser's request leads nowhere, or may not be made. A route's own call has no target yet. */
  admit(browserPath: string, method: string): Destination {
    const target = this.mounts.toApi(browserPath);
    const match = this.routeFor(browserPath, method, target?.upstream);
    const call = callOf(match?.route);
    const isOpen = target
      ? match !== undefined || !isGuarded(target.upstream)
      : (call ?? match?.route.view ?? match?.route.redirect) !== undefined || match?.route.signOut;
    if (!isOpen || isReserved(browserPath)) throw noSuchPage();
    if (call) return { target: undefined, match };
    // An API that echoes a request would show the visitor Viewgate's own credentials, or the token.
    if (method === 'TRACE' && target && lendsCredentials(target.upstream))
      throw refusal(405, 'TRACE is not allowed here.');
    return { target, match };
  }

  /** Whether a request is only for visitors who are signed in. The login page never is, or nobody could sign in. */
  needsSession(browserPath: string, method: string, route: Route | undefined): boolean {
    if (!this.hasSessions) return false;
    if ((method === 'GET' || method === 'HEAD') && this.isLoginPage(browserPath)) return false;
    const upstream = this.mounts.upstreamAt(browserPath);
    if (upstream && route?.api === true) return isClosedAt(browserPath, upstream, route);
    return route?.signedIn ?? (callOf(route)?.upstreams ?? [upstream]).some((each) => each?.config.signedIn);
  }

  /** The same for a source, which a reply could name to get round a route. */
  sourceNeedsSession(browserPath: string): boolean {
    const target = this.#targetOf(browserPath);
    if (!target) return false;
    const route = this.routeOfData(target)?.route;
    return route?.api
      ? isClosedAt(target.browserPath, target.upstream, route)
      : target.upstream.config.signedIn;
  }

  isLoginPage(browserPath: string): boolean {
    return pathOf(browserPath) === this.#loginPath;
  }

  /** Where a route's `api` leads. Throws a refusal if it came out empty, or a value has moved it. */
  admitCall(filled: Filled, visitor: Visitor): Target {
    const isPath = filled.url.startsWith('/') && !isReserved(filled.url);
    const target = isPath && this.#targetOf(filled.url);
    if (!target || this.isMoved(filled, visitor)) throw noSuchPage();
    return { ...target, isAddressed: true };
  }

  /** Whether a value leads an address to another upstream, or may lead one that is closed to another path or method. */
  isMoved({ url, settled, hidesSlash, written }: Filled, visitor?: Visitor): boolean {
    const upstream = this.mounts.upstreamAt(url);
    if (settled !== undefined && this.mounts.upstreamAt(settled) !== upstream) return true;
    const addsMethod = namesMethod(url.slice(pathOf(url).length)) && !/[?&]_method=/.test(written);
    return upstream !== undefined && opensOnlyRoutes(upstream, visitor) && (hidesSlash || addsMethod);
  }

  /** The upstream that the browser sent its credentials for. Those for a mount would also reach the mounts below it. */
  homeOf(browserPath: string, target: Target | undefined): Upstream | undefined {
    const here = target?.isAddressed || !target ? this.mounts.upstreamAt(browserPath) : target.upstream;
    return target && (!here || isUnder(target.upstream.mount, here.mount)) ? target.upstream : here;
  }

  /** Whether routes outside an upstream's mount call it, so that its cookies are needed there. */
  hasPagesElsewhere(upstream: Upstream): boolean {
    return this.#withPagesElsewhere.has(upstream);
  }

  /** Throws unless a page may GET this. What our own configuration names may reach what browsers may not. */
  admitSource(browserPath: string, isOurs: boolean): Target {
    const refuse = (why: string): Failure => new Failure('source', why, { url: browserPath });
    if (!browserPath.startsWith('/') || browserPath.startsWith('/_viewgate/')) {
      throw refuse('A source must be a path on an upstream');
    }
    const target = this.#targetOf(browserPath);
    if (!target) throw refuse('No upstream is mounted at this path');
    const { upstream } = target;
    if (!isOurs && isGuarded(upstream) && this.routeOfData(target)?.route.api !== true) {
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

  /** Whether a page may offer an operation of `upstream`. A route that makes a write of its own expects another form. */
  offers(
    browserPath: string,
    method: string,
    upstream: Upstream,
    isGuest: boolean,
    wanted: WantedOfGet,
  ): boolean {
    if (this.mounts.upstreamAt(browserPath) !== upstream || isReserved(browserPath)) return false;
    if (!this.leadsSomewhere(browserPath, method)) return false;
    if (this.#signInCalls.size > 0 && this.#signInCalls.has(callName(method, browserPath))) return false;
    const route = this.routeFor(browserPath, method, upstream)?.route;
    const isPassedOn = !route || (route.api === true && !route.body && !route.signIn && !route.signOut);
    const isLink = method === 'GET' && wanted === 'page';
    return (isLink || isPassedOn) && !(isGuest && this.needsSession(browserPath, method, route));
  }

  /** Whether any page of an upstream could be a generated one. */
  mayGenerate(upstream: Upstream): boolean {
    const generates = (route: Route): boolean =>
      route.api === true &&
      !route.view &&
      (route.methods?.includes('GET') ?? true) &&
      isBelowMount(route, upstream);
    return !isGuarded(upstream) || this.routes.some(generates);
  }

  /** The route whose view and profile are for a resource. One with a call of its own shows other data at that path. */
  routeOfData({ browserPath, upstream }: Target): RouteMatch | undefined {
    const match = this.routeFor(browserPath, 'GET', upstream);
    return callOf(match?.route) ? undefined : match;
  }

  /** A route without `methods` is for every method, except where it opens a path that is otherwise closed. */
  routeFor(browserPath: string, method: string, upstream: Upstream | undefined): RouteMatch | undefined {
    const path = pathOf(browserPath);
    const guarded = upstream && isGuarded(upstream) ? upstream : undefined;
    if (guarded && isDisguised(path, browserPath.slice(path.length))) return undefined;
    const asked = method === 'HEAD' ? 'GET' : method;
    return findRoute(this.routes, path, (route) => {
      // A wildcard that was meant for another upstream must not open this one.
      if (guarded && !isBelowMount(route, guarded)) return false;
      const methods = route.methods ?? (guarded || !upstream || !route.api ? ['GET'] : [asked]);
      return methods.includes(asked) || methods.includes(method);
    });
  }

  #targetOf(address: string): Target | undefined {
    return this.mounts.toApi(encodeUnsafe(address.replace(/#.*/s, '')));
  }
}

/** A compressed form, or a field with an escaped name, could carry a `_method` past the routes to an API that honours it. */
export function refuseUnreadableForm(
  visitor: Visitor,
  upstream: Upstream,
  fields: readonly (readonly [name: string, value: string])[],
): void {
  if (!opensOnlyRoutes(upstream, visitor)) return;
  if (visitor.headers['content-encoding'] !== undefined) throw refusal(415, 'A form must not be compressed.');
  if (fields.some(([name]) => overridesMethod(name))) {
    throw refusal(400, 'No other field may stand in for _method.');
  }
}

/** Whether a visitor's header may reach the upstream. */
export function mayForward(name: string, visitor: Visitor, upstream: Upstream): boolean {
  if (!visitor.isProxied && FORWARDING.test(name)) return false;
  if (isGuarded(upstream) && name === 'range') return false;
  if (opensOnlyRoutes(upstream, visitor) && OVERRIDE.test(name)) return false;
  return !name.includes('_') || !Object.hasOwn(upstream.ownHeaders, name.replaceAll('_', '-'));
}

/** Whether one may go with a route's own call, which is for all of one resource, by one method. */
export function mayGoToAddress(name: string, withCredentials: boolean): boolean {
  if (name === 'range' || name === 'if-range' || OVERRIDE.test(name)) return false;
  return withCredentials || isImpersonal(name) || /^content-(?:type|length|encoding)$/.test(name);
}

/** Whether an upstream gets the credentials that the browser sent for `home`. */
export function getsCredentials(upstream: Upstream, home: Upstream | undefined): boolean {
  return upstream === home || sharesSession(upstream);
}

/** Whether an upstream gets the session's token. It then does so from every page. */
export function getsToken({ config }: Upstream): boolean {
  return config.authorization !== undefined;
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

/** Whether a reply may go to the browser as it came. */
export function mayPassOn(target: Target): boolean {
  return !target.isAddressed && maySeeData(target);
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

/** Whether only its routes are open. */
export function isGuarded({ config }: Upstream): boolean {
  return config.expose === 'routes';
}

/** To a guest, an upstream with `signedIn` is as closed as a guarded one. */
function opensOnlyRoutes(upstream: Upstream, visitor: Visitor | undefined): boolean {
  return isGuarded(upstream) || (upstream.config.signedIn && visitor !== undefined && !visitor.identity);
}

/** For a route that passes the request on. It opens to guests no more than it would open of a guarded upstream. */
function isClosedAt(browserPath: string, upstream: Upstream, route: Route): boolean {
  if (route.signedIn !== false || !upstream.config.signedIn)
    return route.signedIn ?? upstream.config.signedIn;
  const path = pathOf(browserPath);
  return !isBelowMount(route, upstream) || isDisguised(path, browserPath.slice(path.length));
}

function callName(method: string, address: string): string {
  return `${method} ${address.replace(/\/?(?:\{?\?.*)?$/s, '')}`;
}

function lendsCredentials(upstream: Upstream): boolean {
  return Object.keys(upstream.ownHeaders).length > 0 || getsToken(upstream);
}

function isDisguised(path: string, query: string): boolean {
  return HIDDEN_SEPARATOR.test(path) || namesMethod(query);
}

function namesMethod(query: string): boolean {
  return query !== '' && [...new URLSearchParams(query).keys()].some((key) => METHOD_IN_QUERY.test(key));
}

function isBelowMount({ path }: Route, { mount }: Upstream): boolean {
  return isUnder(decodeLeniently(path), decodeLeniently(mount));
}

function isReserved(browserPath: string): boolean {
  return isUnder(normalisePercents(pathOf(browserPath)), '/_viewgate');
}

/** For a guest, where only visitors who are signed in may go. */
export class SignInNeeded extends Failure {
  constructor() {
    super('request', 'Nobody is signed in', { status: 401, publicMessage: 'Please sign in first.' });
  }
}

export function noSuchPage(): Failure {
  return refusal(404, 'There is no page at this address.');
}
