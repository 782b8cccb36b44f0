import { asFailure, Failure } from '../failure.js';
import { entriesOf, isObject, type Json, type JsonObject, member, stringifyJson } from '../formats/json.js';
import { isNunjucks, variablesOf } from '../formats/uri-template.js';
import { type NodeMembers, nodeSchema } from './node-schema.js';
import { parseTransform, type Transform } from './transform.js';

export interface Source {
  readonly address: string;
  readonly timeoutMs: number | undefined;
}

/** One node of a view. It has a `template`, a `reference`, a `source` whose reply names the view, or a `problem`. */
export interface ViewNode {
  /** The keys that lead to it in its document. */
  readonly at: readonly (string | number)[];
  readonly template?: string;
  readonly integrity?: string;
  readonly transform?: Transform;
  readonly slots: ReadonlyMap<string, readonly ViewNode[]>;
  readonly reference?: string;
  readonly source?: Source;
  readonly fallback?: ViewNode;
  readonly load?: NodeMembers['x-load'];
  readonly refresh?: number;
  /** Why it is invalid. That fails its own slot and no other (VDP section 9.3). */
  readonly problem?: Failure;
}

export interface Descriptor {
  /** What its identifiers resolve against. */
  readonly base: string;
  /** Where it came from. */
  readonly url: string;
  /** A single view is named `default`. */
  readonly views: ReadonlyMap<string, ViewNode>;
  readonly isMultiView: boolean;
}

type Path = ViewNode['at'];

interface Parsing {
  readonly url: string;
  readonly maxNodes: number;
  nodes: number;
}

const NO_SLOTS: ViewNode['slots'] = new Map();

/** Reads a descriptor of VDP 0.1 or 0.2. It never throws: what is invalid becomes a node with a `problem`. */
export function parseDescriptor(json: Json, url: string, base: string, maxNodes: number): Descriptor {
  const parsing: Parsing = { url, maxNodes, nodes: 0 };
  const views = member(json, 'views');
  const single = (node: ViewNode): Descriptor => ({
    base,
    url,
    views: new Map([['default', node]]),
    isMultiView: false,
  });
  if (views === undefined || !isObject(json)) return single(parseNode(json, [], parsing, true));
  const stray = Object.keys(json).find((key) => key !== 'views' && !key.startsWith('x-'));
  if (stray !== undefined || !isObject(views) || Object.keys(views).length === 0) {
    const wrong = isObject(views) ? 'views must name at least one view' : notAnObject('views', views);
    const problem = `Invalid descriptor: ${stray === undefined ? wrong : `${stray} is not allowed beside views`}`;
    return single({ at: [], slots: NO_SLOTS, problem: new Failure('descriptor', problem, { url }) });
  }
  const named = entriesOf(views)
    .slice(0, maxNodes)
    .map(([name, view]) => [name, parseNode(view, ['views', name], parsing, true)] as const);
  return { base, url, views: new Map(named), isMultiView: true };
}

/** The view called `name`, else the default one, else the first (VDP section 3.4). */
export function selectView({ views }: Descriptor, name = 'default'): ViewNode {
  return views.get(name) ?? views.get('default') ?? (views.values().next().value as ViewNode);
}

/** A node, its fallbacks and everything in its slots. */
export function* nodesOf(node: ViewNode): Iterable<ViewNode> {
  yield node;
  if (node.fallback) yield* nodesOf(node.fallback);
  for (const children of node.slots.values()) for (const child of children) yield* nodesOf(child);
}

export function tooManyNodes(maxNodes: number, url?: string): Failure {
  return new Failure('limit', `The view has more nodes than limits.nodes (${maxNodes})`, { url });
}

function parseNode(json: Json, at: Path, parsing: Parsing, isRoot = false): ViewNode {
  if (++parsing.nodes > parsing.maxNodes) {
    return { at, slots: NO_SLOTS, problem: tooManyNodes(parsing.maxNodes, parsing.url) };
  }
  const written = member(json, 'x-fallback');
  const fallback = written === undefined ? undefined : parseNode(written, [...at, 'x-fallback'], parsing);
  try {
    if (!isObject(json)) throw new Error(whyNoDescriptor(json, at));
    const members = checkMembers(json, isRoot);
    const source = members['x-source'];
    // Only the engine can tell whether the other form is sound.
    if (source !== undefined && !isNunjucks(source)) variablesOf(source);
    return {
      at,
      template: members.template,
      integrity: members.integrity,
      transform: json.transform === undefined ? undefined : parseTransform(json.transform),
      slots: json.slots === undefined ? NO_SLOTS : parseSlots(json.slots, at, parsing),
      reference: members.descriptor,
      source: source === undefined ? undefined : { address: source, timeoutMs: members['x-timeout'] },
      fallback,
      load: members['x-load'],
      refresh: members['x-refresh'],
    };
  } catch (error) {
    const message = `Invalid descriptor${at.length > 0 ? ` at ${at.join('.')}` : ''}: ${asFailure(error, 'descriptor').message}`;
    const problem = new Failure('descriptor', message, { url: parsing.url });
    // Data that was meant to be transformed must not be shown raw, even when the transform is what is wrong.
    const transform = member(json, 'transform') === undefined ? undefined : () => null;
    return { at, slots: NO_SLOTS, fallback, problem, transform };
  }
}

function whyNoDescriptor(json: Json, at: Path): string {
  if (typeof json === 'string') return `${notAnObject('a descriptor', json)}; write { "template": … }`;
  if (!Array.isArray(json)) return notAnObject('a descriptor', json);
  if (typeof at.at(-1) === 'number') return "a slot's list must not hold another list";
  return at.at(-2) === 'slots' && json.length === 0
    ? "a slot's list must not be empty; leave the slot out for its default content"
    : 'only a slot may have a list of descriptors';
}

function notAnObject(what: string, json: Json): string {
  const found = typeof json === 'string' ? 'text' : Array.isArray(json) ? 'a list' : stringifyJson(json);
  return `${what} must be an object, not ${found}`;
}

function checkMembers(json: JsonObject, isRoot: boolean): NodeMembers {
  const own = Object.keys(json).filter((key) => !key.startsWith('x-'));
  const unknown = own.find((key) => !Object.hasOwn(nodeSchema.shape, key));
  if (unknown === 'views') throw new Error('views may stand only at the top of a descriptor');
  if (unknown !== undefined) throw new Error(`unknown member "${unknown}"`);
  const { data, error } = nodeSchema.safeParse(json);
  if (!data)
    throw new Error(error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; '));
  if (data.descriptor !== undefined) {
    if (isRoot) throw new Error('only a slot may be a descriptor reference');
    if (own.length > 1)
      throw new Error(`a descriptor reference may have no other member, but has ${own.join(', ')}`);
  } else if (data.template === undefined && (own.length > 0 || data['x-source'] === undefined)) {
    const why = data['x-source'] === undefined ? '' : `, which ${own.join(' and ')} cannot do without`;
    throw new Error(`template is missing${why}`);
  }
  return data;
}

function parseSlots(slots: Json, at: Path, parsing: Parsing): ViewNode['slots'] {
  if (!isObject(slots)) throw new Error(notAnObject('slots', slots));
  // One more than the limit is enough to report it.
  const enough = (): number => Math.max(1, parsing.maxNodes - parsing.nodes + 1);
  const parsed = new Map<string, ViewNode[]>();
  for (const [name, value] of entriesOf(slots).slice(0, enough())) {
    const here = [...at, 'slots', name];
    const isList = Array.isArray(value) && value.length > 0;
    parsed.set(
      name,
      isList
        ? value.slice(0, enough()).map((element, index) => parseNode(element, [...here, index], parsing))
        : [parseNode(value, here, parsing)],
    );
  }
  return parsed;
}
