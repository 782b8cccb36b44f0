// A template that only sets names to values that are written out, as `viewgate/words.njk` does.
import { ITEM_BYTES } from '../runtime/budget.js';
import { childrenOf, nameOf, type Node, type NodeList } from '../syntax/tree.js';
import { expression } from './expressions.js';
import { metered } from './functions.js';
import type { Scope } from './scope.js';

function isWrittenOut(node: Node): boolean {
  if (node.typename === 'Literal') return !(node.value instanceof RegExp);
  if (node.typename === 'Pair') return isWrittenOut(node.value);
  return (node.typename === 'Dict' || node.typename === 'Array') && childrenOf(node).every(isWrittenOut);
}

/**
 * A function that gives such a template's exports as one object literal, which is far quicker than running it.
 * Each import still gets objects of its own. For any other template it is `undefined`.
 */
export function constantsFunction(root: NodeList, scope: Scope): string {
  const values = new Map<string, Node>();
  for (const node of root.children) {
    if (node.typename === 'Output' && node.children.every(({ typename }) => typename === 'TemplateData'))
      continue;
    if (node.typename !== 'Set' || !node.value || !isWrittenOut(node.value)) return 'undefined';
    // Several names would share one list.
    if (node.targets.length > 1) return 'undefined';
    for (const name of node.targets.map(nameOf)) if (!name.startsWith('_')) values.set(name, node.value);
  }
  if (values.size === 0) return 'undefined';
  const members = Array.from(
    values,
    ([name, value]) => `${JSON.stringify(name)}:${expression(value, scope)}`,
  );
  const code = `run.spend(${members.length * ITEM_BYTES});const exports={${members.join(',')}};`;
  return `(function(run){${metered(root, scope, code, 'exports')}})`;
}
