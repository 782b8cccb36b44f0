import { LRUCache } from 'lru-cache';

const MAX_BYTES = 16 * 1024 * 1024;
const ENTRY_BYTES = 256;

/** Texts that expire, which the processes of a site share. With it they agree on who refreshes a token. */
export interface Ledger {
  get(key: string): Promise<string | undefined>;
  /** With `only`, it gives false and writes nothing unless the key is so. */
  set(key: string, value: string, lifetimeMs: number, only?: 'absent' | 'present'): Promise<boolean>;
}

/** For one process, or for the workers of one. */
export class MemoryLedger implements Ledger {
  readonly #entries = new LRUCache<string, string>({
    maxSize: MAX_BYTES,
    sizeCalculation: (value) => ENTRY_BYTES + value.length,
  });

  async get(key: string): Promise<string | undefined> {
    return this.#entries.get(key);
  }

  async set(key: string, value: string, ttl: number, only?: 'absent' | 'present'): Promise<boolean> {
    if (only && this.#entries.has(key) !== (only === 'present')) return false;
    this.#entries.set(key, value, { ttl });
    return true;
  }
}
