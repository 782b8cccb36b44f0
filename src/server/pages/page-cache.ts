import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { parseCacheControl } from '../../formats/cache-control.js';
import { joined } from '../../formats/headers.js';
import type { InputName, Inputs } from '../../page/inputs.js';
import { keyOfData } from '../../page/key.js';
import type { Lease } from '../../store/reading.js';
import { type Received, renderedHeaders } from '../../upstream/reply.js';
import type { Body } from '../response/body.js';

const SIGHTINGS = 1 << 14;
const ENTRY_BYTES = 1024;
// With its compressed forms.
const BYTES_PER_PAGE_BYTE = 2;

interface Entry {
  readonly replyBytes: Buffer;
  readonly leases: readonly Lease[];
  readonly body: Body;
}

/** The cache's dealings with one page. */
export interface PageReuse {
  find(): Body | undefined;
  /** Does nothing if the page has read what no key can stand for. */
  keep(body: Body): void;
}

/**
 * Finished pages by everything that they read. The API has answered this very visitor with the same bytes before an
 * entry is used, so it can show nobody anything that they were not sent.
 */
export class PageCache {
  readonly #entries: LRUCache<string, Entry> | undefined;
  // Data that never repeats would only churn the cache, so a reply must have been seen once before.
  readonly #sightings = new Uint32Array(SIGHTINGS);
  // Like `Vary`: the inputs that a reply's pages have read, by its checksum. A key has their names as well as their
  // values, so a wrong list can cause a miss but never a wrong page.
  readonly #varies = new LRUCache<number, readonly InputName[]>({ max: SIGHTINGS });

  constructor(maxBytes: number) {
    if (maxBytes > 0)
      this.#entries = new LRUCache({ maxSize: maxBytes, maxEntrySize: Math.ceil(maxBytes / 4) });
  }

  get bytes(): number {
    return this.#entries?.calculatedSize ?? 0;
  }

  /** `undefined` if this page is not one to look for or keep. */
  reuseFor(inputs: Inputs, received: Received): PageReuse | undefined {
    const entries = this.#entries;
    if (!entries || inputs.read('method') !== 'GET' || received.status !== 200) return undefined;
    const checksum = crc32(received.body);
    if (!this.#wasSeen(checksum) || isNoStore(received)) return undefined;
    const replyKey = keyOfData({ ...received, headers: renderedHeaders(received.headers), body: checksum });
    const keyUnder = (names: readonly InputName[] | undefined): string | undefined => {
      const inputsKey = names && inputs.keyFor(names);
      return replyKey && inputsKey && replyKey + inputsKey;
    };
    return {
      find: () => {
        const key = keyUnder(this.#varies.get(checksum));
        const entry = key === undefined ? undefined : entries.get(key);
        return entry && isValid(entry, received) ? entry.body : undefined;
      },
      keep: (body) => {
        const { leases, isVolatile, isProvisional } = inputs.reading;
        const names = [...new Set([...(this.#varies.get(checksum) ?? []), ...inputs.namesRead])];
        const key = isVolatile || isProvisional ? undefined : keyUnder(names);
        if (key === undefined) return;
        // A copy, since the reply may be a slice of a much larger socket buffer.
        const replyBytes = Buffer.from(new Uint8Array(received.body).buffer);
        const size = ENTRY_BYTES + key.length + replyBytes.length + body.bytes.length * BYTES_PER_PAGE_BYTE;
        entries.set(key, { replyBytes, leases: [...leases], body }, { size });
        this.#varies.set(checksum, names);
      },
    };
  }

  clear(): void {
    this.#entries?.clear();
  }

  #wasSeen(checksum: number): boolean {
    if (this.#sightings[checksum % SIGHTINGS] === checksum) return true;
    this.#sightings[checksum % SIGHTINGS] = checksum;
    return false;
  }
}

function isNoStore({ headers }: Received): boolean {
  const control = headers['cache-control'];
  return control !== undefined && parseCacheControl(joined(control)).has('no-store');
}

function isValid({ leases, replyBytes }: Entry, { body }: Received): boolean {
  const now = Date.now();
  return leases.every(({ freshUntil }) => freshUntil > now) && replyBytes.equals(body);
}
