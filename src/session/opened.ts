import { LRUCache } from 'lru-cache';

const MAX_BYTES = 16 * 1024 * 1024;
const ENTRY_BYTES = 512;
// The text, and the record that was in it.
const BYTES_PER_CHARACTER = 3;

/** What sealed texts held. Opening one costs a third of a page, and a visitor sends the same one again and again. */
export class OpenedCache<Held extends object> {
  readonly #entries = new LRUCache<string, Held>({
    maxSize: MAX_BYTES,
    sizeCalculation: (_held, sealed) => ENTRY_BYTES + sealed.length * BYTES_PER_CHARACTER,
  });

  async get(sealed: string, open: () => Promise<Held | undefined>): Promise<Held | undefined> {
    const known = this.#entries.get(sealed);
    if (known) return known;
    const held = await open();
    // A copy, since a cookie's value is a slice that keeps the whole of its header alive.
    if (held) this.#entries.set(Buffer.from(sealed).toString(), held);
    return held;
  }
}
