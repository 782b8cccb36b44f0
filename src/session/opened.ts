import { LRUCache } from 'lru-cache';

const MAX_BYTES = 16 * 1024 * 1024;
const ENTRY_BYTES = 512;
// The text, and the record that was in it.
const BYTES_PER_CHARACTER = 3;
// A sealed text ends in its authentication tag, which is as good a key as the whole, and quicker to look up.
const TAG_LENGTH = 22;

/** What sealed texts held. Opening one is dear, and a visitor sends the same one again and again. */
export class OpenedCache<Held extends object> {
  readonly #entries = new LRUCache<string, { sealed: string; held: Held }>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ sealed }) => ENTRY_BYTES + sealed.length * BYTES_PER_CHARACTER,
  });

  async get(sealed: string, open: () => Promise<Held | undefined>): Promise<Held | undefined> {
    const known = this.#entries.get(sealed.slice(-TAG_LENGTH));
    if (known?.sealed === sealed) return known.held;
    const held = await open();
    if (!held) return undefined;
    // A copy, since a cookie's value is a slice that keeps the whole of its header alive.
    const copy = Buffer.from(sealed).toString();
    this.#entries.set(copy.slice(-TAG_LENGTH), { sealed: copy, held });
    return held;
  }
}
