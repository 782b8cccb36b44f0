// The control for a value that is no object or list.
import { isNumber, type Json } from '../../formats/json.js';
import type { Choice, Parameter } from '../../hypermedia/item.js';
import { asText } from '../../hypermedia/members.js';
import type { Schema } from '../description.js';
import { numberBounds, textBounds } from './bounds.js';
import type { Whereabouts } from './place.js';
import { snakeCase } from './wording.js';

export type Control = Pick<Parameter, 'type' | 'attributes'> & Partial<Parameter>;

export const YES_OR_NO: Choice[] = [
  { value: true, label: 'Yes' },
  { value: false, label: 'No' },
];
const INPUTS = new Map([
  ['email', 'email'],
  ['uri', 'url'],
  ['url', 'url'],
  ['date', 'date'],
  ['phone', 'tel'],
]);
const UUID = String.raw`[\da-fA-F]{8}(?:-?[\da-fA-F]{4}){3}-?[\da-fA-F]{12}`;
const NUMERIC = /^(?:decimal|double|float|number|u?int(?:32|64))$/;
const PROSE =
  /(?:^|_)(?:description|notes?|body|content|comments?|message|summary|bio|about|details|remarks|instructions|markdown|html)$/;
const BRIEF =
  /(?:^|_)(?:name|title|subject|label|id|arn|key|token|code|type|ur[il]|path|email|slug|phone)s?$/;
const TIME = /^((?:\d{4}-\d\d-\d\dT)?\d\d:\d\d(?::\d\d)?)(?:\.\d+)?(Z|[-+]\d\d:?\d\d)?$/;
const LINE = 100;
const LONG_TEXT = 1000;

/** `start` is what the control is to begin with. */
export function scalarControl(schema: Schema, start: Json | undefined, place: Whereabouts): Control {
  const { type, format = '', choices } = schema;
  // YAML turns an unquoted `true` or `7` among a text's choices into something else.
  const asDeclared = (choice: Choice): Choice =>
    type === 'string' ? { ...choice, value: asText(choice.value) } : choice;
  // A blank is what the control is left at, not a choice among the others.
  if (choices)
    return {
      type: 'select',
      attributes: {},
      options: choices.filter(({ value }) => value !== '').map(asDeclared),
    };
  if (type === 'boolean') {
    const hasTwoStates =
      !schema.isNullable && (typeof start === 'boolean' || (place.isDemanded && start === undefined));
    return hasTwoStates
      ? { type: 'checkbox', attributes: {} }
      : { type: 'select', attributes: {}, options: YES_OR_NO };
  }
  if (type === 'integer' || type === 'number')
    return { type, attributes: numberBounds(schema, type === 'integer') };
  if (NUMERIC.test(format)) {
    const isWhole = format.includes('int');
    return {
      type: isWhole ? 'integer' : 'number',
      attributes: numberBounds(schema, isWhole),
      sentAs: 'text',
    };
  }
  if (format === 'date-time' || format === 'time') return timeControl(format, asText(start));
  if (isFile(schema, place)) {
    const sentAs = place.files === 'upload' ? 'upload' : format === 'byte' ? 'base64' : undefined;
    return { type: 'file', attributes: {}, sentAs };
  }
  const attributes = textBounds(schema);
  if (format === 'uuid') attributes.pattern ??= UUID;
  if (isPassword(schema, place.name))
    return { type: 'password', attributes: { ...attributes, autocomplete: 'new-password' } };
  if (isLong(schema, asText(start), place))
    return { type: 'textarea', attributes: { ...attributes, rows: '3' } };
  return { type: INPUTS.get(format) ?? 'text', attributes };
}

export function isFile({ format }: Schema, { files }: Whereabouts): boolean {
  return format === 'binary' ? files !== 'none' : format === 'byte' && files === 'inline';
}

export function isPassword({ type, format, isWriteOnly }: Schema, name: string): boolean {
  if (format === 'password') return true;
  const secret = isWriteOnly
    ? /pass(?:word|phrase|code)|secret|token|api_?key|\bpin$/
    : /password(?:_?(?:confirm\w*|\d))?$/;
  return type === 'string' && secret.test(snakeCase(name));
}

/** Whether "" is a value of it. */
export function isPlainText({ type, format, choices, minLength, pattern }: Schema): boolean {
  if (choices) return choices.some(({ value }) => value === '');
  return (
    type === 'string' &&
    /^(?:|text|textarea|string|html|markdown)$/.test(format ?? '') &&
    !minLength &&
    !pattern
  );
}

export function isScalar(value: Json): boolean {
  return typeof value !== 'object' || isNumber(value);
}

/** A browser's control has no zone and no microseconds, so the zone is put back after what is entered. */
function timeControl(format: string, text: string): Control {
  const type = format === 'time' ? 'time' : 'datetime-local';
  if (text === '') return { type, attributes: {}, zone: format === 'time' ? '' : 'Z' };
  const [, shown, zone = ''] = TIME.exec(text) ?? [];
  return shown === undefined ? { type: 'text', attributes: {} } : { type, attributes: {}, shown, zone };
}

function isLong({ format, pattern, maxLength }: Schema, text: string, { name, keys }: Whereabouts): boolean {
  if (/^(?:textarea|html|markdown)$/.test(format ?? '')) return true;
  // A pattern that has line breaks in it.
  if (/\\n|\\u000a/i.test(pattern?.replace(/\[\^[^\]]{0,50}\]/g, '') ?? '')) return true;
  if (format !== undefined || pattern !== undefined || (maxLength ?? Infinity) <= LINE) return false;
  const words = snakeCase(name);
  if (text.length > LINE || PROSE.test(words) || (words === 'text' && keys.length < 2)) return true;
  // Some APIs give every text the same generous limit, which is then a round one.
  return maxLength !== undefined && maxLength >= LONG_TEXT && maxLength !== 5000 && !BRIEF.test(words);
}
