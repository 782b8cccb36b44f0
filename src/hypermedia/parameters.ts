import { isNumber, isObject, type Json, type JsonObject, member } from '../formats/json.js';
import type { Action, Choice, Item, Parameter, Related } from './item.js';
import { asText, listOf, objects, text, tokens } from './members.js';

// Hyper-Item, HAL-FORMS and Siren spell the same attributes differently.
const HTML_ATTRIBUTES = Object.entries({
  accept: 'accept',
  placeholder: 'placeholder',
  pattern: 'pattern',
  regex: 'pattern',
  min: 'min',
  max: 'max',
  'min-length': 'minlength',
  minLength: 'minlength',
  'max-length': 'maxlength',
  maxLength: 'maxlength',
  size: 'size',
  step: 'step',
  cols: 'cols',
  rows: 'rows',
});

/** The named members of `list`, each as what all formats' parameters share plus what `refine` reads. */
export function readParameters<Extra extends Partial<Parameter>>(
  list: Json | undefined,
  refine: (source: JsonObject) => Extra,
): (Parameter & Extra)[] {
  return objects(list).flatMap((source) => {
    const name = text(source.name);
    if (name === undefined) return [];
    const parameter: Parameter = {
      name,
      type: typeOf(name, source),
      label: text(source.label ?? source.prompt ?? source.title),
      description: text(source.description),
      value: source.value,
      required: source.required === true,
      readOnly: (source['read-only'] ?? source.readOnly) === true,
      multiple: source.multiple === true,
      attributes: readAttributes(source),
    };
    return [Object.assign(parameter, refine(source))];
  });
}

function typeOf(name: string, { type, value }: JsonObject): string {
  const declared = text(type)?.toLowerCase();
  if (declared !== undefined && declared !== 'text') return declared;
  // Formats without types ask for passwords as text, which a refused form would show again.
  if (!value && /password$/i.test(name)) return 'password';
  if (declared !== undefined) return declared;
  if (typeof value === 'boolean') return 'checkbox';
  return isNumber(value) ? 'number' : 'text';
}

function readAttributes(source: JsonObject): Record<string, string> {
  const attributes: Record<string, string> = {};
  for (const [written, name] of HTML_ATTRIBUTES) {
    const value = source[written];
    const attribute = Array.isArray(value) ? tokens(value).join(',') : text(value);
    if (attribute !== undefined) attributes[name] = attribute;
  }
  return attributes;
}

/** Options and groups, written as objects or as bare values. */
export function readChoices(
  list: Json | undefined,
  keys: Pick<Related, 'labelKey' | 'valueKey'> = {},
): Choice[] {
  return listOf(list).map((source) => {
    if (!isObject(source)) return { value: source };
    return {
      label: text(member(source, keys.labelKey ?? 'label') ?? source.prompt ?? source.title),
      description: text(source.description),
      value: member(source, keys.valueKey ?? 'value') ?? null,
      options: Array.isArray(source.options) ? readChoices(source.options, keys) : undefined,
    };
  });
}

const shownValues = new WeakMap<Item, Map<string, Json>>();

/** Made once for all of an item's actions. */
function valuesOf(item: Item): Map<string, Json> {
  const values = shownValues.get(item) ?? new Map(item.properties.map(({ name, value }) => [name, value]));
  shownValues.set(item, values);
  return values;
}

/** An action's parameters, where those of an edit begin with the values that `item` shows. */
export function filledParameters({ isUnfilled, method, parameters }: Action, item: Item): Parameter[] {
  if (!isUnfilled || parameters.length === 0) return parameters;
  const values = valuesOf(item);
  return parameters.map((parameter) => {
    const { name, type, readOnly } = parameter;
    if (type === 'hidden' || asText(parameter.value) !== '') return parameter;
    const value = values.get(name);
    if (value === undefined) return readOnly ? { ...parameter, type: 'hidden' } : parameter;
    if (!readOnly && method !== 'PUT' && method !== 'PATCH') return parameter;
    return { ...parameter, value, type: type === 'text' ? typeOf(name, { value }) : type };
  });
}
