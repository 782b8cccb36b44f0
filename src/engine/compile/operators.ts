import { joinCode, looksLikeCode } from '../print/joined.js';
import * as runtime from '../runtime/operators.js';
import type { Callable } from '../runtime/run.js';
import type { Node } from '../syntax/tree.js';
import { regroup, regroupDivision, type Grouped } from './precedence.js';
import type { Program } from './program.js';

type Compile = (node: Node) => string;

// Comparing text with a literal this short is paid for by its place in the template.
const SHORT_WORD = 32;

const FUNCTIONS: Readonly<Record<string, Callable>> = {
  '+': runtime.add,
  '~': runtime.concatenate,
  '-': runtime.subtract,
  '*': runtime.multiply,
  '/': runtime.divide,
  '%': runtime.remainder,
};

function prefixed(prefix: string, code: string, program: Program): string {
  if (prefix === '!') return `(!${code})`;
  return program.invoke(prefix === '-' ? runtime.negate : runtime.numeric, code);
}

function emit(grouped: Grouped, program: Program, compile: Compile): string {
  if ('node' in grouped) {
    return grouped.prefixes.reduceRight(
      (code, prefix) => prefixed(prefix, code, program),
      compile(grouped.node),
    );
  }
  const { operator } = grouped;
  const left = emit(grouped.left, program, compile);
  const right = emit(grouped.right, program, compile);
  const operation = FUNCTIONS[operator];
  if (operation) return program.invoke(operation, left, right);
  if (operator === '==' || operator === '!=') {
    const isWord = (stringOf(grouped.right)?.length ?? Infinity) <= SHORT_WORD;
    const equal = isWord
      ? `(typeof(t=${left})==="string"?t===${right}:${program.invoke(runtime.looselyEqual, 't', right)})`
      : program.invoke(runtime.looselyEqual, left, right);
    return operator === '==' ? equal : `(!${equal})`;
  }
  if (operator === '||' || operator === '&&') return `(${left}${operator}${right})`;
  // What is left is a comparison: `regroup` yields no operator that is not in its table.
  const operand = operator.endsWith('==') ? runtime.compared : runtime.ordered;
  return `(${program.invoke(operand, left)}${operator}${program.invoke(operand, right)})`;
}

/** The operands of `a ~ b + c`, from the left. */
function joinedParts(grouped: Grouped): Grouped[] {
  const parts: Grouped[] = [];
  let rest = grouped;
  for (; !('node' in rest) && (rest.operator === '~' || rest.operator === '+'); rest = rest.left)
    parts.push(rest.right);
  return [rest, ...parts.toReversed()];
}

function stringOf(part: Grouped): string | undefined {
  if (!('node' in part) || part.prefixes.length > 0 || part.node.typename !== 'Literal') return undefined;
  return typeof part.node.value === 'string' ? part.node.value : undefined;
}

/** An expression made of operators. `compile` is called for each operand. */
export function operators(node: Node, program: Program, compile: Compile): string {
  const grouped = regroup(node);
  const parts = joinedParts(grouped);
  const strings = parts.map(stringOf);
  if (!looksLikeCode(strings)) return emit(grouped, program, compile);
  const isOwn = program.link(strings.map((text) => text !== undefined));
  return program.invoke(joinCode, isOwn, `[${parts.map((part) => emit(part, program, compile)).join(',')}]`);
}

export function floorDivision(left: Node, right: Node, program: Program, compile: Compile): string {
  const grouped = regroupDivision(left, right);
  if ('node' in grouped || grouped.operator !== '/') {
    return program.invoke(runtime.floorDivide, emit(grouped, program, compile), '1');
  }
  return program.invoke(
    runtime.floorDivide,
    emit(grouped.left, program, compile),
    emit(grouped.right, program, compile),
  );
}
