import type { ContextNames } from '../types.js';
import { childrenOf, type Node } from './tree.js';

const isContext = (node: Node): boolean => node.typename === 'Symbol' && node.value === '$context';

/** What a template may read of `$context`. */
export function contextNamesIn(root: Node): ContextNames {
  const names = new Set<string>();
  const nodes = [root];
  for (const node of nodes) {
    if (isContext(node)) return 'all';
    if (node.typename === 'LookupVal' && isContext(node.target) && node.val.typename === 'Literal')
      names.add(String(node.val.value));
    else for (const child of childrenOf(node)) nodes.push(child);
  }
  return [...names];
}
