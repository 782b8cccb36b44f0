import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { LRUCache } from 'lru-cache';
import { type Kind, textOf } from '../store/kinds.js';
import type { Store } from '../store/store.js';

const MOST_CHARACTERS = 32 * 1024 * 1024;

interface Read {
  readonly text: string;
  readonly kind: Kind<unknown>;
}

/** The text of all that a store reads. The store itself keeps nothing of what it cannot parse. */
export class SourceTexts {
  readonly #read = new LRUCache<string, Read>({
    maxSize: MOST_CHARACTERS,
    sizeCalculation: ({ text }, url) => text.length + url.length,
  });
  #store: Store | undefined;

  /** To be called before the store has read anything. */
  follow(store: Store): void {
    this.#store = store;
    for (const kind of Object.values(store.kinds) as Kind<unknown>[]) {
      const parse = kind.read.bind(kind);
      kind.read = (fetched) => {
        this.#read.set(fetched.url, { text: textOf(fetched), kind });
        return parse(fetched);
      };
    }
  }

  get(url: string): Read | undefined {
    return this.#read.get(url);
  }

  /** The path of the user's file for `url`, if it is one; else `url`. */
  nameOf(url: string): string {
    const kind = this.get(url)?.kind;
    const search = kind && this.#store?.fileSearchFor(kind, url);
    const path = search && join(search.folders[0] ?? '', search.name);
    return path !== undefined && existsSync(path) ? shownPath(path) : url;
  }
}

/** A path as one would type it here. */
export function shownPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith(join('..', '..')) ? path : near || '.';
}
