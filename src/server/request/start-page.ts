import { addressFailure } from '../../address/address.js';
import { takeNegotiation } from '../../autoview/negotiation.js';
import { ALL_SLOTS } from '../../compose/live.js';
import type { TemplateRequest } from '../../engine/types.js';
import { asFailure, refusal } from '../../failure.js';
import { onThisSite, pathOf } from '../../formats/url.js';
import type { PathParameters } from '../../formats/path-pattern.js';
import type { Draft } from '../../page/draft.js';
import type { InputValues } from '../../page/inputs.js';
import { Page } from '../../page/page.js';
import { SignInNeeded } from '../../routing/access.js';
import { callOf, type RouteCall, type RouteMatch } from '../../routing/routes.js';
import { takeReserved, withParameter } from '../../routing/reserved-query.js';
import { failureFields } from '../../telemetry/log.js';
import { isSafeMethod } from '../../upstream/exchange.js';
import type { Target } from '../../upstream/upstream.js';
import { noticeIn } from './notice-cookie.js';
import type { Visit } from './visit.js';

const MAX_SLOTS = 16;
const NONE: PathParameters = Object.freeze({});

/** The request to make, once a form's own fields have been read. */
export interface Asking {
  readonly method: string;
  /** Without the plugin's prefix. */
  readonly url: string;
  readonly draft?: Draft;
  /** The page that it is to be a part of. All of it is needed now, and the credentials are still that page's. */
  readonly outer?: Page;
}

/** Works out which upstream and route a request is for. Throws a refusal if it is for none, or may not be made. */
export function startPage(visit: Visit, { method, url: sent, draft, outer }: Asking): Page {
  const { site, visitor, htmx, watcher } = visit;
  const isInner = outer !== undefined;
  const { url: withoutReserved, view, slots } = takeReserved(sent);
  const { url, headers: negotiation } = takeNegotiation(withoutReserved);
  const { target: mounted, match } = site.access.admit(url, method);
  if (!visitor.identity && site.access.needsSession(url, method, match?.route)) throw new SignInNeeded();
  const request = templateRequest(visit, url, match);
  const call = callOf(match?.route);
  const target = call ? (match?.route.signOut ? signOutTargetOf : targetOf)(visit, call, request) : mounted;
  if (slots.length > MAX_SLOTS) throw refusal(400, `_slot may name at most ${MAX_SLOTS} slots.`);
  // Boosted and history requests get the whole page, whatever the URL says.
  const isEager =
    isInner ||
    draft !== undefined ||
    slots.includes(ALL_SLOTS) ||
    (slots.length > 0 && htmx.isHtmx && !htmx.isFragment);
  const isBareSlot = slots.length > 0 && !isEager && visitor.headers['sec-fetch-dest'] !== 'document';
  const withView = view === undefined ? withoutReserved : withParameter(withoutReserved, '_view', view);
  const values: InputValues = {
    visitor,
    method: call && !isSafeMethod(call.method) ? call.method : method,
    url: onThisSite(visitor.entrance.prefix + withView),
    entrance: visitor.entrance,
    target,
    home: outer ? outer.read('home') : site.access.homeOf(url, target),
    match: htmx.isFragment && !isEager && slots.length === 0 ? match?.forFragment() : match,
    negotiation,
    request,
    user: visitor.identity?.user,
    view,
    slots: isEager ? [] : slots,
    targetId: isInner ? undefined : htmx.targetId,
    isFragment: isInner || htmx.isFragment || isBareSlot,
    htmxVersion: htmx.version,
    isEager,
    draft,
    notice: isInner ? undefined : noticeIn(visit.request.headers.cookie, visitor.entrance.prefix + url),
    mappers: site.options.mappers,
    inspector: watcher?.inspector(),
  };
  return new Page(site, values, outer?.sources);
}

/** Where a route's `api` leads this request. */
function targetOf({ site, visitor }: Visit, { address }: RouteCall, request: TemplateRequest): Target {
  try {
    return site.access.admitCall(
      address.fill({ parameters: request.params, request, user: visitor.identity?.user }),
      visitor,
    );
  } catch (error) {
    throw addressFailure(error);
  }
}

/** A guest has nothing to tell the API. An address that cannot be filled must not keep a visitor signed in. */
function signOutTargetOf(visit: Visit, call: RouteCall, request: TemplateRequest): Target | undefined {
  try {
    return visit.visitor.identity && targetOf(visit, call, request);
  } catch (error) {
    visit.request.log.warn(failureFields(asFailure(error, 'request')), 'the API was not told of a sign-out');
    return undefined;
  }
}

/** A page for an error that came before any other could be started. */
export function startBlankPage(visit: Visit): Page {
  const { site, visitor, htmx, watcher, request, url } = visit;
  const found = site.access.routeFor(url, request.method, site.mounts.upstreamAt(url));
  // A closed route's own context is not for a guest's error page.
  const isClosed = !visitor.identity && site.access.needsSession(url, request.method, found?.route);
  const match = isClosed ? undefined : found;
  return new Page(site, {
    visitor,
    method: request.method,
    url: onThisSite(visitor.entrance.prefix + url),
    entrance: visitor.entrance,
    home: site.access.homeOf(url, undefined),
    match: htmx.isFragment ? match?.forFragment() : match,
    request: templateRequest(visit, url, match),
    user: visitor.identity?.user,
    slots: [],
    isFragment: htmx.isFragment,
    isEager: true,
    inspector: watcher?.inspector(),
  });
}

/** `$request` for the page at `url`, which has none of our own query parameters. */
function templateRequest(
  { visitor, locale }: Visit,
  url: string,
  match: RouteMatch | undefined,
): TemplateRequest {
  const { prefix } = visitor.entrance;
  const path = pathOf(url);
  return {
    path: onThisSite(prefix + path),
    prefix,
    query: path === url ? NONE : parseQuery(url.slice(path.length)),
    route: match?.route.path,
    params: match?.parameters ?? NONE,
    locale,
  };
}

function parseQuery(search: string): TemplateRequest['query'] {
  const values = new Map<string, string[]>();
  for (const [name, value] of new URLSearchParams(search)) {
    if (!values.get(name)?.push(value)) values.set(name, [value]);
  }
  return Object.fromEntries([...values].map(([name, all]) => [name, all.length > 1 ? all : (all[0] ?? '')]));
}
