// A value that one control takes, and what it sends when it is untouched or emptied.
import { entriesOf, isObject, type Json, member, objectFrom } from '../../formats/json.js';
import type { Parameter } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import type { Schema } from '../description.js';
import { excludedBounds, leastOf } from './bounds.js';
import { isEdit, type Whereabouts } from './place.js';
import { type Control, isFile, isPlainText, isScalar, scalarControl } from './scalar.js';
import { constantOf } from './variants.js';
import { wordingOf } from './wording.js';
import { jsonHint, writable } from './writable.js';

const MAX_BOXES = 10;

export function scalarParameter(schema: Schema, held: Json | undefined, place: Whereabouts): Parameter {
  const constant = place.isDemanded && !schema.isNullable ? constantOf(schema) : undefined;
  // An item that has another value keeps it.
  if (constant !== undefined && (held === undefined || asText(held) === asText(constant)))
    return {
      name: place.name,
      type: 'hidden',
      attributes: {},
      value: held ?? constant,
      isDemanded: true,
      isAssumed: held === undefined,
    };
  const related =
    schema.choices || schema.type === 'boolean' ? undefined : place.purpose.relationOf(place.keys, schema);
  const value = held === undefined || !related ? held : keyOf(held, related.valueKey);
  if (value !== undefined && value !== null && !isScalar(value) && !schema.choices)
    return jsonParameter(schema, value, place);
  const start = value === undefined ? schema.default : value;
  return leaf({ ...scalarControl(schema, start, place), related }, schema, value, place);
}

/** An object that stands for a record of another collection, chosen by its `id`; `undefined` for any other. */
export function referenceParameter(
  schema: Schema,
  held: Json | undefined,
  place: Whereabouts,
): Parameter | undefined {
  const { name, keys, purpose } = place;
  const [key, id] = [schema.properties?.get('id'), member(held, 'id')];
  // The rows of a list are most often the record's own, whatever they are called.
  if (!key || !purpose.record || keys.length <= purpose.record.depth || name === '') return undefined;
  if ((held != null && (id == null || !isScalar(id))) || purpose.hides([...keys, 'id'])) return undefined;
  const related = purpose.relationOf([...keys.slice(0, -1), `${name}_id`], key);
  if (!related) return undefined;
  const open = held && writable(held, schema, keys, purpose);
  // Its `id` is what refers, even if that is read-only.
  const value = isObject(open) && id != null ? objectFrom([...entriesOf(open), ['id', id]]) : open;
  const control: Control = { ...scalarControl(key, id, place), related, shown: id, sentAs: 'reference' };
  return leaf(control, { ...schema, default: undefined }, value, place);
}

/** A list as one control; `undefined` if its items need more. */
export function listParameter(
  schema: Schema,
  items: Schema,
  held: Json | undefined,
  place: Whereabouts,
): Parameter | undefined {
  if (items.type === 'object' || items.type === 'array' || !(items.type ?? items.choices)) return undefined;
  const control = scalarControl(items, undefined, place);
  if (
    control.zone !== undefined ||
    control.type === 'password' ||
    (items.type === 'boolean' && !items.choices)
  )
    return undefined;
  if (control.type === 'textarea' && items.pattern !== undefined) return undefined;
  const related =
    items.choices || isFile(items, place) ? undefined : place.purpose.relationOf(place.keys, items);
  const value = Array.isArray(held) && related ? held.map((each) => keyOf(each, related.valueKey)) : held;
  const isBoxes = control.options !== undefined && control.options.length <= MAX_BOXES;
  const type = isBoxes ? 'checkbox' : control.type === 'textarea' ? 'text' : control.type;
  const { rows: _rows, ...attributes } = control.attributes;
  const given = value === undefined ? value : writable(value, schema, place.keys, place.purpose);
  return leaf(
    { ...control, type, attributes, related, multiple: true, least: leastOf(schema) },
    schema,
    given,
    place,
  );
}

export function jsonParameter(schema: Schema, held: Json | undefined, place: Whereabouts): Parameter {
  const open = (value: Json | undefined): Json | undefined =>
    value === undefined ? value : writable(value, schema, place.keys, place.purpose);
  const placeholder = jsonHint(schema, place);
  const control: Control = { type: 'json', attributes: placeholder ? { placeholder } : {} };
  return leaf(control, { ...schema, default: open(schema.default) }, open(held), place);
}

/** What stands for nothing in it, if anything does. */
export function emptyOf(schema: Schema): Json | undefined {
  if (schema.type === 'array' && !(schema.isNullable && schema.minItems)) return [];
  if (schema.isNullable) return null;
  return isPlainText(schema) ? '' : undefined;
}

function leaf(control: Control, schema: Schema, held: Json | undefined, place: Whereabouts): Parameter {
  const { name, isDemanded, isInOptional } = place;
  const { type, options, related, attributes } = control;
  place.room.left--;
  const isUpload = type === 'file' && control.sentAs !== 'base64';
  const isOpenObject = type === 'json' && schema.type === 'object' && isDemanded && !schema.required?.length;
  const cleared = type === 'file' ? undefined : isOpenObject && !schema.isNullable ? {} : emptyOf(schema);
  const blank = type === 'checkbox' && !control.multiple ? false : cleared;
  // An empty text is a value too, but whoever requires a text means one with something in it.
  const mayBeBlank = blank !== undefined && blank !== '' && !schema.minItems;
  const fallback = isDemanded ? (schema.default ?? (mayBeBlank ? blank : undefined)) : undefined;
  const given = isUpload ? undefined : held === undefined ? fallback : held;
  // What the item has now must not keep an edit from being saved.
  const isSettled =
    isEdit(place) &&
    held !== undefined &&
    (type === 'file' || type === 'password' || listOf(held).every((each) => each === ''));
  const example = options || related ? '' : asText(schema.example);
  const { label, description } = wordingOf(name, schema);
  const excluded = excludedBounds(schema);
  return {
    name,
    label,
    description: description && excluded ? `${description} (${excluded})` : (description ?? excluded),
    shown: held === undefined ? schema.default : undefined,
    ...control,
    attributes: example === '' || type === 'password' ? attributes : { placeholder: example, ...attributes },
    value: given,
    isAssumed: held === undefined && given !== undefined,
    cleared,
    isDemanded,
    required: isDemanded && !isInOptional && !mayBeBlank && !isSettled,
  };
}

/** An item may show a whole record where it takes that record's key. */
function keyOf(value: Json, valueKey = 'id'): Json {
  return isObject(value) ? (member(value, valueKey) ?? value) : value;
}
