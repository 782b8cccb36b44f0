import { Failure, refusal } from '../../failure.js';
import type { FieldType } from '../../formats/field-name.js';
import type { Json } from '../../formats/json.js';
import { parseJsonAsWritten, parseNumber } from '../../formats/parse-json.js';

/** What a field's text stands for, or else what it must be. */
export type Typed = { value: Json; expected?: undefined } | { value?: undefined; expected: string };

/** A few bytes of a name or of JSON can ask for a whole object. */
export const MAX_FORM_VALUES = 100_000;
// The most that `limits.nesting` lets an API give.
const MAX_JSON_DEPTH = 1000;
// A double holds any such number, and more APIs take `1000` for an integer than take `1e3`.
const SHORT_WITH_EXPONENT = /^[-+]?[\d.]{1,15}e[-+]?\d\d?$/i;
const INTEGER = /^([-+]?\d+)(?:\.0*)?$/;
const LOCAL_TIME = /^\d{4,}-\d\d-\d\dT\d\d:\d\d(:\d\d(?:\.\d+)?)?$/;
const TRUE = /^(?:true|on|yes|1)$/i;
const FALSE = /^(?:false|off|no|0|)$/i;

export function readTyped(type: FieldType, text: string): Typed {
  // Browsers send every line break as CRLF.
  if (type === 'string') return { value: text.replaceAll('\r\n', '\n') };
  const trimmed = text.trim();
  if (type === 'boolean') {
    if (!TRUE.test(trimmed) && !FALSE.test(trimmed)) return { expected: 'true or false' };
    return { value: TRUE.test(trimmed) };
  }
  if (type === 'list') return { value: readList(trimmed) };
  if (trimmed === '') return { value: null };
  if (type === 'optional') return readTyped('string', text);
  if (type === 'number') return readNumber(trimmed);
  if (type === 'integer') {
    const [, digits] = INTEGER.exec(trimmed) ?? [];
    return digits === undefined ? { expected: 'a whole number' } : readNumber(digits);
  }
  if (type === 'utc') {
    const match = LOCAL_TIME.exec(trimmed);
    return match ? { value: `${trimmed}${match[1] ? '' : ':00'}Z` } : { expected: 'a date and time' };
  }
  try {
    return { value: parseJsonAsWritten(trimmed, MAX_JSON_DEPTH, MAX_FORM_VALUES) };
  } catch (error) {
    if (error instanceof Failure && error.kind === 'limit') throw tooManyValues();
    return { expected: 'JSON' };
  }
}

function readList(text: string): string[] {
  const items = text.split(',', MAX_FORM_VALUES + 1);
  if (items.length > MAX_FORM_VALUES) throw tooManyValues();
  return items.map((item) => item.trim().replaceAll('\r\n', '\n')).filter((item) => item !== '');
}

function readNumber(text: string): Typed {
  const number = parseNumber(text);
  if (number === undefined || !Number.isFinite(Number(text))) return { expected: 'a number, such as 1234.5' };
  return { value: SHORT_WITH_EXPONENT.test(text) ? Number(text) : number };
}

export function tooManyValues(): Failure {
  return refusal(413, 'The form has too many values in it.');
}
