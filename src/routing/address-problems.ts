// What can be told about an address before it has any values.
import { type Address, HOLE, isFromRequest } from '../address/address.js';
import { suggestion } from '../config/problems.js';
import { pathMatcher, type PathParameters } from '../formats/path-pattern.js';
import { climbs, encodeUnsafe, isUnder } from '../formats/url.js';
import type { Upstream } from '../upstream/upstream.js';
import type { Mounts } from './mounts.js';

/** Its outlines as they would be sent, apart from the empty one. */
function pathsOf(address: Address): string[] {
  return address
    .outlines()
    .filter(Boolean)
    .map((outline) => outline.split(HOLE).map(encodeUnsafe).join(HOLE));
}

/** Why it is no path of this site. */
export function pathProblem(address: Address, parameters?: PathParameters): string | undefined {
  for (const path of pathsOf(address)) {
    if (!/^\/(?![/\\])/.test(path))
      return 'must be a path as a browser asks for it, such as /orders, and begin with a / that is written out';
    if (climbs(path)) return 'must not contain ".."';
    // Either would be sent as it stands.
    if (/[{}]/.test(path))
      return 'is a Nunjucks template, so a value in it is written {{ name }}, not {name}';
    const name = path
      .split('/')
      .find((each) => each[0] === ':' && Object.hasOwn(parameters ?? {}, each.slice(1)))
      ?.slice(1);
    if (name !== undefined) return `has :${name}, which in an address is written {${name}} or {{ ${name} }}`;
  }
  return undefined;
}

/** Why it leads to no upstream. */
export function mountProblem(address: Address, mounts: Mounts): string | undefined {
  const lost = pathsOf(address).find((path) => isUnder(path, '/_viewgate') || !mounts.upstreamAt(path));
  if (lost === undefined) return undefined;
  const all = mounts.upstreams.map(({ mount }) => mount || '/');
  const which = address.outlines().length > 1 ? `can come out as ${lost.replaceAll(HOLE, '…')}, which ` : '';
  return `${which}is under no mount. The mounts are ${all.join(', ')}.`;
}

/** Whether a route's `path` can match anything under a mount. */
export function mayBeMounted(pattern: string, { upstreams }: Mounts): boolean {
  return upstreams.some(({ mount }) =>
    pathMatcher(pattern.split('/', mount.split('/').length).join('/'))(mount),
  );
}

export function upstreamsOf(address: Address, mounts: Mounts): Upstream[] {
  return [...new Set(pathsOf(address).flatMap((path) => mounts.upstreamAt(path) ?? []))];
}

/** The variables that it cannot do without, and that only a reply could supply. */
export function unsupplied({ required }: Address, parameters: PathParameters): string[] {
  return required.filter((name) => !isFromRequest(name, parameters));
}

export function nothingSupplies(name: string, why: string, parameters: PathParameters): string {
  return `nothing supplies {${name}}: ${why}.${suggestion(name, Object.keys(parameters))}`;
}
