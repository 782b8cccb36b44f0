import { getHeapSpaceStatistics } from 'node:v8';
import { Failure } from '../../failure.js';

// A step is about one node of a template. The clock is read once in this many.
const STEPS_BETWEEN_CHECKS = 20_000;
// What a slow machine does in a millisecond, for work that cannot be interrupted once it starts.
const STEPS_PER_MS = 20_000;
// The worst case is rare, so a short time limit does not refuse ordinary searches.
const ALWAYS_AFFORDABLE_MS = 50;
const MAX_DEPTH = 400;
// Room for garbage that lived long enough to leave the nursery.
const HEAP_SLACK = 32 * 2 ** 20;

/** What one list item, member or piece of output is charged, besides its characters. */
export const ITEM_BYTES = 16;
/** What one list, object or function is charged, besides its items. */
export const OBJECT_BYTES = 96;

/** The heap without its nursery, which is mostly garbage. */
function settledHeap(): number {
  return getHeapSpaceStatistics()
    .filter((space) => !space.space_name.startsWith('new_'))
    .reduce((bytes, space) => bytes + space.space_used_size, 0);
}

/** The time, memory and depth that one render may use. */
export class RenderBudget {
  depth = 0;
  /** Milliseconds used, when the clock was last read. */
  elapsed = 0;
  /** Once the budget is overrun it stays so, even if the host catches the failure. */
  overrun: Failure | undefined = undefined;
  private readonly started = performance.now();
  private steps = STEPS_BETWEEN_CHECKS;
  private bytesLeft: number;
  private deferredBytes = 0;
  private lastHeap = Infinity;
  private heapGrowth = 0;

  constructor(
    private readonly milliseconds: number,
    private readonly bytes: number,
  ) {
    this.bytesLeft = bytes;
  }

  tick(steps: number): void {
    if ((this.steps -= steps) < 0) this.check();
  }

  /** Counts the time to read a string or list of this length. */
  read(length: number): void {
    this.tick((length >>> 2) + 1);
  }

  /** Call it before allocating. */
  spend(bytes: number): void {
    if ((this.bytesLeft -= bytes) < 0) throw this.outOfMemory();
  }

  /** `spend` for a size that a template chose, which may be negative, fractional or NaN. */
  reserve(bytes: number): void {
    if (!(bytes > 0)) return;
    this.spend(Math.ceil(bytes));
    this.read(bytes);
  }

  /** Refuses an allocation that will be garbage at once, if it would not fit. */
  borrow(bytes: number): void {
    if (bytes > this.bytesLeft) throw this.outOfMemory();
    this.read(bytes);
  }

  /**
   * Joining strings copies nothing until the result is read. Charging the whole length would make
   * building a string in a loop quadratic, so the longer part is only noted, and `check` watches the heap.
   */
  join(left: number, right: number): void {
    this.spend(Math.min(left, right) + ITEM_BYTES);
    if (left + right > this.bytes) throw this.outOfMemory();
    this.deferredBytes += Math.max(left, right);
  }

  /** Refuses work that cannot be interrupted, if at its worst it would take too long. */
  afford(steps: number, what: string): void {
    if (steps > Math.max(this.milliseconds, ALWAYS_AFFORDABLE_MS) * STEPS_PER_MS) {
      throw this.exceed(`${what} could take longer than ${this.timeLimit()}`);
    }
    this.tick(Math.ceil(steps));
  }

  /** Entering a macro, block or template. The caller lowers `depth` when it leaves. */
  descend(steps: number): void {
    if (++this.depth > MAX_DEPTH) {
      throw this.exceed(`Macros, blocks and templates are nested more than ${MAX_DEPTH} deep`);
    }
    this.tick(steps);
  }

  checkClock(): void {
    if (this.readClock() > this.milliseconds)
      throw this.exceed(`Rendering took longer than ${this.timeLimit()}`);
  }

  private check(): void {
    this.checkClock();
    // Frames, arguments and keys are garbage at once unless a template holds on to them, so they too are only noted.
    this.deferredBytes += (STEPS_BETWEEN_CHECKS - this.steps) * OBJECT_BYTES;
    if (this.deferredBytes > this.bytes) {
      const heap = settledHeap();
      // Rises only: what the collector frees meanwhile may be an earlier render's garbage.
      this.heapGrowth += Math.max(heap - this.lastHeap, 0);
      this.lastHeap = heap;
      if (this.heapGrowth > this.bytes + HEAP_SLACK) throw this.outOfMemory();
    }
    this.steps = STEPS_BETWEEN_CHECKS;
  }

  readClock(): number {
    return (this.elapsed = performance.now() - this.started);
  }

  private timeLimit(): string {
    return `${Math.round(this.milliseconds)} ms (limits.renderMs)`;
  }

  private outOfMemory(): Failure {
    return this.exceed(`Rendering needed more than ${this.bytes} bytes (limits.renderBytes)`);
  }

  private exceed(message: string): Failure {
    return (this.overrun = new Failure('budget', message));
  }
}
