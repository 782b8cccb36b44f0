import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { Failure } from '../failure.js';
import type { Fetched } from './fetched.js';
import type { Kind } from './kinds.js';
import type { Reading } from './reading.js';

const PARSED_BYTES_PER_BYTE = 6;
const MIN_BYTES_PER_PAGE = 64 * 1024 * 1024;

export interface Resource<T> {
  readonly fetched: Fetched;
  readonly value: T;
  /** An estimate of the memory that it keeps alive. */
  readonly heapBytes: number;
}

/** Turns fetched bytes into resources, and bounds how much of that one page can ask for. */
export class ResourceParser {
  readonly #unstored: LRUCache<string, { value: unknown; heapBytes: number }>;

  constructor(private readonly cacheBytes: number) {
    this.#unstored = new LRUCache({ maxSize: Math.ceil(cacheBytes / 8) });
  }

  /** Throws a Failure. */
  parse<T>(kind: Kind<T>, fetched: Fetched, reading: Reading): Resource<T> {
    if (reading.parsedBytes > Math.max(this.cacheBytes, MIN_BYTES_PER_PAGE)) {
      throw new Failure('limit', "One page's templates are larger than limits.cacheBytes", {
        url: fetched.url,
      });
    }
    const value = kind.read(fetched);
    const { length } = fetched.bytes;
    const heapBytes = length + (kind.heapBytesOf?.(value) ?? length * PARSED_BYTES_PER_BYTE);
    reading.parsedBytes += heapBytes;
    return { fetched, value, heapBytes };
  }

  /** For what may not be cached. Equal bytes are still compiled only once. */
  parseUnstored<T>(kind: Kind<T>, fetched: Fetched, reading: Reading): Resource<T> {
    const digest = createHash('sha256').update(fetched.bytes).digest('base64');
    const key = `${kind.name} ${digest} ${fetched.headers['content-type']} ${fetched.url}`;
    const { value, heapBytes } = this.#unstored.get(key) ?? this.parse(kind, fetched, reading);
    this.#unstored.set(key, { value, heapBytes }, { size: key.length + Math.ceil(heapBytes) });
    return { fetched, value: value as T, heapBytes };
  }
}
