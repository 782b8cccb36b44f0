import { suggestion } from '../../config/problems.js';
import type { RouteConfig } from '../../config/schema.js';
import { positionOfKey } from '../../dev/json-lines.js';
import { pathMatcher } from '../../formats/path-pattern.js';
import { encodeUnsafe } from '../../formats/url.js';
import { textOf } from '../../store/kinds.js';
import type { Descriptor, ViewNode } from '../../vdp/descriptor.js';
import { LOCAL } from '../../vdp/identifier.js';
import type { Library, SiteFile } from './library.js';
import type { SiteProblem } from './problem.js';

/** A page with no call of its own has only its route's parameters for its outermost sources. */
export async function unsuppliedVariables(route: RouteConfig, library: Library): Promise<SiteProblem[]> {
  const known = route.path.replace(/(?<=\/)[:{*].*/, '');
  const mayHaveData = route.api && library.mayBeMounted(encodeUnsafe(known), known !== route.path);
  if (mayHaveData || route.view === undefined) return [];
  // A pattern matches itself.
  const parameters = Object.keys(pathMatcher(route.path)(route.path) ?? {});
  const problems: SiteProblem[] = [];
  for await (const { node, file } of nodesWithoutData(route.view, LOCAL, library, new Set())) {
    for (const { name, optional } of node.source?.variables ?? []) {
      if (optional || parameters.includes(name)) continue;
      problems.push({
        file: file.path,
        line: positionOfKey(textOf(file), [...node.at, 'x-source']).line,
        message:
          `nothing supplies {${name}}: the route ${route.path} has no such parameter, and calls no API.` +
          suggestion(name, parameters),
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
