import { after, type Eventual } from '../eventual.js';
import { pathOf } from '../formats/url.js';
import type { RouteMatch, RouteView } from '../routing/routes.js';
import type { Discovered } from '../store/discovery.js';
import type { Reading } from '../store/reading.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Target, Upstream } from '../upstream/upstream.js';
import { type Descriptor, parseDescriptor } from '../vdp/descriptor.js';
import { findEndpoint } from '../vdp/discovery.js';
import { LOCAL } from '../vdp/identifier.js';
import { type NamedView, namedView } from '../vdp/transport.js';
import type { Site } from './site.js';

/** How a view was named. */
export type ViewChoice = NamedView | RouteView | { readonly transport: 'discovery'; readonly url: string };
export type Transport = ViewChoice['transport'];

/** The view for a reply, in the order of precedence; `undefined` if it is to be generated. */
export async function chooseView(
  reply: ApiReply,
  method: string,
  match: RouteMatch | undefined,
  site: Site,
  reading: Reading,
): Promise<ViewChoice | undefined> {
  const named = namedView(reply, reply.upstream.config.inlineViews);
  if (named || reply.status >= 300) return named;
  return (
    match?.route.view ??
    discoveredView(await site.store.discoveries.get(reply.upstream)?.current(reading), method, reply)
  );
}

/** Whether a path is known to have a view even if its reply names none. */
export function hasStandingView(
  target: Target,
  method: string,
  match: RouteMatch | undefined,
  site: Site,
  reading: Reading,
): boolean {
  const view =
    match?.route.view ??
    discoveredView(site.store.discoveries.get(target.upstream)?.known(reading), method, target);
  return view !== undefined;
}

function discoveredView(
  discovered: Discovered | undefined,
  method: string,
  { path }: Target,
): ViewChoice | undefined {
  const endpoint = findEndpoint(discovered?.endpoints ?? [], method, pathOf(path));
  return endpoint && { transport: 'discovery', url: endpoint.descriptor };
}

/** Throws or rejects with a Failure if it cannot be had. `from` is the resource that the view is for. */
export function loadChoice(
  choice: ViewChoice,
  from: Target | undefined,
  site: Site,
  reading: Reading,
): Eventual<Descriptor> {
  if ('ready' in choice) return choice.ready;
  const base = choice.transport === 'route' || !from ? LOCAL : from.url;
  if ('descriptor' in choice) return parseDescriptor(choice.descriptor, base, base, site.config.limits.nodes);
  return loadDescriptor(choice.url, base, from?.upstream, site, reading);
}

export function loadDescriptor(
  id: string,
  base: string,
  upstream: Upstream | undefined,
  { store }: Site,
  reading: Reading,
): Eventual<Descriptor> {
  const lookup = { kind: store.kinds.descriptor, id, base, naming: 'reference', upstream } as const;
  return after(store.find(lookup, reading), ({ resource, failure }) => {
    if (!resource) throw failure;
    return resource.value;
  });
}
