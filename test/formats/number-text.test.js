import fc from 'fast-check';
import { expect, it } from 'vitest';
import { numberText } from '../../src/formats/number-text.js';

it('writes every number as JavaScript does', () => {
  const decimals = fc.tuple(fc.integer(), fc.constantFrom(10, 100, 1000)).map(([whole, by]) => whole / by);
  const property = fc.property(fc.oneof(fc.double(), decimals), (value) => {
    expect(numberText(value)).toBe(String(value));
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});
