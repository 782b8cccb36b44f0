import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringifyJson, withDoubles } from '../../src/formats/json.js';
import { parseJson, parseJsonAsWritten, parseNumber, rereadDecimals } from '../../src/formats/parse-json.js';

const check = (...rest) => fc.assert(fc.property(...rest), { seed: 20_262, numRuns: 500 });
const number = fc.stringMatching(/^-?(?:0|[1-9]\d{0,24})(?:\.[05]{1,8}|\.\d{1,24})?(?:[eE][-+]?\d{1,3})?$/);
const { document } = fc.letrec((tie) => ({
  document: fc.oneof(
    { maxDepth: 3 },
    number,
    fc.constantFrom('null', 'true', '"[1.50]"', '"\\":1.0,"'),
    fc.array(tie('document'), { maxLength: 3 }).map((items) => `[${items.join()}]`),
    fc
      .array(tie('document'), { maxLength: 3 })
      .map((items) => `{${items.map((item, at) => `"k${at}":${item}`).join()}}`),
  ),
}));

describe('JSON as written', () => {
  it('is written again digit for digit', () => {
    check(document, (text) => {
      expect(stringifyJson(parseJsonAsWritten(text, 9))).toBe(text);
    });
  });

  it('finds a number whatever space is around it', () => {
    check(number, fc.constantFrom(' ', '\r\n\t'), (digits, space) => {
      for (const parts of [[digits], ['[', digits, ']'], ['{"a":', digits, ',', '"b":1}']])
        expect(stringifyJson(parseJsonAsWritten(space + parts.join(space) + space, 9))).toBe(parts.join(''));
    });
  });

  it('gives the ordinary reading once its decimals are doubles', () => {
    check(document, (text) => {
      expect(withDoubles(parseJsonAsWritten(text, 9))).toEqual(parseJson(text, 9));
    });
  });

  it('keeps an integer that is too long for a bigint', () => {
    const text = `[${'7'.repeat(401)}]`;
    expect(stringifyJson(parseJsonAsWritten(text, 9))).toBe(text);
  });

  it('gets past millions of digits in a string', () => {
    expect(parseJsonAsWritten(`[",${'1'.repeat(8_000_000)}x"]`, 9)).toHaveLength(1);
  });

  it('is not read twice where doubles change nothing', () => {
    expect(rereadDecimals('{"a":10.5,"b":[0.30000000000000004,100,1e+21],"c":"1.50"}', 9)).toBeUndefined();
  });

  it('counts decimals against limits.objects', () => {
    expect(() => parseJsonAsWritten('[1.0,2.0,3.0]', 9, 2)).toThrow('limits.objects');
  });
});

describe('a typed number', () => {
  it('keeps every digit that JSON can carry', () => {
    check(number, (digits) => {
      expect(stringifyJson(parseNumber(digits))).toBe(digits);
    });
  });

  it.each([
    ['+007.50', '7.50'],
    ['-.50', '-0.50'],
    ['5.', '5'],
    ['000', '0'],
  ])('%s is %s', (typed, written) => expect(stringifyJson(parseNumber(typed))).toBe(written));

  it.each(['', '.', '-', '12,5', '1e', 'e5', '0x10', 'Infinity', '1 2', '1\n'])('is not %j', (typed) =>
    expect(parseNumber(typed)).toBeUndefined(),
  );
});
