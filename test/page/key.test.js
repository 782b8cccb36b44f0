import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Inputs } from '../../src/page/inputs.js';
import { keyOfData } from '../../src/page/key.js';

// Few letters, and those that a key is made of, so that values come close to each other.
const text = fc.string({ unit: fc.constantFrom('1', '"', ';', '{', '}', '[', '='), maxLength: 3 });
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(text, fc.constantFrom(0, 1, 11, 1n, true, null, undefined, 'null', 'undefined')),
    fc.array(tie('data'), { maxLength: 2 }),
    fc.dictionary(text, tie('data'), { maxKeys: 2, noNullPrototype: true }),
  ),
}));

describe('the key of plain data', () => {
  it('is equal for a copy, and for nothing that differs', () => {
    const seen = new Map();
    for (const value of fc.sample(data, { seed: 1, numRuns: 8000 })) {
      const key = keyOfData(value);
      expect(keyOfData(structuredClone(value))).toBe(key);
      if (seen.has(key)) expect(isDeepStrictEqual(seen.get(key), value), key).toBe(true);
      seen.set(key, value);
    }
    expect(seen.size).toBeGreaterThan(1000);
  });

  it.each([[() => 1], [new Map()], [new Date(0)], [Symbol('a')], [Buffer.from('a')], [new (class {})()]])(
    'does not exist if %o is anywhere in it',
    (other) => expect([other, [other], { a: { b: other } }].map(keyOfData)).toEqual(Array(3).fill(undefined)),
  );
});

describe("a page's inputs", () => {
  it('put a new one in the key as soon as it is read, with no list to add it to', () => {
    const keyFor = (tenant) => {
      const inputs = new Inputs({ url: '/a', tenant, unread: Math.random() });
      inputs.read('url');
      inputs.read('tenant');
      return inputs.keyFor([...inputs.namesRead]);
    };
    expect(keyFor('a')).toEqual(expect.any(String));
    expect(keyFor('a')).toBe(keyFor('a'));
    expect(keyFor('a')).not.toBe(keyFor('b'));
    expect(keyFor(new Map())).toBeUndefined();
  });
});
