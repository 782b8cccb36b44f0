import { isNumber, isObject, type Json, type JsonObject, member } from '../formats/json.js';
import type { Choice, Parameter, Related } from './item.js';
import { listOf, objects, text, tokens } from './members.js';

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
      isOmissible: false,
      path: undefined,
      attributes: readAttributes(source),
    };
    return [Object.assign(parameter, refine(source))];
  });
}

function typeOf(name: string, { type, value }: JsonObject): string {
  const declared = text(type)?.toLowerCase();
  if (declared !== undefined && declared !== 'text') return declared;
  // Formats without types ask for passwords as text, which a refused form would show again.
  if (!value && value !== false && /password$/i.test(name)) return 'password';
  return declared ?? typeFor(value);
}

export function typeFor(value: Json | undefined): string {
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

/** The options of `choices` and of its groups. */
export function flatChoices(choices: Choice[]): Choice[] {
  return choices.flatMap((choice) => (choice.options ? flatChoices(choice.options) : choice));
}
