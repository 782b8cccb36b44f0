import { ITEM_BYTES, OBJECT_BYTES } from './budget.js';
import { add, ordered } from './operators.js';
import type { Callable, Run } from './run.js';

function range(run: Run, first?: unknown, second?: unknown, third?: unknown): unknown[] {
  const [start, end, step] = second === undefined ? [0, first, 1] : [first, second, third || 1];
  const rises = ordered(run, step) > 0;
  const items: unknown[] = [];
  for (let item = start; ; item = add(run, item, step)) {
    const [current, stop] = [ordered(run, item), ordered(run, end)];
    if (!(rises ? current < stop : current > stop)) break;
    run.reserve(ITEM_BYTES);
    items.push(item);
  }
  run.spend(OBJECT_BYTES);
  return run.adopt(items);
}

function cycler(run: Run, ...items: unknown[]): object {
  run.spend(3 * OBJECT_BYTES + items.length * ITEM_BYTES);
  let index = -1;
  const state = {
    current: null as unknown,
    reset: (): void => {
      index = -1;
      state.current = null;
    },
    next: (): unknown => {
      index = index + 1 < items.length ? index + 1 : 0;
      return (state.current = items[index]);
    },
  };
  return state;
}

function joiner(run: Run, separator?: unknown): () => unknown {
  run.spend(OBJECT_BYTES);
  let calls = 0;
  return () => (calls++ === 0 ? '' : separator || ',');
}

const globals = new Map<string, Callable>(Object.entries({ range, cycler, joiner }));

export function isGlobal(name: string): boolean {
  return globals.has(name);
}

export function globalNamed(run: Run, name: string): unknown {
  return globals.get(name)?.bind(undefined, run);
}
