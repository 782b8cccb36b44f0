import { LRUCache } from 'lru-cache';

const MAX_KEY_CHARACTERS = 256 * 1024;

/** Remembers recent results of a pure function of text from outside, in bounded memory. */
export function memoize<T extends {}>(compute: (key: string) => T): (key: string) => T {
  const results = new LRUCache<string, T>({
    max: 1000,
    maxSize: MAX_KEY_CHARACTERS,
    sizeCalculation: (_result, key) => key.length + 1,
  });
  return (key) => {
    let result = results.get(key);
    if (result === undefined) results.set(key, (result = compute(key)));
    return result;
  };
}
