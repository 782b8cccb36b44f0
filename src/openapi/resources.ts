// A document's paths as a tree, in which an item is below its list and an action below its item.
import { decodeLeniently } from '../formats/url.js';
import { memoize } from '../memoize.js';
import type { Operation } from './description.js';

const MAX_SEGMENTS = 32;
const VARIABLE = /\{([^{}]*)\}/g;
// Rails and its kin have `/tasks.json` above `/tasks/{id}.json`.
const FORMAT_ENDING = /\.json$/;

/** One segment of one or more paths. It has no operations if it only leads to others. */
export interface ApiResource {
  /** As the first of those paths writes it, such as `tasks` or `{task_id}`. */
  readonly segment: string;
  readonly parent: ApiResource | undefined;
  /** By segment, with `{}` for each variable. */
  readonly children: Map<string, ApiResource>;
  /** By method. */
  readonly operations: Map<string, Operation>;
}

export function resourceTree(operations: readonly Operation[]): ApiResource {
  const root = newResource('', undefined);
  for (const operation of operations) {
    const segments = segmentsIn(operation.path);
    // Some documents tell operations apart by a query or a fragment in the path, which no page can honour.
    if (segments.length > MAX_SEGMENTS || !isPlainPath(operation.path)) continue;
    const resource = segments.reduce((parent, segment) => {
      const key = decodeLeniently(segment.replace(VARIABLE, '{}'));
      const child = parent.children.get(key) ?? newResource(segment, parent);
      parent.children.set(key, child);
      return child;
    }, root);
    if (!resource.operations.has(operation.method)) resource.operations.set(operation.method, operation);
  }
  return root;
}

export function segmentsIn(path: string): string[] {
  return path.replace(/\/$/, '').replace(FORMAT_ENDING, '').split('/').slice(1);
}

/** The resource at a path. A written segment wins over a variable, so `/books/recent` is no book. */
export function resourceAt(
  from: ApiResource,
  [segment, ...rest]: readonly string[],
): ApiResource | undefined {
  if (segment === undefined) return from.operations.size > 0 ? from : undefined;
  const text = decodeLeniently(segment);
  const written = text.includes('{}') ? undefined : from.children.get(text);
  const found = written && resourceAt(written, rest);
  if (found) return found;
  const fitting = [...from.children].filter(([key]) => fits(text, key));
  for (const [, child] of fitting.sort(([a], [b]) => b.length - a.length)) {
    const below = resourceAt(child, rest);
    if (below) return below;
  }
  return undefined;
}

/** An operation's path, with `segments` for its first ones. The variables in any further ones are left. */
export function pathFor({ path }: Operation, segments: readonly string[]): string {
  const { written, ending } = partsOfPath(path);
  return written.reduce((start, segment, at) => `${start}/${segments[at] ?? segment}`, '') + ending;
}

// Every row of a list asks.
const partsOfPath = memoize((path: string) => ({
  written: segmentsIn(path),
  ending: /(?:\.json)?\/?$/.exec(path)?.[0] ?? '',
}));

export function isVariable({ segment }: ApiResource): boolean {
  return segment.includes('{');
}

/** The resource whose last segment is the key of one of a list's rows. */
export function itemOf(list: ApiResource): ApiResource | undefined {
  return isVariable(list) ? undefined : list.children.get('{}');
}

/** The resources from the first segment down to this one. */
export function lineOf(resource: ApiResource): ApiResource[] {
  return resource.parent ? [...lineOf(resource.parent), resource] : [];
}

export function* resourcesBelow(resource: ApiResource): Generator<ApiResource> {
  for (const child of resource.children.values()) {
    yield child;
    yield* resourcesBelow(child);
  }
}

function newResource(segment: string, parent: ApiResource | undefined): ApiResource {
  return { segment, parent, children: new Map(), operations: new Map() };
}

function isPlainPath(path: string): boolean {
  return path.startsWith('/') && !/[?#\\]|\/\/|\/(?:\.|%2e){1,2}(?:\/|$)/i.test(path);
}

/** Only the text before the first variable and after the last is compared. */
function fits(text: string, key: string): boolean {
  const [start = '', ...others] = key.split('{}');
  const end = others.at(-1);
  if (end === undefined) return false;
  return text.length > start.length + end.length && text.startsWith(start) && text.endsWith(end);
}
