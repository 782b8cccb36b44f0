// JavaScript's operators, as Nunjucks uses them, but metered and exact on big integers.
import { SafeString } from '../nunjucks.js';
import type { Run } from './run.js';
import { isReference, kindOf, toNumber, toPrimitive, toText, type Primitive } from './values.js';

// Exact arithmetic ends where doubles do, so that squaring in a loop stays cheap.
const HUGE = 2n ** 1024n;
const INTEGER = /^\s*[+-]?\d+\s*$/;

function narrow(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) || !Number.isFinite(number) ? number : value;
}

function isExact(value: Primitive): value is number | bigint {
  return typeof value === 'bigint' ? value < HUGE && value > -HUGE : Number.isSafeInteger(value);
}

function arithmetic(
  approximate: (a: number, b: number) => number,
  exact: (a: bigint, b: bigint) => bigint | undefined,
): (run: Run, left: unknown, right: unknown) => number | bigint {
  return (run, left, right) => {
    if (typeof left === 'number' && typeof right === 'number') return approximate(left, right);
    const a = toPrimitive(run, left);
    const b = toPrimitive(run, right);
    const isBig = (typeof a === 'bigint' || typeof b === 'bigint') && isExact(a) && isExact(b);
    const result = isBig ? exact(BigInt(a), BigInt(b)) : undefined;
    return result === undefined ? approximate(Number(a), Number(b)) : narrow(result);
  };
}

const sum = arithmetic(
  (a, b) => a + b,
  (a, b) => a + b,
);
export const subtract = arithmetic(
  (a, b) => a - b,
  (a, b) => a - b,
);
export const multiply = arithmetic(
  (a, b) => a * b,
  (a, b) => a * b,
);
export const divide = arithmetic(
  (a, b) => a / b,
  (a, b) => (b !== 0n && a % b === 0n ? a / b : undefined),
);
export const floorDivide = arithmetic(
  (a, b) => Math.floor(a / b),
  (a, b) => (b === 0n ? undefined : a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n)),
);
export const remainder = arithmetic(
  (a, b) => a % b,
  (a, b) => (b === 0n ? undefined : a % b),
);
export const power = arithmetic(Math.pow, () => undefined);

export function negate(run: Run, value: unknown): number | bigint {
  return typeof value === 'bigint' ? subtract(run, 0, value) : -toNumber(run, value);
}

export function numeric(run: Run, value: unknown): number | bigint {
  return typeof value === 'bigint' ? value : toNumber(run, value);
}

// Joining does not read its operands, so it does not count the time to.
function unread(run: Run, value: unknown): string {
  return typeof value === 'string' ? value : value instanceof SafeString ? value.val : toText(run, value);
}

export function concatenate(run: Run, left: unknown, right: unknown): string {
  const a = unread(run, left);
  const b = unread(run, right);
  run.join(a.length, b.length);
  return a + b;
}

export function add(run: Run, left: unknown, right: unknown): unknown {
  if (typeof left === 'number' && typeof right === 'number') return left + right;
  const joins =
    typeof left === 'string' || typeof right === 'string' || isReference(left) || isReference(right);
  return joins ? concatenate(run, left, right) : sum(run, left, right);
}

/** An operand of `==` or `<`. Beside a big integer, JavaScript would parse text of digits, which is slow. */
function coerced(run: Run, value: unknown): Primitive {
  const primitive = toPrimitive(run, value);
  if (typeof primitive === 'string' && primitive.length > 1000 && INTEGER.test(primitive))
    run.afford(primitive.length * 10, 'Comparing these digits');
  return primitive;
}

/** An operand of `<` and its kin. */
export function ordered(run: Run, value: unknown): number {
  // JavaScript orders any two primitives; the type only keeps the compiler content.
  return typeof value === 'number' ? value : (coerced(run, value) as number);
}

/** An operand of `===`. */
export function compared(run: Run, value: unknown): unknown {
  if (typeof value === 'string') run.read(value.length);
  return value;
}

export function looselyEqual(run: Run, left: unknown, right: unknown): boolean {
  if (isReference(left) && isReference(right)) return left === right;
  if (left === null || left === undefined) return right === null || right === undefined;
  if (right === null || right === undefined) return false;
  // oxlint-disable-next-line eqeqeq -- `==` in a template is JavaScript's
  return coerced(run, left) == coerced(run, right);
}

/** Pays for comparing `wanted` with every item of a list. */
export function affordLookup(run: Run, list: readonly unknown[], wanted: unknown): void {
  run.read(list.length);
  if (typeof wanted !== 'string' || wanted.length < 64) return;
  for (const item of list)
    if (typeof item === 'string' && item.length === wanted.length) {
      run.read(item.length);
      // Comparing makes both strings flat, here where the heap is watched.
      if (item === wanted) return;
    }
}

/** Pays for looking for `part` in `text`, which at worst compares all of it at every position. */
export function affordSearch(run: Run, text: string, part: string): void {
  const positions = Math.max(text.length - part.length, 0);
  run.afford((positions * part.length) / 64, 'Searching this text');
}

export function contains(run: Run, item: unknown, container: unknown): boolean {
  if (Array.isArray(container)) {
    affordLookup(run, container, item);
    return container.indexOf(item) !== -1;
  }
  const key = toText(run, item);
  if (typeof container === 'string') {
    affordSearch(run, toText(run, container), key);
    return container.includes(key);
  }
  if (typeof container === 'object' && container !== null) return Object.hasOwn(container, key);
  throw new TypeError(`"in" needs a list, text or an object, got ${kindOf(container)}`);
}
