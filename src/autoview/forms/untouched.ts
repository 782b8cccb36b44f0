import { CONTROL, parseFieldName } from '../../formats/field-name.js';
import { writeGiven } from '../../formats/given-field.js';
import { isNumber, type Json } from '../../formats/json.js';
import type { Parameter } from '../../hypermedia/item.js';
import { asText } from '../../hypermedia/members.js';
import { isConstant, isSecret } from './control-view.js';
import { type ControlView, type HiddenView, isSturdy, type Wire } from './control.js';

/** The hidden field, if one is needed, by which `control` sends the API's own value for as long as it is untouched. */
export function givenFields(
  parameter: Parameter,
  control: ControlView,
  wire: Wire,
  isDisabled: boolean,
): HiddenView[] {
  const value = isSecret(parameter) ? undefined : parameter.value;
  if (isConstant(parameter, control) || (value === undefined && !parameter.isOmissible)) return [];
  const own = isDisabled ? [] : textsOf(control, parameter);
  if (value !== undefined && own.length < 2 && sendsAsIs(control, own[0], value, wire)) return [];
  return [{ name: CONTROL.given, value: writeGiven(wire.name, withHidden(control, own), value) }];
}

/** All that a browser sends for a control as it is drawn. */
export function untouchedTexts(control: ControlView, parameter: Parameter): string[] {
  return withHidden(control, textsOf(control, parameter));
}

function withHidden({ before, after }: ControlView, own: string[]): string[] {
  return [...before.map((each) => each.value), ...own, ...after.map((each) => each.value)];
}

/** What a browser sends for it. */
function textsOf(
  { control, values, checked, options = [], blank }: ControlView,
  { multiple }: Parameter,
): string[] {
  if (control === 'checkbox') return checked ? ['true'] : [];
  if (control !== 'select' && control !== 'choices') return values;
  const all = options.flatMap((each) => each.options ?? each);
  const chosen = all.filter(({ selected }) => selected);
  const fallsToFirst = control === 'select' && !multiple && chosen.length === 0;
  if (fallsToFirst && blank) return [''];
  return (fallsToFirst ? all.slice(0, 1) : chosen).map(({ value = '' }) => value);
}

/** The commonest cases, which need no help. */
function sendsAsIs(
  { control, name, type: input }: ControlView,
  text: string | undefined,
  value: Json,
  wire: Wire,
): boolean {
  if (control === 'checkbox') return typeof value === 'boolean';
  const { path, type } = parseFieldName(name);
  if (path.includes(null) || input === 'datetime-local') return false;
  if (type === 'json') return control === 'textarea';
  if (text !== asText(value)) return false;
  if (type === 'number') return isNumber(value) && !/e/i.test(text);
  if (type === 'optional' && text.trim() === '') return false;
  return wire.isJson ? typeof value === 'string' && isSturdy(value.replaceAll('\n', '')) : isSturdy(value);
}
