import { stockTests } from '../nunjucks.js';
import { compared, ordered, remainder } from '../runtime/operators.js';
import type { Callable, Run } from '../runtime/run.js';
import { isText, kindOf, toText } from '../runtime/values.js';

/** Nunjucks' own tests of these names, with their arguments prepared by `prepare`. */
function stock(names: string, prepare: (run: Run, value: unknown) => unknown): [string, Callable][] {
  return Object.entries(stockTests)
    .filter(([name]) => names.split(' ').includes(name))
    .map(([name, test]) => [name, (run, value, other) => test(prepare(run, value), prepare(run, other))]);
}

function textOrAbsent(run: Run, value: unknown): unknown {
  if (value !== undefined && !isText(value)) throw new TypeError(`expected text, got ${kindOf(value)}`);
  return typeof value === 'string' ? toText(run, value) : (run.read(value?.length ?? 0), value);
}

export const tests: ReadonlyMap<string, Callable> = new Map([
  ...stock(
    'callable defined escaped falsy iterable mapping null string truthy undefined',
    (_, value) => value,
  ),
  ...stock('eq equalto ne sameas', compared),
  ...stock('ge greaterthan gt le lessthan lt', ordered),
  ...stock('lower upper', textOrAbsent),
  ['number', (_, value) => typeof value === 'number' || typeof value === 'bigint'],
  ['divisibleby', (run, value, divisor) => remainder(run, value, divisor) === 0],
  ['even', (run, value) => remainder(run, value, 2) === 0],
  ['odd', (run, value) => remainder(run, value, 2) === 1],
]);
