// Limits bound one reply, but many pages may each hold theirs while they wait. V8 answers a full heap by ending the
// process, so the heap is looked at before each large step.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Failure } from '../failure.js';
import type { Cancellation } from '../upstream/cancellation.js';

// The most that was measured, for JSON with a new key in each object, and for XML.
const HEAP_PER_REPLY_BYTE = 50;
// Output is a tree of pieces until it is sent.
const HEAP_PER_CHARACTER = 8;

// Parts of the heap's limit.
const NEGLIGIBLE = 0.05;
const LARGEST_PARSE = 0.5;
const LARGEST_RENDER = 0.3;
const CEILING = 0.75;

// A collection that made no room is not repeated for this many times as long as it took.
const REST_FACTOR = 4;

/** The heap of the process, and an upper estimate of what the pages in flight hold of it. */
export class Heap {
  readonly limit = getHeapStatistics().heap_size_limit;
  held = 0;
  #restUntil = 0;

  /** By measure, since an estimate would have to refuse most large replies that fit. */
  hasRoom(bytes: number): boolean {
    const most = this.limit * CEILING - bytes;
    const fits = (): boolean => getHeapStatistics().used_heap_size <= most;
    if (fits()) return true;
    const started = performance.now();
    if (started < this.#restUntil) return false;
    collectGarbage();
    if (fits()) return true;
    this.#restUntil = performance.now() + (performance.now() - started) * REST_FACTOR;
    return false;
  }
}

/** One page's part of the heap, until its request ends. Each check throws a Failure with status 503. */
export class HeapShare {
  #bytes = 0;

  constructor(
    private readonly heap: Heap,
    private readonly request: Cancellation,
  ) {}

  /** Before a reply is parsed. */
  admitReply({ length }: Buffer): void {
    const bytes = length * HEAP_PER_REPLY_BYTE;
    this.#demand(Math.min(bytes, this.heap.limit * LARGEST_PARSE), this.heap.held);
    this.#add(bytes);
  }

  /** Before a template or a generated view runs over the page's data. */
  admitRender(): void {
    this.#demand(Math.min(this.#bytes, this.heap.limit * LARGEST_RENDER), this.heap.held - this.#bytes);
  }

  countOutput(characters: number): void {
    this.#add(characters * HEAP_PER_CHARACTER);
  }

  /** While pages hold next to nothing, whatever fills the heap is not ours, and refusing would free none of it. */
  #demand(bytes: number, held: number): void {
    const { heap } = this;
    if (held < heap.limit * NEGLIGIBLE || heap.hasRoom(bytes)) return;
    throw new Failure('limit', `Pages in flight have filled the heap (${heap.limit} bytes)`, {
      status: 503,
      publicMessage: 'The site is too busy to show this page just now.',
    });
  }

  #add(bytes: number): void {
    if (bytes === 0) return;
    const isFirst = this.#bytes === 0;
    this.#bytes += bytes;
    this.heap.held += bytes;
    if (!isFirst) return;
    this.request.onCancel(() => {
      this.heap.held -= this.#bytes;
      this.#bytes = 0;
    });
  }
}

let collect: (() => void) | undefined;

/** The flag is on only while the function is fetched, so that no other context gets it. */
function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    if (!globalThis.gc) setFlagsFromString('--no-expose-gc');
  }
  collect();
}

/** Whether a part failed only because there was no room just now. */
export function isForWantOfRoom({ kind, details }: Failure): boolean {
  return kind === 'limit' && details.status === 503;
}
