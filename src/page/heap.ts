// Limits bound one reply, but many pages may each hold theirs while they wait. V8 answers a full heap by ending the
// process, so the heap is looked at before each large step.
import type { Limits } from '../config/schema.js';
import { Failure } from '../failure.js';
import { first } from '../formats/headers.js';
import { weighJson } from '../formats/json-weight.js';
import { formatOf, parseMediaType } from '../formats/media-type.js';
import type { Cancellation } from '../upstream/cancellation.js';
import { type ApiReply, parseReply, type Received } from '../upstream/reply.js';
import { collectGarbage, heapInUse, oldSpaceLimit } from './v8-heap.js';

// The most that was measured, which was for XML. JSON took up to 37.
const HEAP_PER_REPLY_BYTE = 50;
// Output is a tree of pieces until it is sent.
const HEAP_PER_CHARACTER = 8;

// Parsing needs some more than its result keeps.
const MARGIN = 1.3;
// The model of a generated page is several times its data.
const RENDER_PER_DATA_BYTE = 4;

// Parts of the heap's limit. While pages hold next to nothing, whatever fills the heap is not ours to refuse for.
const NEGLIGIBLE = 0.05;
const LARGE = 0.3;
const CEILING = 0.65;
// For a page that is alone or half made. If all gave way alike, none would ever finish.
// Above it V8 gives up after a few collections that free little.
const LAST_RESORT = 0.8;

// A collection that made no room is not repeated for this many times as long as it took, unless large pages end.
const REST_FACTOR = 4;

/** The heap of the process, and an upper estimate of what the pages in flight hold of it. */
export class Heap {
  readonly limit = oldSpaceLimit();
  held = 0;
  #restUntil = 0;
  #heldAtRest = 0;

  /** Whether no more than this is alive. By measure, since estimates would refuse many pages that fit. */
  isBelow(most: number): boolean {
    const fits = (): boolean => heapInUse() <= most;
    if (fits()) return true;
    const started = performance.now();
    if (started < this.#restUntil && this.held > this.#heldAtRest - this.limit * NEGLIGIBLE) return false;
    collectGarbage();
    if (fits()) return true;
    this.#restUntil = performance.now() + (performance.now() - started) * REST_FACTOR;
    this.#heldAtRest = this.held;
    return false;
  }
}

/** One page's part of the heap, until its request ends. Each check throws a Failure with status 503. */
export class HeapShare {
  #bytes = 0;
  #dataBytes = 0;
  #hasRendered = false;

  constructor(
    private readonly heap: Heap,
    private readonly request: Cancellation,
  ) {}

  /** As `parseReply`, if there is room for the result. */
  parse(received: Received, limits: Limits): ApiReply {
    return parseReply(received, limits, () => this.#admit(received));
  }

  #admit({ body, headers }: Received): void {
    const { limit, held } = this.heap;
    const most = body.length * HEAP_PER_REPLY_BYTE;
    const isLarge = most > limit * LARGE;
    const isToWeigh = isLarge && formatOf(parseMediaType(first(headers['content-type'])).essence) === 'json';
    const bytes = isToWeigh ? Math.ceil(weighJson(body) * MARGIN) : most;
    if (held >= limit * NEGLIGIBLE) this.#demand(bytes, CEILING);
    else if (isLarge) this.#demand(bytes, LAST_RESORT);
    this.#dataBytes += bytes;
    this.#add(bytes);
  }

  /** Before a template or a generated view runs over the page's data. */
  admitRender(): void {
    const { limit, held } = this.heap;
    if (held - this.#bytes < limit * NEGLIGIBLE) return;
    this.#demand(
      Math.min(this.#dataBytes * RENDER_PER_DATA_BYTE, limit * LARGE),
      this.#hasRendered ? LAST_RESORT : CEILING,
    );
  }

  countOutput(characters: number): void {
    this.#hasRendered = true;
    this.#add(characters * HEAP_PER_CHARACTER);
  }

  #demand(bytes: number, ceiling: number): void {
    const { heap } = this;
    if (heap.isBelow(heap.limit * ceiling - bytes)) return;
    const message = `The heap (${heap.limit} bytes) has no room for this page: see --max-old-space-size`;
    const publicMessage = 'The site is too busy to show this page just now.';
    throw new Failure('limit', message, { status: 503, publicMessage });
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

/** Whether a part failed only because there was no room just now. */
export function isForWantOfRoom({ kind, details }: Failure): boolean {
  return kind === 'limit' && details.status === 503;
}
