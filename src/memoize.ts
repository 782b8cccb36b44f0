import { LRUCache } from 'lru-cache';

const MAX_CHARACTERS = 256 * 1024;
// What an entry counts for beside its key.
const ENTRY_CHARACTERS = 256;

/** Remembers recent results of a pure function of text from outside, in bounded memory. */
export function memoize<T extends {}>(compute: (key: string) => T): (key: string) => T {
  const results = new LRUCache<string, T>({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (_result, key) => key.length + ENTRY_CHARACTERS,
  });
  let lastKey: string | undefined;
  let lastResult: T;
  return (key) => {
    // Each request's header is a new string, which is cheaper to compare than to hash.
    if (key === lastKey) return lastResult;
    let result = results.get(key);
    if (result === undefined) results.set(key, (result = compute(key)));
    lastKey = key;
    return (lastResult = result);
  };
}
