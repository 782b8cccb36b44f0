import { stockFilter } from '../nunjucks.js';
import { ITEM_BYTES, OBJECT_BYTES } from '../runtime/budget.js';
import { bindArguments } from '../runtime/keywords.js';
import { ownMember } from '../runtime/members.js';
import { add, compared, ordered } from '../runtime/operators.js';
import type { Callable, Run } from '../runtime/run.js';
import {
  ConvertedHtml,
  isText,
  itemsOf,
  joinItems,
  keepSafety,
  keysOf,
  kindOf,
  toNumber,
  toText,
} from '../runtime/values.js';
import { tests } from './tests.js';

const stockBatch = stockFilter('batch');
const stockSlice = stockFilter('slice');

function requireList(run: Run, value: unknown): readonly unknown[] {
  if (!Array.isArray(value)) throw new TypeError(`expected a list, got ${kindOf(value)}`);
  return itemsOf(run, value);
}

function entriesOf(run: Run, value: unknown): [string, unknown][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new TypeError(`expected an object, got ${kindOf(value)}`);
  }
  const keys = keysOf(run, value);
  run.reserve(keys.length * OBJECT_BYTES);
  return keys.map((key) => [key, ownMember(run, value, key)]);
}

/** Reads a dotted path of own members. */
function pathReader(run: Run, path: unknown): (item: unknown) => unknown {
  if (typeof path === 'string') run.borrow(path.length * ITEM_BYTES);
  const keys = !path ? [] : typeof path === 'string' ? path.split('.') : [path];
  return (item) => {
    run.tick(keys.length + 1);
    return keys.reduce((value, key) => ownMember(run, value, key), item);
  };
}

function attributes(run: Run, value: unknown, attribute: unknown): readonly unknown[] {
  return attribute
    ? itemsOf(run, value ?? []).map((item) => ownMember(run, item, attribute))
    : requireList(run, value);
}

function ownGroups(run: Run, groups: unknown): unknown[] {
  return run.own((groups as unknown[][]).map((group) => (Array.isArray(group) ? run.own(group) : group)));
}

function batch(run: Run, value: unknown, size: unknown, filler: unknown): unknown[] {
  const items = itemsOf(run, value);
  const length = toNumber(run, size);
  run.borrow((items.length / Math.max(Math.abs(length) || 1, 1)) * OBJECT_BYTES);
  if (filler && length > 0) run.borrow(length * ITEM_BYTES);
  return ownGroups(run, stockBatch(items, length, filler));
}

function slice(run: Run, value: unknown, count: unknown, filler: unknown): unknown[] {
  const slices = toNumber(run, count);
  if (slices > 0) run.borrow(slices * 2 * OBJECT_BYTES);
  return ownGroups(run, stockSlice(isText(value) ? toText(run, value) : itemsOf(run, value), slices, filler));
}

function foldCase(run: Run, value: unknown, fold: 'toLowerCase' | 'toUpperCase'): unknown {
  if (typeof value !== 'string') return value;
  run.reserve(value.length);
  return value[fold]();
}

function sort(run: Run, ...args: unknown[]): unknown[] {
  const [value, reverse, matchCase, attribute] = bindArguments(args, [
    'value',
    'reverse',
    'case_sensitive',
    'attribute',
  ]);
  const read = pathReader(run, attribute);
  const entries = itemsOf(run, value ?? []).map((item) => {
    const key = read(item);
    run.spend(2 * ITEM_BYTES);
    return { item, key, folded: matchCase ? key : foldCase(run, key, 'toLowerCase') };
  });
  entries.sort((left, right) => {
    // JavaScript sorts `undefined` items last without asking.
    if (left.item === undefined || right.item === undefined)
      return +(left.item === undefined) - +(right.item === undefined);
    const field = typeof left.key === 'string' && typeof right.key === 'string' ? 'folded' : 'key';
    const a = ordered(run, left[field]);
    const b = ordered(run, right[field]);
    run.tick(4);
    return (a < b ? -1 : a > b ? 1 : 0) * (reverse ? -1 : 1);
  });
  return run.own(entries.map(({ item }) => item));
}

function dictsort(run: Run, value: unknown, matchCase: unknown, by: unknown = 'key'): unknown[] {
  if (by !== 'key' && by !== 'value') throw new TypeError('it sorts by "key" or by "value"');
  const entries = entriesOf(run, value).map((pair) => {
    const key = pair[by === 'key' ? 0 : 1];
    return { pair, key: matchCase ? key : foldCase(run, key, 'toUpperCase') };
  });
  entries.sort(({ key: a }, { key: b }) => {
    run.tick(4);
    return ordered(run, a) > ordered(run, b) ? 1 : compared(run, a) === b ? 0 : -1;
  });
  return run.own(entries.map(({ pair }) => pair));
}

function groupby(run: Run, value: unknown, attribute: unknown): object {
  const read = pathReader(run, attribute);
  const groups = new Map<string, unknown[]>();
  for (const item of itemsOf(run, value)) {
    const key = toText(run, read(item));
    const group = groups.get(key);
    run.spend(group ? ITEM_BYTES : key.length);
    if (group) group.push(item);
    else groups.set(key, run.own([item]));
  }
  return Object.fromEntries(groups);
}

function byTest(wanted: boolean): Callable {
  return (run, value, name = 'truthy', argument) => {
    const test = tests.get(toText(run, name));
    if (!test) throw new Error(`there is no test "${toText(run, name).slice(0, 100)}"`);
    return run.own(itemsOf(run, value).filter((item) => test(run, item, argument) === wanted));
  };
}

function byAttribute(wanted: boolean): Callable {
  return (run, value, attribute) =>
    run.own(requireList(run, value).filter((item) => !!ownMember(run, item, attribute) === wanted));
}

function pick(index: (length: number) => number): Callable {
  return (run, value) => {
    if (value === null || value === undefined) throw new TypeError(`expected a list, got ${value}`);
    return ownMember(run, value, index(isText(value) || Array.isArray(value) ? value.length : NaN));
  };
}

function length(run: Run, value: unknown): number | undefined {
  if (Array.isArray(value) || isText(value)) return value.length;
  if (value === null || value === undefined || value === false) return 0;
  if (value instanceof Map || value instanceof Set) return value.size;
  return typeof value === 'object' ? keysOf(run, value).length : undefined;
}

export const listFilters: Record<string, Callable> = {
  batch,
  dictsort,
  first: pick(() => 0),
  groupby,
  join: (run, value, separator, attribute) =>
    joinItems(run, attributes(run, value, attribute), toText(run, separator || '')),
  last: pick((count) => count - 1),
  length,
  list: (run, value) => {
    if (Array.isArray(value)) return value;
    if (isText(value)) return run.own([...itemsOf(run, value)]);
    return run.own(entriesOf(run, value).map(([key, item]) => ({ key, value: item })));
  },
  random: pick((count) => Math.floor(Math.random() * count)),
  reject: byTest(false),
  rejectattr: byAttribute(false),
  reverse: (run, value) => {
    const items = itemsOf(run, value ?? []).toReversed();
    if (!isText(value)) return run.own(items);
    const text = joinItems(run, items, '');
    // Backwards, the words before a tag would be inside one.
    return value instanceof ConvertedHtml ? text : keepSafety(value, text);
  },
  select: byTest(true),
  selectattr: byAttribute(true),
  slice,
  sort,
  sum: (run, value, attribute, start = 0) => {
    const total = attributes(run, value, attribute).reduce((sum, item) => add(run, sum, item), 0);
    return add(run, start, total);
  },
};
