import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { Page } from '../../compose/page.js';
import { parseCacheControl } from '../../formats/cache-control.js';
import { joined } from '../../formats/headers.js';
import type { Lease } from '../../store/reading.js';
import { type Received, RENDERED_HEADERS } from '../../upstream/reply.js';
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

/**
 * Finished pages by everything that they were made from. The API has answered this very visitor with the same
 * bytes before an entry is used, so it can show nobody anything that they were not sent.
 */
export class PageCache {
  readonly #entries: LRUCache<string, Entry> | undefined;
  // Data that never repeats would only churn the cache, so a reply must have been seen once before.
  readonly #sightings = new Uint32Array(SIGHTINGS);

  constructor(maxBytes: number) {
    if (maxBytes > 0)
      this.#entries = new LRUCache({ maxSize: maxBytes, maxEntrySize: Math.ceil(maxBytes / 4) });
  }

  get bytes(): number {
    return this.#entries?.calculatedSize ?? 0;
  }

  /** `undefined` if this page is not one to look for or keep. */
  keyFor({ asked, url, request, draft }: Page, { status, headers, body }: Received): string | undefined {
    if (!this.#entries || asked.method !== 'GET' || status !== 200 || draft || asked.inspector)
      return undefined;
    const checksum = crc32(body);
    if (this.#sightings[checksum % SIGHTINGS] !== checksum) {
      this.#sightings[checksum % SIGHTINGS] = checksum;
      return undefined;
    }
    const control = headers['cache-control'];
    if (control !== undefined && parseCacheControl(joined(control)).has('no-store')) return undefined;
    const { slots, targetId, isFragment, htmxVersion, isEager } = asked;
    const aboutReply = [checksum, ...RENDERED_HEADERS.map((name) => headers[name])];
    return JSON.stringify([
      url,
      request.locale,
      slots,
      targetId,
      isFragment,
      htmxVersion,
      isEager,
      ...aboutReply,
    ]);
  }

  get(key: string, { body }: Received): Body | undefined {
    const entry = this.#entries?.get(key);
    const now = Date.now();
    const isValid =
      entry?.leases.every(({ freshUntil }) => freshUntil > now) && entry.replyBytes.equals(body);
    return isValid ? entry?.body : undefined;
  }

  set(key: string, page: Page, received: Received, body: Body): void {
    if (!page.isRepeatable) return;
    // A copy, since the reply may be a slice of a much larger socket buffer.
    const replyBytes = Buffer.from(new Uint8Array(received.body).buffer);
    const size = ENTRY_BYTES + key.length + replyBytes.length + body.bytes.length * BYTES_PER_PAGE_BYTE;
    this.#entries?.set(key, { replyBytes, leases: [...page.reading.leases], body }, { size });
  }

  clear(): void {
    this.#entries?.clear();
  }
}
