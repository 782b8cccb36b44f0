import type { RenderHost } from '../types.js';
import { RenderBudget, ITEM_BYTES, OBJECT_BYTES } from './budget.js';

/** One render: its host, its budget, and the lists that it made and so may change. */
export class Run extends RenderBudget {
  private lists: WeakSet<object> | undefined = undefined;

  constructor(
    readonly host: RenderHost,
    milliseconds: number,
    bytes: number,
  ) {
    super(milliseconds, bytes);
  }

  /** Pays for a new list, and lets the template change it. */
  own<Item>(list: Item[]): Item[] {
    this.reserve(OBJECT_BYTES + list.length * ITEM_BYTES);
    return this.adopt(list);
  }

  /** Lets the template change a new list that is already paid for. */
  adopt<Item>(list: Item[]): Item[] {
    (this.lists ??= new WeakSet()).add(list);
    return list;
  }

  owns(list: readonly unknown[]): boolean {
    return this.lists?.has(list) ?? false;
  }
}

/** A filter, test or operator as generated code calls it. */
export type Operation = (run: Run, ...args: unknown[]) => unknown;
