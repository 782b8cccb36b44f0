import { Reading } from '../store/reading.js';
import type { Upstream } from '../upstream/upstream.js';
import { nodesOf } from '../vdp/descriptor.js';
import { LOCAL } from '../vdp/identifier.js';
import { loadDescriptor } from './choose-view.js';
import type { Site } from './site.js';
import { Templates } from './templates.js';

const MAX_DESCRIPTORS = 200;

/** Starts discovery, and loads in the background the views that routes and APIs name in advance. */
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
  for (const { path, view } of site.config.routes) {
    if (view !== undefined) void warmEach(site, [view], LOCAL, site.mounts.toApi(path)?.upstream, new Set());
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
      const reading = new Reading();
      const descriptor = await loadDescriptor(id, base, upstream, site, reading);
      const nodes = [...descriptor.views.values()].flatMap((view) => [...nodesOf(view)]);
      const templates = new Templates(site, upstream, reading);
      await Promise.allSettled(
        nodes.map(async ({ template }) => template && templates.load(template, descriptor.base)),
      );
      await warmEach(
        site,
        nodes.flatMap(({ reference }) => reference ?? []),
        descriptor.base,
        upstream,
        seen,
      );
    } catch {
      continue;
    }
  }
}
