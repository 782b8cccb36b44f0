// Limits bound one reply, but many pages may each hold theirs while they wait. V8 answers a full heap by ending the
// process, so the heap is looked at before each large step.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Failure } from '../failure.js';
import { first } from '../formats/headers.js';
import { weighJson } from '../formats/json-weight.js';
import { formatOf, parseMediaType } from '../formats/media-type.js';
import type { Cancellation } from '../upstream/cancellation.js';
import type { Received } from '../upstream/reply.js';

// The most that was measured, for JSON with a new key in each object, and for XML.
const HEAP_PER_REPLY_BYTE = 50;
// Output is a tree of pieces until it is sent.
const HEAP_PER_CHARACTER = 8;

// The model of a generated page is several times its data.
const RENDER_PER_HELD_BYTE = 4;

// Parts of the heap's limit. While pages hold next to nothing, whatever fills the heap is not ours to refuse for.
const NEGLIGIBLE = 0.05;
const LARGE = 0.3;
const CEILING = 0.75;
const CEILING_ALONE = 0.9;

// A collection that made no room is not repeated for this many times as long as it took.
const REST_FACTOR = 4;

/** The heap of the process, and an upper estimate of what the pages in flight hold of it. */
export class Heap {
  readonly limit = getHeapStatistics().heap_size_limit;
  held = 0;
  #restUntil = 0;

  /** Whether no more than this is alive. By measure, since estimates would refuse many pages that fit. */
  isBelow(most: number): boolean {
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
  admitReply({ body, headers }: Received): void {
    const { limit, held } = this.heap;
    const most = body.length * HEAP_PER_REPLY_BYTE;
    const isLarge = most > limit * LARGE;
    // Long integers, and the decimals of a generated page, have it parsed twice.
    const bytes =
      isLarge && formatOf(parseMediaType(first(headers['content-type'])).essence) === 'json'
        ? weighJson(body) * 2
        : most;
    if (held >= limit * NEGLIGIBLE) this.#demand(bytes, CEILING);
    else if (isLarge) this.#demand(bytes, CEILING_ALONE);
    this.#add(bytes);
  }

  /** Before a template or a generated view runs over the page's data. */
  admitRender(): void {
    const { limit, held } = this.heap;
    if (held - this.#bytes < limit * NEGLIGIBLE) return;
    this.#demand(Math.min(this.#bytes * RENDER_PER_HELD_BYTE, limit * LARGE), CEILING);
  }

  countOutput(characters: number): void {
    this.#add(characters * HEAP_PER_CHARACTER);
  }

  #demand(bytes: number, ceiling: number): void {
    const { heap } = this;
    if (heap.isBelow(heap.limit * ceiling - bytes)) return;
    throw new Failure('limit', `The heap (${heap.limit} bytes) has no room for this page just now`, {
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
