// What the syntax tree of an address says, and how it is made to print pieces in the place of HTML.
import { childrenOf, mistake, type Node, type NodeList } from './tree.js';

/** Filters that no template can spell. They take each piece. */
export const WRITE = { text: 'address text', value: 'address value' } as const;
/** `$model` as an ordinary variable. */
export const WHOLE_MODEL = 'the model';

// Their output would be printed again as one value.
const REFUSED = /^(?:Macro|Caller|Capture|Include|Import|FromImport|Extends|Block|Slot)$/;
// Each `if` doubles them.
const MAX_OUTLINES = 256;

function* nodesIn(node: Node): Iterable<Node> {
  yield node;
  for (const child of childrenOf(node)) yield* nodesIn(child);
}

/** The variables that it reads and does not set. */
export function freeNames(root: NodeList): string[] {
  const nodes = [...nodesIn(root)];
  const labels = new Set(nodes.flatMap(labelsOf));
  const namesAmong = (some: readonly Node[]): string[] =>
    some.flatMap((node) => (node.typename === 'Symbol' && !labels.has(node) ? node.value : []));
  const bound = nodes.flatMap((node) => ('arr' in node ? namesAmong([...nodesIn(node.name)]) : []));
  const free = new Set<string>();
  for (const child of root.children) {
    for (const name of namesAmong([...nodesIn(child)]))
      if (name !== 'loop' && !bound.includes(name)) free.add(name);
    // Only now, since `{% set page = page or 1 %}` reads what it sets.
    if (child.typename === 'Set')
      bound.push(...child.targets.flatMap((each) => (each.typename === 'Symbol' ? each.value : [])));
  }
  return [...free];
}

/** The symbols right below a node that name something other than a variable to be read. */
function labelsOf(node: Node): readonly Node[] {
  if (node.typename === 'Filter') return [node.name];
  if (node.typename === 'Pair') return [node.key];
  if (node.typename === 'Is') return [node.right.typename === 'FunCall' ? node.right.name : node.right];
  return node.typename === 'Set' ? node.targets : [];
}

/** Each of `starts` with what `node` may write after it, as far as the query. A value is `\0`. */
export function outlinesAfter(starts: readonly string[], node: Node | null): readonly string[] {
  const either = (...choices: (Node | null)[]): string[] =>
    [...new Set(choices.flatMap((choice) => outlinesAfter(starts, choice)))].slice(0, MAX_OUTLINES);
  const add = (before: readonly string[], text: string): string[] =>
    before.map((start) => (start + text).replace(/(?<=[?#]).*/s, ''));
  switch (node?.typename) {
    case 'Root':
    case 'NodeList':
      return node.children.reduce(outlinesAfter, starts);
    case 'Output':
      return add(
        starts,
        node.children.map((each) => (each.typename === 'TemplateData' ? each.value : '\0')).join(''),
      );
    case 'If':
    case 'For':
      return either(node.body, node.else_);
    case 'Switch':
      return either(...node.cases.map(({ body }) => body), node.default);
    default:
      return starts;
  }
}

/** Hands all output to the filters of `WRITE`. Throws for a tag that has no place in an address. */
export function divertOutput(root: NodeList): void {
  for (const node of Array.from(nodesIn(root))) {
    if (REFUSED.test(node.typename))
      throw mistake(node, 'an address may use only if, for, switch and set with =');
    if (node.typename === 'Symbol' && node.value === '$model') Object.assign(node, { value: WHOLE_MODEL });
    if (node.typename === 'Output') Object.assign(node, { children: node.children.map(diverted) });
  }
}

function diverted(node: Node): Node {
  const at = { lineno: node.lineno, colno: node.colno };
  const isText = node.typename === 'TemplateData';
  const piece: Node = isText ? { ...at, typename: 'Literal', value: node.value } : unencoded(node);
  return {
    ...at,
    typename: 'Filter',
    name: { ...at, typename: 'Symbol', value: isText ? WRITE.text : WRITE.value },
    args: { ...at, typename: 'NodeList', children: [piece] },
  };
}

/** Every value is encoded, and one with `urlencode` is not meant to be encoded twice. */
function unencoded(node: Node): Node {
  return node.typename === 'Filter' && node.name.value === 'urlencode'
    ? (node.args.children[0] ?? node)
    : node;
}
