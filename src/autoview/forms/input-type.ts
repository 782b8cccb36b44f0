import type { FieldType } from '../../formats/field-name.js';
import { isNumber, type Json } from '../../formats/json.js';
import type { Parameter } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';

export interface InputKind {
  type: string;
  fieldType: FieldType;
}

const INPUT_TYPES = new Set(
  'color date datetime-local email file month number password range search tel text time url week'.split(' '),
);
const TEXT_TYPES = new Set(['email', 'password', 'search', 'tel', 'text', 'url']);
const NUMBER_TYPES = new Set(['number', 'integer', 'range']);
const TIME = /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,3})?)?$/;
const NUMBER = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?$/i;
const HOST = /^(?:(?!-|..--)[a-z\d-]{1,63}(?<!-)(?:\.(?!$)|$))+$/i;
// A browser silently replaces any other value in these inputs, or will not send it.
const HOLDS = new Map<string, (text: string) => boolean>([
  ['time', (text) => TIME.test(text)],
  ['month', (text) => isDay(`${text}-01`)],
  ['week', (text) => /^(?!0000)\d{4}-W(?:0[1-9]|[1-4]\d|5[0-2])$/.test(text)],
  ['color', (text) => /^#[\da-f]{6}$/i.test(text)],
  ['email', (text) => HOST.test(/^[\w.!#$%&'*+/=?^`{|}~-]+@(.+)$/.exec(text)?.[1] ?? '')],
  ['url', (text) => /^[\x21-\x7e]+$/.test(text) && HOST.test(URL.parse(text)?.hostname ?? '')],
]);

export function isDay(text: string): boolean {
  // `Date` takes 30 February for a day in March.
  return /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text);
}

/** Whether `value` is a whole number of steps from `base`, to a browser's precision. */
export function isOnStep(value: number, base: number, step: number): boolean {
  const steps = (value - base) / step;
  return Math.abs(steps) < 1e12 && Math.abs(steps - Math.round(steps)) < 1e-9;
}

/** An input that can hold the current value unchanged, and the type that it goes back as. */
export function inputType(parameter: Parameter, value: Json | undefined, isJson: boolean): InputKind {
  const { type: declared, required, isOmissible, readOnly, multiple } = parameter;
  const values = listOf(value).map(asText).filter(Boolean);
  const typed = (type: string): InputKind => ({
    type,
    fieldType: TEXT_TYPES.has(type) || required || !isJson ? 'string' : 'optional',
  });
  // A slider and a colour well always have a value, and cannot be read-only.
  const mayPick = !readOnly && !multiple && (values.length > 0 || (value === undefined && !isOmissible));
  if (values.some((each) => /[\r\n]/.test(each))) return { type: 'textarea', fieldType: 'string' };
  const isNumbers = Array.isArray(value) && value.length > 0 && value.every(isNumber);
  if (NUMBER_TYPES.has(declared) || isNumbers) {
    if (!values.every((each) => NUMBER.test(each) && Math.abs(Number(each)) < 1e300)) return typed('text');
    const slides = declared === 'range' && mayPick && values.every((each) => isOnSlider(each, parameter));
    return { type: slides ? 'range' : 'number', fieldType: isJson ? 'number' : 'string' };
  }
  if (/^text-?area$/.test(declared)) return { type: 'textarea', fieldType: 'string' };
  if (!/^date(?:-?time(?:-local)?)?$/.test(declared)) {
    const holds = values.every(HOLDS.get(declared) ?? Boolean) && (declared !== 'color' || mayPick);
    return typed(INPUT_TYPES.has(declared) && holds ? declared : 'text');
  }
  if (declared === 'date' && values.every(isDay)) return typed('date');
  const isUtc =
    values.length > 0 ? values.every((each) => each.endsWith('Z')) : declared !== 'datetime-local';
  if (!values.every((each) => isLocalTime(isUtc ? each.slice(0, -1) : each))) return typed('text');
  return isUtc ? { type: 'datetime-local', fieldType: 'utc' } : typed('datetime-local');
}

function isLocalTime(text: string): boolean {
  return isDay(text.slice(0, 10)) && text[10] === 'T' && TIME.test(text.slice(11));
}

/** A slider moves any other value to the nearest that it has, and writes it in its own way. */
function isOnSlider(text: string, { attributes: { min = '0', max = '100', step } }: Parameter): boolean {
  const value = Number(text);
  const isPlain = /^-?\d{1,9}(?:\.\d{1,5})?$/.test(text) && String(value) === text;
  const stride = step ?? (text.includes('.') ? 'any' : '1');
  const isAtStop = stride === 'any' || isOnStep(value, Number(min), Number(stride));
  const hasEnds = NUMBER.test(min) && NUMBER.test(max);
  return isPlain && hasEnds && value >= Number(min) && value <= Number(max) && isAtStop;
}
