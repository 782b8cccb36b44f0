import type { RouteConfig } from '../../config/route-schema.js';
import { positionOfKey } from '../../dev/json-lines.js';
import { parametersOf } from '../../formats/path-pattern.js';
import { isNunjucks } from '../../formats/uri-template.js';
import { encodeUnsafe } from '../../formats/url.js';
import { nothingSupplies, unsupplied } from '../../routing/address-problems.js';
import { textOf } from '../../store/kinds.js';
import type { Descriptor, ViewNode } from '../../vdp/descriptor.js';
import { LOCAL } from '../../vdp/identifier.js';
import type { Library, SiteFile } from './library.js';
import type { SiteProblem } from './problem.js';

/** A page with no call of its own has only its route's parameters for its outermost sources. */
export async function unsuppliedVariables(route: RouteConfig, library: Library): Promise<SiteProblem[]> {
  const known = route.path.replace(/(?<=\/)[:{*].*/, '');
  const isMounted = library.mayBeMounted(encodeUnsafe(known), known !== route.path);
  if (typeof route.api === 'string' || (route.api && isMounted) || route.view === undefined) return [];
  const parameters = parametersOf(route.path);
  const why = `the route ${route.path} has no such parameter, and calls no API`;
  const problems: SiteProblem[] = [];
  for await (const { node, file } of nodesWithoutData(route.view, LOCAL, library, new Set())) {
    // In the other form, no variable is always needed.
    if (!node.source || isNunjucks(node.source.address)) continue;
    for (const name of unsupplied(library.site.addresses.read(node.source.address), parameters)) {
      problems.push({
        file: file.path,
        line: positionOfKey(textOf(file), [...node.at, 'x-source']).line,
        message: nothingSupplies(name, why, parameters),
      });
    }
  }
  return problems;
}

/** The nodes of a descriptor on disk, and of those that it refers to, that are inside no source. */
async function* nodesWithoutData(
  id: string,
  base: string,
  library: Library,
  seen: Set<string>,
): AsyncIterable<{ node: ViewNode; file: SiteFile }> {
  const kind = library.site.store.kinds.descriptor;
  const { file } = await library.find(kind, id, base, 'reference');
  if (!file || seen.has(file.url)) return;
  seen.add(file.url);
  let descriptor: Descriptor;
  try {
    descriptor = kind.read(file);
  } catch {
    // The check of views says what is wrong with it.
    return;
  }
  const nodes = [...descriptor.views.values()];
  for (const node of nodes) {
    yield { node, file };
    if (node.fallback) nodes.push(node.fallback);
    if (node.source) continue;
    nodes.push(...[...node.slots.values()].flat());
    if (node.reference !== undefined) yield* nodesWithoutData(node.reference, descriptor.base, library, seen);
  }
}
