// Every method that a template can call. Nothing is looked up on a prototype.
import { number } from '../filters/intl.js';
import { ITEM_BYTES } from './budget.js';
import { affordLookup, affordSearch } from './operators.js';
import { Pattern } from './pattern.js';
import type { Run } from './run.js';
import { asPattern, execute, match, replace, split } from './search.js';
import { isText, joinItems, toNumber, toPrimitive, toText } from './values.js';

type Method<Self> = (run: Run, self: Self, args: unknown[]) => unknown;

function table<Self>(groups: Record<string, (name: string) => Method<Self>>): Map<string, Method<Self>> {
  return new Map(
    Object.entries(groups).flatMap(([names, make]) =>
      names.split(' ').map((name) => [name, make(name)] as const),
    ),
  );
}

/** JavaScript's own method. It is given primitives only, so it calls nothing back. */
function native(prototype: object, name: string): Method<unknown> {
  const method = Reflect.get(prototype, name) as (...args: unknown[]) => unknown;
  return (run, self, args) => {
    const primitives = args.map((arg) => toPrimitive(run, arg));
    return method.apply(self, primitives);
  };
}

/** A string method whose cost `pay` settles beforehand. */
function paid(pay: (run: Run, text: string, args: unknown[]) => void): (name: string) => Method<string> {
  return (name) => {
    const method = native(String.prototype, name);
    return (run, text, args) => {
      pay(run, text, args);
      return method(run, text, args);
    };
  };
}

const textMethods = table<string>({
  'at charAt charCodeAt codePointAt slice substr substring trim trimStart trimEnd trimLeft trimRight': (
    name,
  ) => native(String.prototype, name),
  'startsWith endsWith toString valueOf': (name) => native(String.prototype, name),
  'toLowerCase toUpperCase': paid((run, text) => run.reserve(text.length)),
  // Reordering a run of combining marks is quadratic.
  'normalize localeCompare': paid((run, text, [other]) => {
    const length = text.length + toText(run, other ?? '').length;
    run.afford(length ** 2 / 16 + 100, 'Normalising this text');
    run.reserve(length * 4);
  }),
  'includes indexOf lastIndexOf': paid((run, text, [part]) => affordSearch(run, text, toText(run, part))),
  'padStart padEnd': paid((run, _, [length]) => run.reserve(toNumber(run, length))),
  repeat: paid((run, text, [count]) => run.reserve(text.length * toNumber(run, count))),
  concat: () => (run, text, args) => joinItems(run, [text, ...args.map((arg) => toText(run, arg))], ''),
  'replace replaceAll':
    (name) =>
    (run, text, [target, replacement]) =>
      replace(run, text, target, replacement, name === 'replaceAll'),
  split:
    () =>
    (run, text, [separator, limit]) =>
      run.own(split(run, text, separator).slice(0, limit === undefined ? limit : toNumber(run, limit) >>> 0)),
  match: () => (run, text, args) => match(run, text, asPattern(args[0])),
  search: () => (run, text, args) => asPattern(args[0]).first(run, text)?.index ?? -1,
});

function changeable(run: Run, list: unknown[], name: string): unknown[] {
  if (run.owns(list)) return list;
  throw new TypeError(`${name}() can only change a list that the template made; copy this one with slice()`);
}

function flatten(run: Run, list: readonly unknown[], depth: number, into: unknown[]): unknown[] {
  run.descend(list.length);
  for (const item of list) {
    run.spend(ITEM_BYTES);
    if (depth >= 1 && Array.isArray(item)) flatten(run, item, depth - 1, into);
    else into.push(item);
  }
  run.depth--;
  return into;
}

function compareAsText(run: Run, left: unknown, right: unknown): number {
  const a = toText(run, left);
  const b = toText(run, right);
  return a < b ? -1 : a > b ? 1 : 0;
}

const listMethods = table<unknown[]>({
  at: (name) => native(Array.prototype, name),
  slice: (name) => {
    const slice = native(Array.prototype, name);
    return (run, list, args) => run.own(slice(run, list, args) as unknown[]);
  },
  'includes indexOf lastIndexOf': (name) => (run, list, args) => {
    affordLookup(run, list, args[0]);
    const from = args.length > 1 ? toNumber(run, args[1]) : name === 'lastIndexOf' ? -1 : 0;
    return list[name as 'indexOf'](args[0], from);
  },
  'join toString': (name) => (run, list, args) =>
    joinItems(run, list, name === 'toString' || args[0] === undefined ? ',' : toText(run, args[0])),
  // Charged like a joined string, so that `list = list.concat(item)` in a loop is not quadratic in memory.
  concat: () => (run, list, args) => {
    const added = args.reduce<number>((count, arg) => count + (Array.isArray(arg) ? arg.length : 1), 0);
    run.join(list.length * ITEM_BYTES, added * ITEM_BYTES);
    run.read((list.length + added) * ITEM_BYTES);
    return run.adopt(list.concat(...args));
  },
  flat: () => (run, list, args) => run.own(flatten(run, list, toNumber(run, args[0] ?? 1), [])),
  // On the model's lists these two give a copy, which is what templates use them for.
  reverse: () => (run, list) => {
    run.read(list.length);
    return (run.owns(list) ? list : run.own([...list])).reverse();
  },
  sort: () => (run, list, args) => {
    if (args.length > 0) throw new TypeError('it takes no comparator; use the sort filter');
    return (run.owns(list) ? list : run.own([...list])).sort((a, b) => compareAsText(run, a, b));
  },
  'push unshift pop shift': (name) => (run, list, args) => {
    run.spend(args.length * ITEM_BYTES);
    if (name.endsWith('shift')) run.read(list.length);
    return changeable(run, list, name)[name as 'push'](...args);
  },
  splice: (name) => (run, list, args) => {
    run.spend(args.length * ITEM_BYTES);
    run.read(list.length);
    const [start = 0, count = args.length === 0 ? 0 : Infinity] = args
      .slice(0, 2)
      .map((arg) => toNumber(run, arg));
    return run.own(changeable(run, list, name).splice(start, count, ...args.slice(2)));
  },
});

const numberMethods = table<unknown>({
  'toFixed toPrecision toExponential toString': (name) => {
    const method = native(Number.prototype, name);
    return (run, value, args) => {
      run.reserve(4 * ITEM_BYTES);
      if (typeof value !== 'bigint' || name !== 'toString') return method(run, Number(value), args);
      run.checkClock();
      const digits = value.toString(toNumber(run, args[0] ?? 10));
      run.reserve(digits.length);
      return digits;
    };
  },
  toLocaleString:
    (): Method<unknown> =>
    (run, value, [locale, options]) =>
      number(run, value, options ?? {}, { locale: locale ?? run.host.request.locale }),
});

const patternMethods = table<Pattern>({
  test: () => (run, pattern, args) => pattern.first(run, toText(run, args[0])) !== undefined,
  exec: () => (run, pattern, args) => execute(run, toText(run, args[0]), pattern),
});

const otherMethods = table<unknown>({
  toString: (): Method<unknown> => (run, value) => toText(run, value),
  hasOwnProperty: (): Method<unknown> => (run, value, args) =>
    Object.hasOwn(Object(value) as object, toText(run, args[0])),
});

function bind<Self>(run: Run, method: Method<Self> | undefined, self: Self) {
  return method && ((...args: unknown[]): unknown => method(run, self, args));
}

/** The method `name` bound to `value`, if it is on the list for such a value. */
export function methodOf(
  run: Run,
  value: unknown,
  name: string,
): ((...args: unknown[]) => unknown) | undefined {
  if (isText(value)) {
    const method = textMethods.get(name);
    return method && ((...args) => method(run, toText(run, value), args));
  }
  if (Array.isArray(value)) return bind(run, listMethods.get(name), value);
  if (typeof value === 'number' || typeof value === 'bigint')
    return bind(run, numberMethods.get(name), value);
  if (value instanceof Pattern) return bind(run, patternMethods.get(name), value);
  return bind(run, otherMethods.get(name), value);
}
