import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { entriesOf } from '../../../src/formats/json.js';
import { parseDescription } from '../../../src/openapi/read/parse.js';
import { readDescription } from '../../../src/openapi/read/read.js';

const parse = (text) => parseDescription(text, { nesting: 20, objects: 1000 });
const failureOf = (text) => {
  try {
    return parse(text);
  } catch ({ kind, message, details }) {
    return { kind, message, line: details.line };
  }
};

describe('YAML', () => {
  it.each([
    [
      'dates and words as text',
      '%YAML 1.1\n---\na: 2026-01-05\nb: no\nc: !!timestamp 2026-01-05',
      { a: '2026-01-05', b: 'no', c: '2026-01-05' },
    ],
    ['long integers exactly', 'a: 9007199254740993\rb: 1\r', { a: 9007199254740993n, b: 1 }],
    ['the last of equal keys', 'a: 1\r\na: 2', { a: 2 }],
    [
      'merge keys under its own',
      'a: &a { x: 1, y: 1 }\nb: { y: 2, <<: [*a] }',
      { a: { x: 1, y: 1 }, b: { x: 1, y: 2 } },
    ],
    ['a flow mapping', '{ a: b }', { a: 'b' }],
  ])('gives %s', (_name, text, expected) => expect(parse(text)).toEqual(expected));

  it('keeps any key as plain data, in order', () => {
    const parsed = parse('404: a\n200: b\n__proto__: { c: 1 }');
    expect(entriesOf(parsed)).toEqual([
      ['404', 'a'],
      ['200', 'b'],
      ['__proto__', { c: 1 }],
    ]);
    expect(parse('&a\n__proto__: { c: 1 }').c).toBeUndefined();
  });

  it('does not multiply aliases, and leaves out a default that would', () => {
    const levels = Array.from(
      { length: 60 },
      (_, at) => `a${at + 1}: &a${at + 1} { <<: [*a${at}, *a${at}], allOf: [*a${at}, *a${at}] }`,
    );
    const paths =
      'paths: { /a: { get: { parameters: [&p { name: a, in: query, schema: { allOf: [*a60], default: *a60, enum: [*p] } }] } } }';
    const json = parse(['openapi: 3.0.0', 'a0: &a0 { type: string }', ...levels, paths].join('\n'));
    expect(readDescription(json).description.operations[0].inputs[0].schema).toEqual({ type: 'string' });
  });

  it('reads what the library writes', () => {
    const json = fc.dictionary(fc.stringMatching(/^[a-z\d]+$/), fc.jsonValue({ maxDepth: 3 }), {
      minKeys: 1,
    });
    fc.assert(
      fc.property(json, (value) => {
        const written = JSON.stringify(value, (_key, each) =>
          Math.abs(typeof each === 'number' && each) > 1e15 ? 1 : each,
        );
        expect(parse(stringify(JSON.parse(written)))).toEqual(JSON.parse(written));
      }),
      { seed: 1 },
    );
  });
});

it("takes Python's NaN and Infinity in JSON for null", () => {
  expect(parse('{"a": [NaN, -Infinity], "b": "\\": NaN,"}')).toEqual({ a: [null, null], b: '": NaN,' });
});

it.each([
  ['a: 1\nb: [\nc: 2', { kind: 'syntax', line: 3 }],
  ['a: 1\nb: *c', { kind: 'syntax', line: 2 }],
  ['{\n"a": 1,\n}', { kind: 'syntax', line: 3 }],
  [
    `a: ${'['.repeat(30)}${']'.repeat(30)}`,
    { kind: 'limit', message: expect.stringContaining('limits.nesting') },
  ],
  [`a: [${'{},'.repeat(1000)}]`, { kind: 'limit', message: expect.stringContaining('limits.objects') }],
])('says where or why a text cannot be read (%#)', (text, expected) => {
  expect(failureOf(text)).toMatchObject(expected);
});
