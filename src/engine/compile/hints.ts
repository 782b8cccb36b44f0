// What an expression's form tells of its value.
import { SEPARATOR, type Hint } from '../print/origins.js';
import type { Node } from '../syntax/tree.js';
import type { Program } from './program.js';

/** The parts of `node` that its value may be. `null` is the missing `else` of a condition. */
function outcomesOf(node: Node | null): (Node | null)[] {
  switch (node?.typename) {
    case 'InlineIf':
      return [node.body, node.else_].flatMap(outcomesOf);
    case 'Or':
      return [node.left, node.right].flatMap(outcomesOf);
    case 'Group':
      return outcomesOf(node.children.at(-1) ?? null);
    case 'Filter':
      return /^(?:d|default)$/.test(node.name.value)
        ? node.args.children.slice(0, 2).flatMap(outcomesOf)
        : [node];
    default:
      return [node];
  }
}

/** `node`, then what each of its filters was applied to. */
function chainOf(node: Node | undefined): Node[] {
  if (!node) return [];
  return node.typename === 'Filter' ? [node, ...chainOf(node.args.children[0])] : [node];
}

const isFilter = (node: Node, name: string): boolean =>
  node.typename === 'Filter' && node.name.value === name;

const textOf = (node: Node | null): string | undefined =>
  !node ? '' : node.typename === 'Literal' && typeof node.value === 'string' ? node.value : undefined;

/** Whether it is percent-encoded by the template, or starts a parameter of its own as `"&page=" ~ n` does. */
function isQueryPiece(node: Node): boolean {
  if (node.typename === 'Concat' || node.typename === 'Add')
    return (
      textOf(node.left)?.startsWith('&') ?? (node.left.typename === node.typename && isQueryPiece(node.left))
    );
  return chainOf(node).some((link) => isFilter(link, 'urlencode'));
}

/** The texts that `node` chooses between, if it only chooses between texts that are written out. */
export function literalChoices(node: Node | null): string[] | undefined {
  if (node?.typename === 'Group' && node.children.length === 1)
    return literalChoices(node.children[0] ?? null);
  if (node?.typename === 'InlineIf') {
    const [then, otherwise] = [literalChoices(node.body), literalChoices(node.else_)];
    return then && otherwise && [...then, ...otherwise];
  }
  const text = textOf(node);
  return text === undefined ? undefined : [text];
}

/** Whether it is a joiner or a choice, such as `"&" if query else "?"`, of punctuation that is written out. */
export function isSeparator(node: Node): boolean {
  const isJoiner =
    node.typename === 'FunCall' && node.name.typename === 'Symbol' && node.name.value === 'joiner';
  const choices = literalChoices(isJoiner ? (node.args.children[0] ?? null) : node);
  return choices?.every((text) => SEPARATOR.test(text)) ?? false;
}

/** Whether it spells a query's spaces itself, as `replace(" ", "+")` and `join("+")` do. */
function addsPlus(node: Node): boolean {
  const isCall = node.typename === 'Filter' || node.typename === 'FunCall';
  return isCall && textOf(node.args.children.at(-1) ?? null) === '+';
}

export function hintFor(
  node: Node,
  { captures, separators }: Pick<Program, 'captures' | 'separators'>,
): Hint {
  if (literalChoices(node)) return 'authored';
  const name = node.typename === 'FunCall' ? node.name : node;
  if (name.typename === 'Symbol' && separators.has(name.value) && !captures.has(name.value))
    return 'separator';
  const outcomes = outcomesOf(node).filter((outcome): outcome is Node => textOf(outcome) !== '');
  const isCapture = (link: Node): boolean =>
    link.typename === 'Capture' || (link.typename === 'Symbol' && captures.has(link.value));
  // `m() | upper` is plain text too, and still has the macro's values in it.
  const isFilteredCall = (chain: Node[]): boolean =>
    chain.at(-1)?.typename === 'FunCall' &&
    chain.some((link) => isFilter(link, 'upper') || isFilter(link, 'lower'));
  if (outcomes.every(isQueryPiece)) return 'encoded';
  if (outcomes.map(chainOf).some((chain) => chain.some(isCapture) || isFilteredCall(chain)))
    return 'captured';
  if (chainOf(node).some(addsPlus)) return 'spaced';
  return outcomes.some((outcome) => /^(?:\[\]|\{\})$/.test(textOf(outcome) ?? '')) ? 'defaulted' : undefined;
}
