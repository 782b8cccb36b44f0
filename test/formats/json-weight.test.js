import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { weighJson } from '../../src/formats/json-weight.js';

const weigh = (value) => weighJson(Buffer.from(JSON.stringify(value)));

describe('the weight of JSON', () => {
  it('is several times higher when each object has a key of its own', () => {
    const list = (keyOf) => Array.from({ length: 1000 }, (_, index) => ({ [keyOf(index + 1000)]: 1 }));
    expect(weigh(list((index) => `k${index}`))).toBeGreaterThan(weigh(list(() => 'k1000')) * 2);
  });

  it('is no lower for objects that are nested too deep, which are parsed before they are refused', () => {
    const keys = Array.from({ length: 30 }, (_, index) => `k${index}`);
    const rotated = keys.map((_, at) => [...keys.slice(at), ...keys.slice(0, at)]);
    const list = JSON.stringify(rotated.map((order) => Object.fromEntries(order.map((key) => [key, 0]))));
    const added = (depth) => {
      const within = (text) => weighJson(Buffer.from('{"a":'.repeat(depth) + text + '}'.repeat(depth)));
      return within(list) - within('[]');
    };
    expect(added(2000)).toBeGreaterThanOrEqual(added(1));
  });

  it('takes nothing inside a string for structure', () => {
    const texts = fc.string({ unit: fc.constantFrom('{', '}', '[', ':', ',', '"', '\\', 'a') });
    fc.assert(
      fc.property(texts, (text) => {
        const plain = 'x'.repeat(JSON.stringify(text).length - 2);
        expect(weigh([text, { a: 1 }])).toBe(weigh([plain, { a: 1 }]));
      }),
      { seed: 12 },
    );
  });

  it('is a number for any bytes', () => {
    fc.assert(
      fc.property(
        fc.uint8Array({ min: 32, max: 126, size: 'large' }),
        (bytes) => weighJson(bytes) >= bytes.length,
      ),
      { seed: 12 },
    );
  });
});
