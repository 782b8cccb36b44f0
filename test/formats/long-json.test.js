import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringifyJson } from '../../src/formats/json.js';
import { parseJson, parseJsonAsWritten } from '../../src/formats/parse-json.js';
import { decodeText } from '../../src/formats/text.js';

const PADDING = JSON.stringify('é'.repeat(1_100_000));
const long = (json) => `[${PADDING},${json}]`;

describe('JSON of megabytes', () => {
  it.each(['12345678901234567890', '{"b":1,"2":2,"1":3}', '{"a":[1.5,null]}'])('keeps %s', (json) => {
    const text = decodeText(Buffer.from(`\uFEFF${long(json)}`));
    expect(stringifyJson(parseJson(text, 10)) === long(json)).toBe(true);
  });

  it('has the same limits as any', () => {
    expect(() => parseJson(long('[[[1]]]'), 3)).toThrow('limits.nesting');
    expect(() => parseJson(long('[{},{},{}]'), 10, 4)).toThrow('limits.objects');
    expect(() => parseJson(long('{"1":1,"2":2}'), 10, 4)).toThrow('limits.objects');
  });
});

it.each([
  ['short', '0'],
  ['long', PADDING],
])('%s JSON cannot hide its depth in a member that a later one replaces', (_size, inner) => {
  const nested = (depth) => `{"a":${'['.repeat(depth)}${inner}${']'.repeat(depth)},"a":1.0}`;
  expect(() => parseJsonAsWritten(nested(20_000), 200)).toThrow('limits.nesting');
  expect(stringifyJson(parseJsonAsWritten(nested(999), 1000))).toBe('{"a":1.0}');
});

it('any number read as written keeps its digits', () => {
  const numbers = fc.stringMatching(/^-?(0|[1-9][0-9]{0,11})(\.[0019]{1,9})?([eE][-+]?[0-9])?$/);
  const property = fc.property(numbers, (digits) => {
    expect(stringifyJson(parseJsonAsWritten(`[${digits}]`, 10))).toBe(`[${digits}]`);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
