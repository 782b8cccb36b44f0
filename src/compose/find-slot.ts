import { asFailure, type Failure } from '../failure.js';
import { decodeLeniently } from '../formats/url.js';
import type { Page } from '../page/page.js';
import { checkPlace, childFrames, dataOf, followReference, followSource, type Frame } from './frame.js';

/** A slot of the tree, or one element of it. */
export interface FoundSlot {
  readonly parent: Frame;
  readonly name: string;
  readonly frames: readonly Frame[];
}

const STEP = /^([^:]+)(?::(0|[1-9]\d*))?$/;

/** Looks for slots in one page's tree, opening as little of it as it can. */
export class SlotFinder {
  /** Why some part could not be looked in. A slot that was not found may be there. */
  failure: Failure | undefined;

  constructor(
    private readonly page: Page,
    private readonly root: Frame,
  ) {}

  /** The slot with that name nearest to the root, or the one at that address. */
  async find(wanted: string): Promise<FoundSlot | undefined> {
    const byAddress = /[/:%]/.test(wanted) ? await this.#byAddress(this.root, wanted.split('/')) : undefined;
    return byAddress ?? this.#byName(wanted);
  }

  async #byAddress(start: Frame, [step = '', ...rest]: string[]): Promise<FoundSlot | undefined> {
    const [, written, index] = STEP.exec(step) ?? [];
    if (written === undefined) return undefined;
    let parent: Frame | undefined = start;
    while (parent && parent.node.template === undefined) parent = await this.#open(parent);
    if (!parent) return undefined;
    const name = decodeLeniently(written);
    const children = childFrames(parent, name, dataOf(this.page, parent));
    const frames = index === undefined ? children : children.slice(Number(index), Number(index) + 1);
    if (!frames[0]) return undefined;
    return rest.length === 0 ? { parent, name, frames } : this.#byAddress(frames[0], rest);
  }

  /** Looks first where that is free, then behind references, and only then behind sources. */
  async #byName(name: string): Promise<FoundSlot | undefined> {
    const { page } = this;
    let room = page.config.limits.nodes;
    let queue = [this.root];
    const references: Frame[] = [];
    const sources: Frame[] = [];
    while (queue.length + references.length + sources.length > 0) {
      for (const parent of queue) {
        const { template, reference, source, slots, load } = parent.node;
        const isInReach = load !== 'lazy' || page.read('slots').length > 0;
        if (isInReach && reference !== undefined) references.push(parent);
        else if (isInReach && source && template === undefined) sources.push(parent);
        const data = dataOf(page, parent);
        if (slots.has(name)) return { parent, name, frames: childFrames(parent, name, data) };
        for (const slot of slots.keys()) {
          if (room <= 0) break;
          const children = childFrames(parent, slot, data);
          room -= children.length;
          queue.push(...children);
        }
      }
      const closed = (references.length > 0 ? references : sources).splice(0);
      const opened = await Promise.all(closed.map((frame) => this.#open(frame)));
      queue = opened.filter((frame) => frame !== undefined);
    }
    return undefined;
  }

  /** What a node with no template stands for, if that has slots to look in. */
  async #open(frame: Frame): Promise<Frame | undefined> {
    const { reference, source } = frame.node;
    try {
      checkPlace(this.page, frame);
      if (reference !== undefined) return await followReference(this.page, frame, reference);
      const inner = source && (await followSource(this.page, frame, source));
      return inner && 'node' in inner ? inner : undefined;
    } catch (error) {
      this.failure ??= asFailure(error, 'descriptor');
      return undefined;
    }
  }
}
