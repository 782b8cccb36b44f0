import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  escapeKey,
  FIELD_TYPES,
  isControl,
  parseFieldName,
  typedName,
} from '../../../src/formats/field-name.js';
import { joinParts, splitParts } from '../../../src/server/forms/multipart.js';

const RUNS = { seed: 4, numRuns: 300 };
const madeOf = (...bits) =>
  fc.array(fc.constantFrom(...bits), { maxLength: 12 }).map((list) => list.join(''));
const chunkSize = fc.integer({ min: 1, max: 40 });

async function piecesOf(text, size) {
  const bytes = Buffer.from(text);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const pieces = [];
  for await (const piece of splitParts(chunks(), 'XY')) pieces.push(piece);
  return pieces;
}

describe('splitParts', () => {
  it('loses no byte of any input, however it is cut', () =>
    fc.assert(
      fc.asyncProperty(madeOf('\r\n', '--XY', '--', '\r', 'é', 'a: b'), chunkSize, async (text, size) => {
        const joined = [];
        for await (const bytes of joinParts((await piecesOf(text, size)).map((each) => each.bytes)))
          joined.push(bytes);
        expect(Buffer.concat(joined).toString()).toBe(text);
      }),
      RUNS,
    ));

  it('finds every part, however it is cut', () => {
    const field = fc.tuple(madeOf('a', ';', ' filename=', 'é', '\\'), madeOf('\r\n', '\r\n--X', '-', 'é'));
    return fc.assert(
      fc.asyncProperty(fc.array(field), chunkSize, async (fields, size) => {
        const written = fields.map(
          ([name, value]) => `--XY\r\ncontent-disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`,
        );
        const found = [];
        for (const piece of await piecesOf(`${written.join('')}--XY--`, size)) {
          if (piece.kind === 'head') found.push([piece.filename ?? piece.name, []]);
          if (piece.kind === 'content') found.at(-1)[1].push(piece.bytes);
        }
        expect(found.map(([name, content]) => [name, Buffer.concat(content).toString()])).toEqual(fields);
      }),
      RUNS,
    );
  });
});

describe('a field name', () => {
  it('gives back any key and type', () => {
    const key = madeOf('[', ']', ':number', '%', '%5B', '_method', '_vg-form', '"', '\n', 'é', 'a').filter(
      Boolean,
    );
    fc.assert(
      fc.property(key, fc.constantFrom(...FIELD_TYPES), (name, type) => {
        const written = typedName(escapeKey(name), type);
        expect([parseFieldName(written), isControl(written)]).toEqual([{ path: [name], type }, false]);
      }),
      RUNS,
    );
  });
});
