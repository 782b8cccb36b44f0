import { messageOf } from '../../failure.js';
import type { FilterEntry } from '../filters/catalogue.js';
import { tests } from '../filters/tests.js';
import { SafeString } from '../nunjucks.js';
import { ITEM_BYTES, OBJECT_BYTES } from '../runtime/budget.js';
import { KEYWORDS } from '../runtime/keywords.js';
import { asFunction, callee, readMember } from '../runtime/members.js';
import { contains, power } from '../runtime/operators.js';
import { parsingSize, Pattern } from '../runtime/pattern.js';
import type { Callable } from '../runtime/run.js';
import { mistake } from '../syntax/tree.js';
import type { FunctionCall, Dict, FilterCall, Literal, MemberLookup, Node, Test } from '../syntax/tree.js';
import { macro } from './functions.js';
import { floorDivision, operators } from './operators.js';
import { positionOf, type Program } from './program.js';
import type { Scope } from './scope.js';
import { loopMemberOf } from './traits.js';

// Characters and instructions in all the regular expressions of one template.
const MAX_PATTERN_SIZE = 20_000;

export function expression(node: Node, scope: Scope): string {
  const { program } = scope;
  const compile = (child: Node): string => expression(child, scope);
  switch (node.typename) {
    case 'Literal':
      return literal(node, program);
    case 'Symbol':
      return scope.resolve(node.value) ?? `context.lookup(frame,${JSON.stringify(node.value)})`;
    case 'Group':
      if (node.children.length === 0) throw mistake(node, 'expected an expression between the parentheses');
      return `(${node.children.map(compile).join(',')})`;
    case 'Array':
      return `run.own([${node.children.map(compile).join(',')}])`;
    case 'Dict':
    case 'KeywordArgs':
      return dict(node, scope);
    case 'LookupVal':
      return lookup(node, scope);
    case 'FunCall':
      return functionCall(node, scope);
    case 'Filter':
      return filterCall(node, scope);
    case 'Is':
      return test(node, scope);
    case 'InlineIf':
      return `(${compile(node.cond)}?${compile(node.body)}:${node.else_ ? compile(node.else_) : '""'})`;
    case 'In':
      return program.invoke(contains, compile(node.left), program.thenBlame(compile(node.right), node));
    case 'Pow':
      return program.invoke(power, compile(node.left), compile(node.right));
    case 'FloorDiv':
      return floorDivision(node.left, node.right, program, compile);
    case 'Capture':
      return program.traced(scope.capture(node.body));
    case 'Caller':
      return macro(node, scope, expression);
    default:
      return operators(node, program, (operand) => {
        if (operand === node) throw mistake(node, 'expected an expression');
        return compile(operand);
      });
  }
}

function countPattern(program: Program, size: number): void {
  program.patternSize += size;
  if (program.patternSize > MAX_PATTERN_SIZE)
    throw new Error('the regular expressions of this template are too large');
}

function literal(node: Literal, program: Program): string {
  const { value } = node;
  if (typeof value === 'string') program.literals.add(value);
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return program.link(value);
  if (!(value instanceof RegExp)) return `(${value})`;
  try {
    countPattern(program, parsingSize(value));
    const pattern = new Pattern(value);
    countPattern(program, pattern.size);
    return program.link(pattern);
  } catch (error) {
    throw mistake(node, messageOf(error));
  }
}

function dict(node: Dict, scope: Scope): string {
  const members = node.children.map(({ key, value }) => {
    const name = key.typename === 'Symbol' || key.typename === 'Literal' ? key.value : undefined;
    if (typeof name !== 'string') throw mistake(key, 'a key must be a name or a string');
    // Only a computed `__proto__` is a member like any other.
    const written = name === '__proto__' ? '["__proto__"]' : JSON.stringify(name);
    return `${written}:${expression(value, scope)}`;
  });
  if (node.typename === 'KeywordArgs') return `{${members.join(',')},[${scope.program.link(KEYWORDS)}]:true}`;
  return `(run.spend(${OBJECT_BYTES + members.length * ITEM_BYTES}),{${members.join(',')}})`;
}

function lookup(node: MemberLookup, scope: Scope): string {
  const { program, loop } = scope;
  const loopMember = loopMemberOf(node);
  if (loopMember && loop && !scope.resolve('loop')) return loopMember(loop.index, loop.length);

  const target = expression(node.target, scope);
  const key = expression(node.val, scope);
  const name = node.val.typename === 'Literal' ? node.val.value : undefined;
  if (name === 'length')
    return `(${program.link(Array.isArray)}(t=${target})?t.length:${program.invoke(readMember, 't', key)})`;
  if (typeof name !== 'string' || name in Object.prototype) return program.invoke(readMember, target, key);
  // A plain object inherits nothing of this name, so it can be read directly, with an inline cache of its own.
  return `((t=${target})?.constructor===${program.link(Object)}?t[${key}]:${program.invoke(readMember, 't', key)})`;
}

function describe(node: Node): string {
  if (node.typename === 'Symbol' || node.typename === 'Literal') return String(node.value);
  return node.typename === 'LookupVal' ? `${describe(node.target)}.${describe(node.val)}` : '(…)';
}

/** `isInText` says that its result is printed at once, where it needs no more escaping. */
export function functionCall(node: FunctionCall, scope: Scope, isInText = false): string {
  const { program, unit } = scope;
  const { name } = node;
  if (unit.inherited && name.typename === 'Symbol' && name.value === 'super') {
    return `(new ${program.link(SafeString)}(${(unit.inherited.id ??= program.newId())}))`;
  }
  const target =
    name.typename === 'LookupVal'
      ? program.invoke(callee, expression(name.target, scope), expression(name.val, scope))
      : expression(name, scope);
  const operands = [
    `${program.link(asFunction)}(${target})`,
    ...node.args.children.map((arg) => expression(arg, scope)),
  ];
  const last = program.thenBlame(operands.pop() ?? '', node, `Calling ${describe(name)}()`);
  const [called, ...args] = [...operands, isInText ? `(t=${last},run.callsInText=true,t)` : last];
  const code = `${called}(${args.join(',')})`;
  return isInText ? `(t=${code},run.callsInText=false,t)` : code;
}

/** A filter or test. One that does not exist fails only if it is reached, as in Nunjucks. */
function named(
  kind: 'filter' | 'test',
  name: string,
  found: Pick<FilterEntry, 'apply' | 'applyTraced'> | undefined,
  node: Node,
  args: Node[],
  scope: Scope,
): string {
  const { program } = scope;
  if (!found) program.unknownNames.push({ name, kind, ...positionOf(node) });
  const unknown: Callable = () => {
    throw new Error(`there is no ${kind} of this name`);
  };
  const action = `${kind === 'filter' ? 'Filter' : 'Test'} "${name}"`;
  const codes = args.map((arg) => expression(arg, scope));
  codes.push(program.thenBlame(codes.pop() ?? 'undefined', node, action));
  if (!found?.applyTraced) return program.invoke(found?.apply ?? unknown, ...codes);
  const choice = `run.origins.isEmpty?${program.link(found.apply)}:${program.link(found.applyTraced)}`;
  return `(t=${codes[0]},(${choice})(${['run', 't', ...codes.slice(1)].join(',')}))`;
}

function filterCall(node: FilterCall, scope: Scope): string {
  const filter = scope.program.filters.get(node.name.value);
  filter?.prepare?.();
  if (filter?.volatile) scope.program.volatile = true;
  return named('filter', node.name.value, filter, node, node.args.children, scope);
}

function test({ left, right }: Test, scope: Scope): string {
  const [subject, args] = right.typename === 'FunCall' ? [right.name, right.args.children] : [right, []];
  if (subject.typename !== 'Symbol' && subject.typename !== 'Literal')
    throw mistake(right, 'expected the name of a test');
  const name = String(subject.value);
  const apply = tests.get(name);
  return named('test', name, apply && { apply }, subject, [left, ...args], scope);
}
