import type { Draft } from '../../autoview/forms/draft.js';
import { takeNegotiation } from '../../autoview/negotiation.js';
import { ALL_SLOTS } from '../../compose/live.js';
import { Page } from '../../compose/page.js';
import { refusal } from '../../failure.js';
import { takeReserved, withParameter } from '../../routing/reserved-query.js';
import { templateRequest, type Visit } from './visit.js';

const MAX_SLOTS = 16;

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
  const { visitor, htmx, gateway } = visit;
  const { site } = gateway;
  const isInner = outer !== undefined;
  const { url: withoutReserved, view, slots } = takeReserved(sent);
  const { url, headers: negotiation } = takeNegotiation(withoutReserved);
  const { target, match } = site.access.admit(url, method);
  if (slots.length > MAX_SLOTS) throw refusal(400, `_slot may name at most ${MAX_SLOTS} slots.`);
  // Boosted and history requests get the whole page, whatever the URL says.
  const isEager =
    isInner ||
    draft !== undefined ||
    slots.includes(ALL_SLOTS) ||
    (slots.length > 0 && htmx.isHtmx && !htmx.isFragment);
  const isBareSlot = slots.length > 0 && !isEager && visitor.headers['sec-fetch-dest'] !== 'document';
  return new Page(site, {
    visitor,
    method,
    url:
      visitor.prefix + (view === undefined ? withoutReserved : withParameter(withoutReserved, '_view', view)),
    target,
    home: outer ? outer.asked.home : target?.upstream,
    match,
    negotiation,
    template: templateRequest(visit, url),
    view,
    slots: isEager ? [] : slots,
    targetId: isInner ? undefined : htmx.targetId,
    isFragment: isInner || htmx.isFragment || isBareSlot,
    htmxVersion: htmx.version,
    isEager,
    draft,
    inspector: gateway.watcher?.inspector(),
  });
}

/** A page for an error that came before any other could be started. */
export function startBlankPage(visit: Visit): Page {
  const { visitor, htmx, gateway, request } = visit;
  return new Page(gateway.site, {
    visitor,
    method: request.method,
    url: visitor.prefix + visit.url,
    target: undefined,
    match: undefined,
    template: templateRequest(visit, visit.url),
    view: undefined,
    slots: [],
    targetId: undefined,
    isFragment: htmx.isFragment,
    isEager: true,
    inspector: gateway.watcher?.inspector(),
  });
}
