import { Failure, messageOf } from '../failure.js';
import { Decimal, type Json, type JsonNumber, type JsonObject, objectFrom } from './json.js';

// What JSON.parse would get wrong: an integer of 16 digits or more, or a key made of digits.
const LONG_INTEGER = /(?:^|[:,[])\s*-?\d{16}/;
const DIGIT_KEY = /"(?:\d|\\u003\d){1,10}"\s*:/g;
// The end of such a key, which is far quicker to look for.
const MAYBE_DIGIT_KEY = /\d"\s*:/;
// Their order is kept on the side, which takes as much memory as this many objects.
const OBJECTS_PER_DIGIT_KEY = 4;
// Converting digits to a bigint is quadratic; no identifier is this long.
const MAX_EXACT_DIGITS = 400;
// The most that limits.nesting may be.
const MAX_NESTING = 1000;
const FEW_OBJECTS = 1 << 20;
// V8 makes a longer slice a view, which would keep the whole text alive.
const COPIED_SLICE = 12;
const NUMBER = /[-+.\deE]+/y;
// What a double may write differently, which is none of up to 15 digits that ends in no zero. A match within a string
// costs only time.
const DOUBTFUL_NUMBER =
  /(?:^|[:,[])\s*(?!-?\d{1,9}\.\d{0,5}[1-9][^\deE])(-?\d+[.eE][-+\deE]+|-0|-?\d{400}\d*)(?=\s*(?:[,\]}]|$))/g;
// Each of them has one of these. Apart, and written out, they let a search skip through the text.
const SIGNS_OF_DOUBT = [/\d[.eE][-+\d]/, /-0/, /\d\d\d\d\d\d\d\d/];
const TYPED_NUMBER = /^(?:\+|(-))?(?=\.?\d)(\d*)(?:\.(\d*))?(e[-+]?\d+)?$/i;

/** Three bytes of `{},` take twenty times that in memory, so a limit on bytes does not bound it. */
const MAX_OBJECTS = 1_000_000;

/** Parses JSON, keeping long integers exact and members in document order. `admit` is called once, before that. */
export function parseJson(
  text: string,
  maxDepth: number,
  maxObjects = MAX_OBJECTS,
  admit?: () => void,
): Json {
  // Looking over the result is several times faster than searching the text, but only some text is safe to parse first.
  const isSafe = hasFewObjects(text, Math.min(FEW_OBJECTS, maxObjects));
  if (isSafe) admit?.();
  const quick = isSafe ? parseNatively(text) : undefined;
  if (quick !== undefined && isExact(quick, maxDepth)) return quick;
  const digitKeys = countDigitKeys(text, maxObjects);
  const message = excessOf(text, maxDepth, maxObjects, digitKeys * OBJECTS_PER_DIGIT_KEY);
  if (message) throw overJsonLimit(message);
  if (!isSafe) admit?.();
  const value = quick ?? parseNatively(text);
  return digitKeys > 0 || LONG_INTEGER.test(text) ? parseExactly(text, ordinaryNumber) : value;
}

/** As `parseJson`, but decimals keep their digits too. */
export function parseJsonAsWritten(text: string, maxDepth: number, maxObjects = MAX_OBJECTS): Json {
  const value = parseJson(text, maxDepth, maxObjects);
  return rereadDecimals(text, maxObjects) ?? value;
}

/** Text that `parseJson` has accepted, read again as written; `undefined` if that would change nothing. */
export function rereadDecimals(text: string, maxObjects: number): Json | undefined {
  if (!SIGNS_OF_DOUBT.some((sign) => sign.test(text))) return undefined;
  let count = 0;
  for (const [, digits = ''] of text.matchAll(DOUBTFUL_NUMBER)) {
    if (String(Number(digits)) === digits || ++count <= maxObjects) continue;
    throw overJsonLimit(`The JSON has more decimals than limits.objects (${maxObjects})`);
  }
  return count > 0 ? parseExactly(text, writtenNumber) : undefined;
}

/** A number as a person may type it, digit for digit. Only what JSON forbids changes: `+007.50` is `7.50`. */
export function parseNumber(text: string): JsonNumber | undefined {
  const [matched, sign = '', whole = '', fraction, exponent = ''] = TYPED_NUMBER.exec(text) ?? [];
  if (matched === undefined) return undefined;
  return writtenNumber(
    `${sign}${whole.replace(/^0+/, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`,
  );
}

function overJsonLimit(message: string): Failure {
  return new Failure('limit', message, { publicMessage: message });
}

function ordinaryNumber(digits: string): number | bigint {
  const rounded = Number(digits);
  const isLong = !Number.isSafeInteger(rounded) && /^-?\d+$/.test(digits);
  return isLong && digits.length <= MAX_EXACT_DIGITS ? BigInt(digits) : rounded;
}

function writtenNumber(digits: string): JsonNumber {
  const number = ordinaryNumber(digits);
  return String(number) === digits ? number : new Decimal(digits);
}

function parseNatively(text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch (error) {
    // V8 quotes a piece of the text, which may be someone's data and must stay out of the log.
    throw new Failure('syntax', `Invalid JSON: ${messageOf(error).replace(/, (?:\.{3})?".*/s, '')}`);
  }
}

/** Whether JSON.parse can have lost nothing, and the value nests no more than `levels` deep. */
function isExact(value: Json, levels: number): boolean {
  if (typeof value === 'number') return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== 'object' || value === null) return true;
  if (levels === 0) return false;
  if (Array.isArray(value)) {
    for (const item of value) if (!isExact(item, levels - 1)) return false;
    return true;
  }
  for (const key in value) {
    const item = (value as JsonObject)[key] as Json;
    if (startsWithDigit(key) || (typeof item !== 'string' && !isExact(item, levels - 1))) return false;
  }
  return true;
}

function startsWithDigit(key: string): boolean {
  return key < ':' && key >= '0';
}

/** By its length, or else by its brackets, those within strings too. */
function hasFewObjects(text: string, few: number): boolean {
  if (text.length <= few) return true;
  return occurrences(text, '{', few) + occurrences(text, '[', few) <= few && !MAYBE_DIGIT_KEY.test(text);
}

function countDigitKeys(text: string, enough: number): number {
  let count = 0;
  for (DIGIT_KEY.lastIndex = 0; count <= enough && DIGIT_KEY.test(text);) count++;
  return count;
}

function excessOf(text: string, maxDepth: number, maxObjects: number, counted: number): string | undefined {
  // Counting is much faster than scanning, and settles it for small documents.
  const few = Math.min(maxDepth, maxObjects - counted);
  if (occurrences(text, '{', few) + occurrences(text, '[', few) <= few) return undefined;
  let depth = 0;
  let objects = counted;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') at = closingQuote(text, at);
    else if (char === '}' || char === ']') depth--;
    else if (char === '{' || char === '[') {
      if (++depth > maxDepth) return `The JSON nests deeper than limits.nesting (${maxDepth})`;
      if (++objects > maxObjects) return `The JSON has more objects than limits.objects (${maxObjects})`;
    }
  }
  return undefined;
}

function occurrences(text: string, char: string, enough: number): number {
  let count = 0;
  for (let at = text.indexOf(char); at !== -1 && count <= enough; at = text.indexOf(char, at + 1)) count++;
  return count;
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text[before] === '\\') before--;
    if ((at - before) % 2 === 1) return at;
  }
  return text.length;
}

/** Reads text that JSON.parse has accepted, so it checks no syntax. */
function parseExactly(text: string, toNumber: (digits: string) => JsonNumber): Json {
  let at = 0;
  let depth = 0;

  function peek(): string {
    let char = text.charAt(at);
    while (char <= ' ' || char === ',' || char === ':') char = text.charAt(++at);
    return char;
  }

  function until<T>(closer: string, readOne: () => T): T[] {
    // Of two members with one name JSON.parse keeps the last, so its result does not show how deep the first is.
    if (++depth > MAX_NESTING) throw overJsonLimit('The JSON nests deeper than limits.nesting');
    const items: T[] = [];
    for (at++; peek() !== closer;) items.push(readOne());
    at++;
    depth--;
    return items;
  }

  function string(): string {
    const start = at;
    at = closingQuote(text, start) + 1;
    const inner = text.slice(start + 1, at - 1);
    return inner.length <= COPIED_SLICE && !inner.includes('\\')
      ? inner
      : (JSON.parse(text.slice(start, at)) as string);
  }

  function number(): JsonNumber {
    NUMBER.lastIndex = at;
    const digits = NUMBER.exec(text)?.[0] ?? '';
    at += digits.length;
    return toNumber(digits);
  }

  function literal(value: boolean | null): Json {
    at += String(value).length;
    return value;
  }

  function read(): Json {
    switch (peek()) {
      case '{':
        return objectFrom(until('}', () => [string(), read()]));
      case '[':
        return until(']', read);
      case '"':
        return string();
      case 't':
        return literal(true);
      case 'f':
        return literal(false);
      case 'n':
        return literal(null);
      default:
        return number();
    }
  }

  return read();
}
