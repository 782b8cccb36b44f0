import type { Parameter } from '../../hypermedia/item.js';
import type { HiddenView } from './control.js';
import { type InputKind, isDay, isOnStep } from './input-type.js';
import { htmlPattern } from './pattern.js';

// Where a value of each input lies, in the unit of its `step`.
const POSITIONS = new Map<string, (text: string) => number>([
  ['number', Number],
  ['date', (text) => Date.parse(text) / 86_400_000],
  ['time', (text) => Date.parse(`1970-01-01T${text}Z`) / 1000],
  ['datetime-local', (text) => Date.parse(`${text}Z`) / 1000],
  ['month', (text) => Number(text.slice(0, 4)) * 12 + Number(text.slice(5))],
  ['week', (text) => Number(text.slice(0, 4)) * 53 + Number(text.slice(6))],
]);

/** A parameter's attributes as its input takes them. None of them keeps the current `values` from being sent. */
export function inputAttributes(
  parameter: Parameter,
  { type, fieldType }: InputKind,
  values: string[],
): HiddenView[] {
  const attributes = new Map(Object.entries(parameter.attributes));
  // Without it a browser refuses fractions, and seconds.
  const isFine = ['number', 'time', 'datetime-local'].includes(type) && parameter.type !== 'integer';
  const hasFraction = type === 'range' && values.some((each) => each.includes('.'));
  if ((isFine || hasFraction) && !attributes.has('step')) attributes.set('step', 'any');
  const positionOf = POSITIONS.get(type);
  for (const bound of ['min', 'max']) {
    const written = attributes.get(bound);
    if (written === undefined || !positionOf) continue;
    const text = boundFor(type, fieldType === 'utc' ? written.replace(/Z$/, '') : written, bound);
    const sign = bound === 'min' ? -1 : 1;
    if (values.some((each) => sign * (positionOf(each) - positionOf(text)) > 0)) attributes.delete(bound);
    else attributes.set(bound, text);
  }
  // Steps count from `min`, or else from the input's own value.
  const [min, step = '1'] = [attributes.get('min'), attributes.get('step')];
  if (positionOf && min !== undefined && step !== 'any') {
    const fits = (each: string): boolean => isOnStep(positionOf(each), positionOf(min), Number(step));
    if (!values.every(type === 'week' ? () => step === '1' : fits)) attributes.set('step', 'any');
  }
  const written = attributes.get('pattern');
  const pattern = written === undefined ? undefined : htmlPattern(written, values);
  if (pattern === undefined) attributes.delete('pattern');
  else attributes.set('pattern', pattern);
  return [...attributes].map(([name, value]) => ({ name, value }));
}

function boundFor(type: string, text: string, bound: string): string {
  if (type === 'date') return text.slice(0, 10);
  return type === 'datetime-local' && isDay(text)
    ? `${text}T${bound === 'min' ? '00:00' : '23:59:59'}`
    : text;
}
