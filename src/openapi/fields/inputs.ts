// The parameters of a URL.
import { type Json, member } from '../../formats/json.js';
import type { Parameter, Related } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import type { Input, Schema } from '../description.js';
import { parameterFor, startOf } from './parameter.js';
import type { Whereabouts } from './place.js';
import { YES_OR_NO } from './scalar.js';
import { alternativesOf, asOneScalar } from './variants.js';

export const MAX_INPUTS = 60;

/** A parameter of a GET. `value` may be the text that a URL has for it. Whatever is left empty sends nothing. */
export function parameterForInput(input: Input, value: Json | undefined, related?: Related): Parameter {
  const { name, schema } = input;
  const purpose = {
    hides: () => false,
    relationOf: (keys: readonly string[]) => (keys.length === 1 ? related : undefined),
  };
  return asFilter(inputParameter({ ...input, schema: asTyped(schema) }, undefined, purpose), value, name);
}

export function inputParameter(
  input: Input,
  held: Json | undefined,
  purpose: Whereabouts['purpose'],
): Parameter {
  const { name, isRequired = false, separator, isDeepObject } = input;
  // A URL cannot say null.
  const schema = {
    ...input.schema,
    type: input.schema.type ?? (input.schema.variants ? undefined : 'string'),
    isNullable: false,
    description: input.description ?? input.schema.description,
  };
  const start = {
    ...startOf(name, [name], {
      hides: (keys) => purpose.hides(keys),
      relationOf: (keys, one) => purpose.relationOf(keys, one),
    }),
    isDemanded: isRequired,
  };
  const parameter = parameterFor(schema, held, start) ?? { name, type: 'text', attributes: {} };
  const { parts, type, multiple } = parameter;
  return {
    ...parameter,
    place: input.place === 'path' ? 'path' : 'query',
    // An object that is not deep has its members as parameters of their own.
    path: parts?.kind === 'group' && !isDeepObject ? [] : undefined,
    required: parameter.required || (isRequired && multiple === true && type !== 'checkbox'),
    separator,
  };
}

/** What a GET form cannot draw as controls is typed as it stands in the URL. */
function asTyped(schema: Schema, isMember = false): Schema {
  const all = alternativesOf(schema);
  const one =
    all.length > 1
      ? (asOneScalar(all, '') ?? all.find(({ type }) => type === 'array') ?? {})
      : (all[0] ?? {});
  const { title, description } = schema;
  const own = { ...one, title, description, default: schema.default, isWriteOnly: false };
  const isSimple = ({ type }: Schema): boolean => type !== 'array' && type !== 'object' && type !== undefined;
  if (own.choices || isSimple(own)) return own;
  if (own.type === 'array') {
    const { items = {} } = own;
    const isListed =
      items.choices || (isSimple(items) && items.type !== 'boolean' && !items.format?.includes('time'));
    return { ...own, items: isListed ? items : { type: 'string' } };
  }
  if (!own.properties?.size || isMember) return { type: 'string', title, description };
  const members = [...own.properties]
    .slice(0, MAX_INPUTS)
    .map(([key, each]) => [key, asTyped(each, true)] as const);
  return { ...own, properties: new Map(members), others: undefined };
}

/** A default is only a placeholder, and a box could not be told from no filter. */
function asFilter(parameter: Parameter, value: Json | undefined, name: string): Parameter {
  const { parts, shown, multiple, required, isDemanded } = parameter;
  if (parts?.kind === 'group') {
    const members = parts.members.map((each) => asFilter(each, member(value, each.name), each.name));
    return { ...parameter, parts: { kind: 'group', members } };
  }
  if (parameter.type === 'hidden') return parameter;
  const isBox = parameter.type === 'checkbox' && !multiple;
  const options = (isBox ? YES_OR_NO : parameter.options)?.map((each) => ({
    ...each,
    value: asText(each.value),
  }));
  const usual = listOf(shown).map(
    (each) => options?.find((one) => one.value === asText(each))?.label ?? asText(each),
  );
  const { rows: _rows, ...attributes } = parameter.attributes;
  const isTime = parameter.type === 'datetime-local';
  return {
    ...parameter,
    name,
    type: isBox ? 'select' : parameter.type === 'textarea' ? 'text' : isTime ? 'datetime' : parameter.type,
    options,
    value: value ?? (required ? shown : undefined),
    required: required || (isBox && isDemanded),
    attributes: usual.length > 0 ? { ...attributes, placeholder: usual.join(', ') } : attributes,
  };
}
