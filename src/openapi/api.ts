import { isUnder, pathOf } from '../formats/url.js';
import type { Description } from './description.js';
import { nounOf, wordsIn } from './nouns.js';
import { withFlatQuery } from './query.js';
import {
  isVariable,
  itemOf,
  lineOf,
  type ApiResource,
  resourceAt,
  resourcesBelow,
  resourceTree,
  segmentsIn,
} from './resources.js';
import { isList, isSameKind, recordSchemaOf, rowSchemaOf } from './shapes.js';

/** A resource with values for its variables. */
export interface Spot {
  readonly resource: ApiResource;
  /** Encoded. It may lack the last ones, whose variables are then still to be filled in. */
  readonly segments: readonly string[];
}

/** A description as the pages use it, for one upstream. */
export class Api {
  readonly root: ApiResource;
  /** What stands before the document's paths on the upstream's origin, the likeliest first. */
  readonly prefixes: readonly [string, ...string[]];
  /** Those that have items, by what one of them is called. */
  readonly #collections = new Map<string, ApiResource[]>();

  constructor(
    readonly description: Description,
    basePath: string,
  ) {
    const { operations, serverPaths } = description;
    this.root = resourceTree(operations.map(withFlatQuery));
    // The upstream's own path may be in the servers, in every path, or in neither.
    const [first = basePath, ...others] = new Set(
      [...serverPaths, '', basePath].filter((prefix) =>
        operations.some(({ path }) => isUnder(prefix + path, basePath)),
      ),
    );
    this.prefixes = [first, ...others];
    for (const resource of resourcesBelow(this.root)) {
      if (!itemOf(resource) && !isList(resource)) continue;
      const noun = nounOf(wordsIn(resource.segment));
      if (!this.#collections.get(noun)?.push(resource)) this.#collections.set(noun, [resource]);
    }
  }

  /** What is at a path of the upstream's origin. */
  find(url: string): { prefix: string; spot: Spot } | undefined {
    const path = pathOf(url).replace(/[{}]/g, encodeURIComponent);
    for (const prefix of this.prefixes.filter((each) => isUnder(path, each))) {
      const segments = segmentsIn(path.slice(prefix.length));
      const resource = resourceAt(this.root, segments);
      if (resource) return { prefix, spot: { resource, segments } };
    }
    return undefined;
  }

  /** The collections of things called `noun` whose variables are known at `from`, the nearest first. */
  collectionsOf(noun: string, from: Spot): Spot[] {
    const line = lineOf(from.resource).slice(0, from.segments.length);
    const reached = (this.#collections.get(noun) ?? []).flatMap((resource) => {
      const own = lineOf(resource);
      const shared = own.filter((each, at) => each === line[at]).length;
      if (own.slice(shared).some(isVariable)) return [];
      const segments = own.map(({ segment }, at) => (at < shared && from.segments[at]) || segment);
      return { spot: { resource, segments }, shared };
    });
    const depth = ({ spot }: { spot: Spot }): number => spot.segments.length;
    return reached.sort((a, b) => b.shared - a.shared || depth(a) - depth(b)).map(({ spot }) => spot);
  }

  /** The collection in which the rows of a list have their pages: `/tasks` for `/projects/1/tasks`. */
  homeOfRows(list: Spot): Spot | undefined {
    const { resource, segments } = list;
    if (itemOf(resource)?.operations.has('GET')) return list;
    const rows = rowSchemaOf(resource) ?? recordSchemaOf(resource);
    const kindIn = (spot: Spot): ReturnType<typeof rowSchemaOf> => recordSchemaOf(itemOf(spot.resource));
    const hasPages = (spot: Spot): boolean => itemOf(spot.resource)?.operations.has('GET') === true;
    const named = this.collectionsOf(nounOf(wordsIn(resource.segment)), list).filter(hasPages);
    const above = resource.parent && { resource: resource.parent, segments: segments.slice(0, -1) };
    const byKind = this.collectionsOf(nounOf(wordsIn(rows?.name ?? '')), list);
    const others = [...(above ? [above] : []), ...byKind].filter(hasPages);
    return (
      [...named, ...others].find((spot) => isSameKind(rows, kindIn(spot))) ??
      (itemOf(resource) ? list : named[0])
    );
  }
}

const apis = new WeakMap<Description, Api>();

/** Each upstream has descriptions of its own, so one is only ever asked for with one `basePath`. */
export function apiOf(description: Description, basePath: string): Api {
  const api = apis.get(description) ?? new Api(description, basePath);
  apis.set(description, api);
  return api;
}

export function spotBelow({ segments }: Spot, resource: ApiResource, segment = resource.segment): Spot {
  return { resource, segments: [...segments, segment] };
}

/** The collection that an item is in. */
export function collectionOf({ resource, segments }: Spot): Spot | undefined {
  const { parent } = resource;
  return parent && isVariable(resource)
    ? { resource: parent, segments: segments.slice(0, lineOf(parent).length) }
    : undefined;
}

/** The spots that lead to this one, from the root's children down to its parent. */
export function spotsAbove({ resource, segments }: Spot): Spot[] {
  return lineOf(resource)
    .slice(0, -1)
    .map((each, at) => ({ resource: each, segments: segments.slice(0, at + 1) }));
}
