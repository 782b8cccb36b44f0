import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeUtf8 } from '../../../src/server/response/utf8.js';

it('gives the bytes that Buffer.from does, also for half a surrogate pair', () => {
  const unit = fc.constantFrom('a', '\0', 'ë', '€', '\ufeff', '\uffff', '😀', '\ud83d', '\ude00');
  const length = fc.constantFrom(0, 2047, 2048, 9000, 131_072, 131_073);
  fc.assert(
    fc.property(fc.string({ unit, minLength: 1 }), length, (piece, size) => {
      const text = ''.padEnd(size, piece);
      return encodeUtf8(text).equals(Buffer.from(text));
    }),
    { seed: 1 },
  );
});

it('leaves the bytes of an earlier page alone', () => {
  const first = encodeUtf8('é'.repeat(5000));
  encodeUtf8('x'.repeat(5000));
  expect(String(first)).toBe('é'.repeat(5000));
});
