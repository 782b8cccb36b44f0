// Bytes of V8's heap, rounded up from measurements on Node 20.
const PER_BYTE = 2;
const PER_CONTAINER = 56;
const PER_VALUE = 16;
// V8 keeps a class for each sequence of keys that it has not seen before.
const PER_SHAPE = 120;

const SEEN_SHAPES = 1 << 16;
const codeOf = (char: string): number => char.charCodeAt(0);
const QUOTE = codeOf('"');
const BACKSLASH = codeOf('\\');
const COLON = codeOf(':');
const COMMA = codeOf(',');
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST] = [codeOf('{'), codeOf('}'), codeOf('[')];
const LONG_INTEGER_DIGITS = 16;
const MAX_DEPTH = 1024;

/** About how much of the heap parsing these bytes would take. They need not be valid. */
export function weighJson(bytes: Uint8Array): number {
  const seen = new Int32Array(SEEN_SHAPES);
  // For each open object, a hash of its keys so far.
  const shapes = new Int32Array(MAX_DEPTH);
  let weight = bytes.length * PER_BYTE;
  let depth = 0;
  let hash = 0;
  let digits = 0;
  let isParsedTwice = false;
  let startsWithDigit = false;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    digits = isDigit(byte) ? digits + 1 : 0;
    isParsedTwice ||= digits >= LONG_INTEGER_DIGITS || (byte === COLON && startsWithDigit);
    if (byte === QUOTE) {
      startsWithDigit = isDigit(bytes[at + 1]);
      hash = shapes[depth] ?? 0;
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) {
        if (bytes[at] === BACKSLASH) at++;
        hash = Math.imul(hash ^ (bytes[at] ?? 0), 0x01000193);
      }
    } else if (byte === COLON) {
      const shape = (shapes[depth] = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + 1);
      // Deeper than that, the keys before this one are not known.
      if (depth >= MAX_DEPTH || seen[shape >>> 16] !== (shape | 0)) weight += PER_SHAPE;
      seen[shape >>> 16] = shape;
    } else if (byte === COMMA) weight += PER_VALUE;
    else if (byte === OPEN_LIST) weight += PER_CONTAINER;
    else if (byte === CLOSE_OBJECT) depth--;
    else if (byte === OPEN_OBJECT) {
      weight += PER_CONTAINER;
      shapes[++depth] = 1;
    }
  }
  // `parseJson` reads it again for what JSON.parse would lose.
  return isParsedTwice ? weight * 2.5 : weight;
}

function isDigit(byte = 0): boolean {
  return byte >= 0x30 && byte <= 0x39;
}
