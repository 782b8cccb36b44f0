import { typedName } from '../../formats/field-name.js';
import { isObject, type Json, stringifyJson } from '../../formats/json.js';
import type { Choice, Parameter } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import { DAY, inputType } from './input-type.js';

export interface HiddenView {
  name: string;
  value: string;
}

export interface OptionView {
  label: string;
  description?: string;
  value?: string;
  selected?: boolean;
  /** It is a group of these. */
  options?: OptionView[];
}

/** The HTML that takes one parameter's value. */
export interface ControlView {
  control: 'input' | 'textarea' | 'select' | 'choices' | 'checkbox' | 'hidden';
  name: string;
  /** An input's `type`. */
  type?: string;
  /** One for each input. */
  values: string[];
  checked?: boolean;
  options?: OptionView[];
  /** Whether a select begins with an empty option. */
  blank?: boolean;
  attributes: HiddenView[];
  /** Hidden fields to put before and after it, for what a browser leaves out. */
  before: HiddenView[];
  after: HiddenView[];
}

/** The field name that a parameter goes by, and whether its form can send JSON types. */
export interface Wire {
  name: string;
  isJson: boolean;
}

type Parts = Pick<ControlView, 'control' | 'name'> & Partial<ControlView>;

// Browsers rewrite these in values.
const FRAGILE = /[\0\r\n]/;

export function viewControl(parameter: Parameter, value: Json | undefined, wire: Wire): ControlView {
  const parts = partsOf(parameter, value, wire);
  const isFrozen = parameter.readOnly && !['input', 'textarea', 'hidden'].includes(parts.control);
  const { size } = parameter.attributes;
  const attributes = size !== undefined && parameter.multiple ? [{ name: 'size', value: size }] : [];
  const view = Object.assign({ values: [], attributes, before: [], after: [] }, parts);
  // These are disabled, for want of `readonly`, and so not sent.
  if (!isFrozen) return view;
  const kept = value ?? (parts.control === 'checkbox' ? false : null);
  return { ...view, before: [hiddenField(wire.name, kept)], after: [] };
}

/** The options of `choices` and of its groups. */
export function flatChoices(choices: Choice[]): Choice[] {
  return choices.flatMap((choice) => (choice.options ? flatChoices(choice.options) : choice));
}

/** Its value is never put into a page. */
export function isSecret({ type }: Parameter): boolean {
  return type === 'password' || type === 'file';
}

function partsOf(parameter: Parameter, value: Json | undefined, wire: Wire): Parts {
  const { type, options } = parameter;
  if (type === 'hidden') {
    const field = hiddenField(wire.name, value === undefined ? '' : value);
    return { control: 'hidden', name: field.name, before: [field] };
  }
  if (isSecret(parameter)) return entry(parameter, undefined, wire);
  if (options) return selection(parameter, options, value, wire);
  if (type === 'checkbox' || type === 'boolean' || type === 'bool') {
    const name = typedName(wire.name, 'boolean');
    const checked = value === true || value === 'true';
    return { control: 'checkbox', name, checked, after: [{ name, value: 'false' }] };
  }
  if (isObject(value) || type === 'json' || (Array.isArray(value) && !isListed(parameter, value))) {
    const text = value === undefined || value === null ? '' : stringifyJson(value);
    return { control: 'textarea', name: typedName(wire.name, 'json'), values: [text] };
  }
  return entry(parameter, value, wire);
}

function isListed({ multiple }: Parameter, values: Json[]): boolean {
  return multiple === true && values.every((each) => typeof each !== 'object');
}

function hiddenField(name: string, value: Json): HiddenView {
  if (typeof value === 'string' && !FRAGILE.test(value)) return { name, value };
  return { name: typedName(name, 'json'), value: stringifyJson(value) };
}

function selection(parameter: Parameter, choices: Choice[], value: Json | undefined, wire: Wire): Parts {
  const { multiple, required, type } = parameter;
  const flat = flatChoices(choices);
  const isText = flat.every((each) => typeof each.value === 'string' && !FRAGILE.test(each.value));
  const current = multiple ? listOf(value) : value === undefined ? [] : [value];
  // Where a value and an option differ only in type, as 7 and "7" do, they are the same choice.
  const exact = new Map(flat.toReversed().map((choice) => [choice.value, choice]));
  const byText = new Map(flat.toReversed().map((choice) => [asText(choice.value), choice]));
  const chosen = new Set(current.map((each) => exact.get(each) ?? byText.get(asText(each))));
  const toOption = (choice: Choice): OptionView => ({
    label: choice.label ?? asText(choice.value),
    description: choice.description,
    value: isText ? asText(choice.value) : stringifyJson(choice.value),
    selected: chosen.has(choice),
  });
  // HTML has one level of groups.
  const toOptions = (list: Choice[], path: string[]): OptionView[] =>
    list.flatMap((choice) => {
      if (!choice.options) return path.length === 0 ? toOption(choice) : [];
      const labels = [...path, choice.label ?? ''];
      const options = choice.options.filter((each) => !each.options).map(toOption);
      const group = { label: labels.join(' / '), description: choice.description, options };
      return [...(options.length > 0 ? [group] : []), ...toOptions(choice.options, labels)];
    });

  const isBoxes = (type === 'radio' && !multiple) || (type === 'checkbox' && multiple === true);
  const hasEmptyOption = byText.has('');
  const blank = !multiple && !hasEmptyOption && (!required || !flat.some((choice) => chosen.has(choice)));
  const fieldType = !isText ? 'json' : blank && !required && wire.isJson ? 'optional' : 'string';
  return {
    control: isBoxes ? 'choices' : 'select',
    name: typedName(multiple ? `${wire.name}[]` : wire.name, fieldType),
    type,
    options: isBoxes ? flat.map(toOption) : toOptions(choices, []),
    blank,
    before: multiple ? emptyList(wire) : [],
  };
}

function emptyList({ name, isJson }: Wire): HiddenView[] {
  return isJson ? [hiddenField(name, [])] : [];
}

function entry(parameter: Parameter, value: Json | undefined, wire: Wire): Parts {
  const { multiple } = parameter;
  const written = listOf(value).map(asText).filter(Boolean);
  const { type, fieldType } = inputType(parameter, written, wire.isJson);
  const attributes = { ...parameter.attributes };
  const shown = (text: string): string => (fieldType === 'utc' ? text.replace(/Z$/, '') : text);
  // Without it a browser refuses fractions, and seconds.
  if (['number', 'time', 'datetime-local'].includes(type) && parameter.type !== 'integer')
    attributes.step ??= 'any';
  if (type === 'range' && written.some((each) => each.includes('.'))) attributes.step ??= 'any';
  for (const bound of ['min', 'max']) {
    const text = attributes[bound];
    if (text !== undefined && type === 'date') attributes[bound] = text.slice(0, 10);
    if (text !== undefined && type === 'datetime-local') {
      attributes[bound] = DAY.test(text) ? `${text}T${bound === 'min' ? '00:00' : '23:59:59'}` : shown(text);
    }
  }
  const values = written.map(shown);
  return {
    control: type === 'textarea' ? 'textarea' : 'input',
    name: multiple
      ? typedName(`${wire.name}[]`, fieldType === 'string' ? 'optional' : fieldType)
      : typedName(wire.name, fieldType),
    type,
    values: multiple && !parameter.readOnly ? [...values, ''] : values.length > 0 ? values : [''],
    attributes: Object.entries(attributes).map(([name, text]) => ({ name, value: text })),
    before: multiple ? emptyList(wire) : [],
  };
}
