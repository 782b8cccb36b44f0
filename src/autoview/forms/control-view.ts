import { typedName } from '../../formats/field-name.js';
import { isNumber, isObject, type Json, stringifyJson } from '../../formats/json.js';
import type { Parameter } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import { inputAttributes } from './constraints.js';
import {
  type ControlParts,
  type ControlView,
  emptyList,
  hiddenField,
  isSturdy,
  type Wire,
} from './control.js';
import { inputType } from './input-type.js';
import { selection } from './selection.js';

const TICKED = /^(?:true|on|yes|1)$/i;
const UNTICKED = /^(?:false|off|no|0|)$/i;

export function viewControl(parameter: Parameter, value: Json | undefined, wire: Wire): ControlView {
  const parts = partsOf(parameter, value, wire);
  const { size } = parameter.attributes;
  const attributes = size !== undefined && parameter.multiple ? [{ name: 'size', value: size }] : [];
  const view = Object.assign({ values: [], attributes, before: [], after: [] }, parts);
  if (!isConstant(parameter, view)) return view;
  const blank = view.control === 'hidden' ? '' : view.control === 'checkbox' ? false : null;
  const kept = value === undefined && !parameter.isOmissible ? blank : value;
  const before = kept === undefined ? [] : [hiddenField(wire.name, kept)];
  return {
    ...view,
    name: view.control === 'hidden' ? (before[0]?.name ?? view.name) : view.name,
    before,
    after: [],
  };
}

/** A hidden field alone sends its value. Selects and boxes have no `readonly`, and are disabled instead. */
export function isConstant({ readOnly }: Parameter, { control }: ControlView): boolean {
  return control === 'hidden' || (readOnly === true && control !== 'input' && control !== 'textarea');
}

/** Its value is never put into a page. */
export function isSecret({ type }: Parameter): boolean {
  return type === 'password' || type === 'file';
}

export function isBox({ type }: Parameter): boolean {
  return type === 'checkbox' || type === 'boolean' || type === 'bool';
}

/** The value of each input. A list has an empty one at its end, to add with. */
export function inputValues({ multiple, readOnly, least = 1 }: Parameter, texts: string[]): string[] {
  // HTML has no way to write a NUL or half of a surrogate pair.
  const values = texts.filter(Boolean).map((text) => text.replaceAll('\0', '\ufffd').toWellFormed());
  if (multiple && values.length < least) return Array.from({ length: least }, (_, at) => values[at] ?? '');
  return (multiple && !readOnly) || values.length === 0 ? [...values, ''] : values;
}

function partsOf(parameter: Parameter, value: Json | undefined, wire: Wire): ControlParts {
  const { type, options } = parameter;
  if (type === 'hidden') return { control: 'hidden', name: wire.name };
  if (isSecret(parameter)) return entry(parameter, undefined, wire);
  if (options) return selection(parameter, options, value, wire);
  const text = asText(value);
  if (isBox(parameter) && (TICKED.test(text) || UNTICKED.test(text))) {
    const name = typedName(wire.name, 'boolean');
    return { control: 'checkbox', name, checked: TICKED.test(text), after: [{ name, value: 'false' }] };
  }
  if (isObject(value) || type === 'json' || (Array.isArray(value) && !isListed(parameter, value))) {
    const json = value === undefined || value === null ? '' : stringifyJson(value);
    return { control: 'textarea', name: typedName(wire.name, 'json'), values: [json] };
  }
  return entry(parameter, value, wire);
}

/** Whether an input for each would let one be changed and leave the others as they are. */
function isListed({ multiple }: Parameter, values: Json[]): boolean {
  const isWords = values.every((each) => isSturdy(each) && each.trim() !== '');
  return multiple === true && (isWords || values.every(isNumber));
}

function entry(parameter: Parameter, value: Json | undefined, wire: Wire): ControlParts {
  const { multiple } = parameter;
  const written = listOf(value).map(asText).filter(Boolean);
  const { type, fieldType } = inputType(parameter, value, wire.isJson);
  const shown = written.map((text) =>
    fieldType === 'utc' ? text.replace(/Z$/, '') : type === 'color' ? text.toLowerCase() : text,
  );
  return {
    control: type === 'textarea' ? 'textarea' : 'input',
    name: multiple
      ? typedName(`${wire.name}[]`, fieldType === 'string' ? 'optional' : fieldType)
      : typedName(wire.name, fieldType),
    type,
    values: inputValues(parameter, shown),
    attributes: inputAttributes(parameter, { type, fieldType }, shown),
    before: multiple ? emptyList(wire) : [],
  };
}
