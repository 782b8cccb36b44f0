import type { FieldType } from '../../formats/field-name.js';
import type { Parameter } from '../../hypermedia/item.js';

interface Input {
  type: string;
  fieldType: FieldType;
}

const INPUT_TYPES = new Set(
  'color date datetime-local email file month number password range search tel text time url week'.split(' '),
);
const TEXT_TYPES = new Set(['email', 'password', 'search', 'tel', 'text', 'url']);
export const DAY = /^\d{4}-\d\d-\d\d$/;
const MOMENT = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?Z?$/;
const NUMBER = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?$/i;
// A browser silently replaces any other value in these inputs.
const HOLDS = new Map([
  ['time', /^\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?$/],
  ['month', /^\d{4}-\d\d$/],
  ['week', /^\d{4}-W\d\d$/],
  ['color', /^#[\da-f]{6}$/i],
]);

/** An input that can hold the current values unchanged, and the type that they go back as. */
export function inputType(parameter: Parameter, values: string[], isJson: boolean): Input {
  const { type: declared, required, attributes } = parameter;
  const match = (pattern: RegExp | undefined): boolean => values.every((each) => pattern?.test(each) ?? true);
  const typed = (type: string): Input => ({
    type,
    fieldType: TEXT_TYPES.has(type) || required || !isJson ? 'string' : 'optional',
  });
  if (['number', 'integer', 'range'].includes(declared)) {
    if (!match(NUMBER)) return typed('text');
    const { min = 0, max = 100 } = attributes;
    const slides =
      declared === 'range' && values.map(Number).every((each) => each >= Number(min) && each <= Number(max));
    return { type: slides ? 'range' : 'number', fieldType: isJson ? 'number' : 'string' };
  }
  if (/^text-?area$/.test(declared) || values.some((each) => /[\r\n]/.test(each))) {
    return { type: 'textarea', fieldType: 'string' };
  }
  if (!/^date(?:-?time(?:-local)?)?$/.test(declared)) {
    return typed(INPUT_TYPES.has(declared) && match(HOLDS.get(declared)) ? declared : 'text');
  }
  if (declared === 'date' && match(DAY)) return typed('date');
  if (!match(MOMENT)) return typed('text');
  const isUtc = values.length > 0 ? match(/Z$/) : declared !== 'datetime-local';
  return isUtc ? { type: 'datetime-local', fieldType: 'utc' } : typed('datetime-local');
}
