import { LRUCache } from 'lru-cache';
import { joined } from '../formats/headers.js';
import { type CacheRequest, variantKey } from './request.js';
import { type Drop, isDropped } from './drop.js';
import type { Kept } from './kept.js';
import { isFor, isOfUse } from './terms.js';

// Of the objects and the indexes, beside their text.
const ENTRY_BYTES = 1536;
const NAME_BYTES = 64;

/** The replies that are kept, within `limits.replyCacheBytes`. */
export class Shelf {
  readonly #entries: LRUCache<string, Kept>;
  // By `CacheRequest.key`. A variant's key has the names as well as their values, so an old list can cause only a miss.
  readonly #varies = new Map<string, { names: readonly string[]; entries: number }>();
  readonly #byResource = new Map<string, Set<Kept>>();

  constructor(maxBytes: number) {
    this.#entries = new LRUCache({
      maxSize: maxBytes,
      maxEntrySize: Math.ceil(maxBytes / 4),
      sizeCalculation: sizeOf,
      dispose: (kept) => this.#unlist(kept),
    });
  }

  get bytes(): number {
    return this.#entries.calculatedSize;
  }

  /** What the kept replies to such calls vary by. */
  varyFor(asked: CacheRequest): readonly string[] {
    return this.#varies.get(asked.key)?.names ?? [];
  }

  /** Of the variant that a call asks for, as far as the replies so far tell. */
  keyFor(asked: CacheRequest): string {
    return variantKey(asked, this.varyFor(asked));
  }

  /** One that this call may be given, though perhaps only once the API has confirmed it. */
  find(asked: CacheRequest): Kept | undefined {
    const kept = this.#entries.get(this.keyFor(asked));
    if (!kept || isOfUse(kept.terms, Date.now())) return kept && isFor(asked, kept.terms) ? kept : undefined;
    this.remove(kept);
    return undefined;
  }

  /** Gives false if it is too large. */
  add(kept: Kept): boolean {
    if (this.#entries.set(kept.variant, kept).peek(kept.variant) !== kept) return false;
    kept.stamp.freshUntil = kept.terms.freshUntil;
    const entries = (this.#varies.get(kept.key)?.entries ?? 0) + 1;
    this.#varies.set(kept.key, { names: kept.terms.vary, entries });
    this.#byResource.set(kept.resource, (this.#byResource.get(kept.resource) ?? new Set()).add(kept));
    return true;
  }

  remove(kept: Kept): void {
    if (this.#entries.peek(kept.variant) === kept) this.#entries.delete(kept.variant);
  }

  /** Gives how many that was. Writes are frequent, so they need not look at every entry. */
  drop(drop: Drop): number {
    const dropped =
      drop.by === 'resource'
        ? drop.names.flatMap((name) => [...(this.#byResource.get(name) ?? [])])
        : [...this.#entries.values()].filter((kept) => isDropped(kept, drop));
    for (const kept of dropped) this.remove(kept);
    return dropped.length;
  }

  #unlist(kept: Kept): void {
    kept.stamp.freshUntil = 0;
    const [varies, sameResource] = [this.#varies.get(kept.key), this.#byResource.get(kept.resource)];
    if (varies && --varies.entries === 0) this.#varies.delete(kept.key);
    if (sameResource?.delete(kept) && sameResource.size === 0) this.#byResource.delete(kept.resource);
  }
}

function sizeOf({ key, variant, url, tags, headers, body }: Kept): number {
  const texts = [key, variant, url, ...tags, ...Object.values(headers).map(joined)];
  return texts.reduce((sum, { length }) => sum + NAME_BYTES + length, ENTRY_BYTES + body.length);
}
