import { LRUCache } from 'lru-cache';
import type { Engine } from '../engine/types.js';
import { isNunjucks } from '../formats/uri-template.js';
import type { Address } from './address.js';
import { nunjucksAddress } from './nunjucks-address.js';
import { uriAddress } from './uri-address.js';

const MAX_BYTES = 8 * 1024 * 1024;

/** Reads addresses, each once: a descriptor that comes in a reply brings the same ones again and again. */
export class Addresses {
  readonly #read = new LRUCache<string, Address>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ heapBytes }) => heapBytes + 1,
  });

  constructor(private readonly engine: Engine) {}

  /** Throws a Failure if it is malformed. */
  read(text: string): Address {
    let address = this.#read.get(text);
    if (!address) {
      address = isNunjucks(text) ? nunjucksAddress(text, this.engine) : uriAddress(text);
      this.#read.set(text, address);
    }
    return address;
  }
}
