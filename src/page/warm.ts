import { callOf } from '../routing/routes.js';
import { Reading } from '../store/reading.js';
import type { Upstream } from '../upstream/upstream.js';
import { type Descriptor, nodesOf, type ViewNode } from '../vdp/descriptor.js';
import { LOCAL } from '../vdp/identifier.js';
import { loadDescriptor } from './choose-view.js';
import type { Site } from './site.js';
import { Templates } from './templates.js';

const MAX_DESCRIPTORS = 200;

/** Starts discovery, and loads in the background the documents and views that are named in advance. */
export function warmCaches(site: Site): void {
  for (const [upstream, discovery] of site.store.discoveries) {
    const seen = new Set<string>();
    discovery.onFound = ({ mappers }, descriptors) => {
      for (const mapper of mappers.filter((name) => !Object.hasOwn(site.options.mappers ?? {}, name))) {
        site.warnOccasionally(
          { upstream: upstream.name, mapper },
          'the API uses a mapper that is not registered',
        );
      }
      void warmEach(site, descriptors, upstream.origin, upstream, seen);
    };
    discovery.known(new Reading());
  }
  for (const described of site.store.descriptions.values()) {
    if (described.documents.named !== undefined) described.refresh();
  }
  for (const route of site.routing.routes) {
    const { path, view, fragment } = route;
    const upstream = callOf(route)?.upstreams[0] ?? site.mounts.upstreamAt(path);
    for (const each of [view, fragment]) {
      if (each && 'url' in each) void warmEach(site, [each.url], LOCAL, upstream, new Set());
      else if (each) void warmTemplates(site, each.ready, upstream);
    }
  }
}

/** One view at a time, so that a long list does not flood its host. Failures are left for pages to report. */
async function warmEach(
  site: Site,
  ids: readonly string[],
  base: string,
  upstream: Upstream | undefined,
  seen: Set<string>,
): Promise<void> {
  for (const id of ids) {
    if (seen.size >= MAX_DESCRIPTORS || seen.has(id)) continue;
    seen.add(id);
    try {
      const descriptor = await loadDescriptor(id, base, upstream, site, new Reading());
      await warmTemplates(site, descriptor, upstream);
      await warmEach(
        site,
        nodesIn(descriptor).flatMap(({ reference }) => reference ?? []),
        descriptor.base,
        upstream,
        seen,
      );
    } catch {
      continue;
    }
  }
}

function warmTemplates(site: Site, descriptor: Descriptor, upstream: Upstream | undefined): Promise<unknown> {
  const templates = new Templates(site, upstream, new Reading());
  return Promise.allSettled(
    nodesIn(descriptor).map(async ({ template }) => template && templates.load(template, descriptor.base)),
  );
}

function nodesIn({ views }: Descriptor): ViewNode[] {
  return [...views.values()].flatMap((view) => [...nodesOf(view)]);
}
