import { childrenOf, type Node } from '../syntax/tree.js';

interface Traits {
  /** The number of nodes, which is what one pass over them is charged. */
  readonly steps: number;
  /** Something in it sets variables or may look them up by name, so they have to be in a frame. */
  readonly usesFrame: boolean;
  readonly calls: boolean;
  readonly hasCallBlock: boolean;
  readonly setsLoop: boolean;
}

const LOOP_MEMBERS = new Map<unknown, (index: string, length: string) => string>([
  ['index', (index) => `(${index}+1)`],
  ['index0', (index) => index],
  ['revindex', (index, length) => `(${length}-${index})`],
  ['revindex0', (index, length) => `(${length}-${index}-1)`],
  ['first', (index) => `(${index}===0)`],
  ['last', (index, length) => `(${index}===${length}-1)`],
  ['length', (_, length) => length],
]);

const FRAME_USERS = new Set(['Set', 'Include', 'Import', 'FromImport', 'Macro', 'Caller', 'Block']);

const isLoop = (node: Node): boolean => node.typename === 'Symbol' && node.value === 'loop';

/** The member's code, if `node` is `loop.index` or one of its kin. */
export function loopMemberOf(node: Node): ((index: string, length: string) => string) | undefined {
  const isMember = node.typename === 'LookupVal' && isLoop(node.target) && node.val.typename === 'Literal';
  return isMember ? LOOP_MEMBERS.get(node.val.value) : undefined;
}

const known = new WeakMap<Node, Traits>();

export function traitsOf(node: Node): Traits {
  const cached = known.get(node);
  if (cached) return cached;
  const children = loopMemberOf(node) ? [] : childrenOf(node).map(traitsOf);
  const traits = {
    steps: children.reduce((steps, child) => steps + child.steps, 1),
    usesFrame: FRAME_USERS.has(node.typename) || isLoop(node) || children.some((child) => child.usesFrame),
    calls: node.typename === 'FunCall' || children.some((child) => child.calls),
    hasCallBlock: node.typename === 'Caller' || children.some((child) => child.hasCallBlock),
    setsLoop:
      (node.typename === 'Set' && node.targets.some(isLoop)) || children.some((child) => child.setsLoop),
  };
  known.set(node, traits);
  return traits;
}
