// A schema as a parameter: one control, or a group, rows or variants of them.
import { isObject, type Json } from '../../formats/json.js';
import type { Parameter } from '../../hypermedia/item.js';
import type { Schema } from '../description.js';
import { choiceOf } from './choice.js';
import { isTooDeep, TRIALS } from './composite.js';
import { groupOf } from './group.js';
import { jsonParameter, listParameter, referenceParameter, scalarParameter } from './leaf.js';
import { isEdit, type Whereabouts } from './place.js';
import { rowsOf } from './rows.js';
import { alternativesOf, asOneScalar, constantOf } from './variants.js';
import { isUnshown } from './writable.js';

const MAX_CONTROLS = 200;

/** `undefined` if it could not be sent, since a member that it requires is hidden. */
export function parameterFor(
  written: Schema,
  given: Json | undefined,
  place: Whereabouts,
): Parameter | undefined {
  const held = given === undefined || isUnshown(written, given) ? undefined : given;
  if (!written.isWriteOnly || !isEdit(place) || constantOf(written) !== undefined)
    return partFor(written, held, place);
  // A default, `false` or `[]` would replace a value that the form cannot know.
  const parameter = partFor({ ...written, default: undefined }, undefined, { ...place, isDemanded: false });
  const required = place.isDemanded && !place.isInOptional && !written.isNullable && !parameter?.multiple;
  return parameter && { ...parameter, required };
}

function partFor(written: Schema, held: Json | undefined, place: Whereabouts): Parameter | undefined {
  const all = alternativesOf(written);
  if (all.length > 1) return choiceOf(written, all, held, place, parameterFor);
  const { title, description, isNullable } = written;
  const [only = written] = all;
  const schema =
    only === written ? written : { ...only, title, description, isNullable, default: written.default };
  const { type, choices, properties, items = {} } = schema;
  if (choices || (type !== undefined && type !== 'object' && type !== 'array'))
    return scalarParameter(schema, held, place);
  if (type === 'array' && (held == null || Array.isArray(held))) {
    const one = items.variants ? (asOneScalar(alternativesOf(items), undefined) ?? items) : items;
    return (
      ('isMixed' in one && one.isMixed ? undefined : listParameter(schema, one, held, place)) ??
      rowsOf(schema, items, held, place, parameterFor)
    );
  }
  if (isEmptyObject(schema)) {
    const value = isObject(held) || place.isDemanded ? {} : held;
    return {
      name: place.name,
      type: 'hidden',
      attributes: {},
      value,
      isDemanded: place.isDemanded,
      isAssumed: held === undefined,
    };
  }
  const reference = referenceParameter(schema, held, place);
  if (reference) return reference;
  const isGroup =
    type === 'object' && properties?.size && (held == null || isObject(held)) && !isTooDeep(schema, place);
  return isGroup && (place.within.length === 0 || properties.size <= place.room.left)
    ? groupOf(schema, held, place, parameterFor)
    : jsonParameter(schema, held, place);
}

/** Nothing but `{}` could be written for it. */
export function isEmptyObject({ type = 'object', isClosed, properties, variants }: Schema): boolean {
  return type === 'object' && isClosed === true && !properties?.size && !variants;
}

export function startOf(name: string, keys: string[], purpose: Whereabouts['purpose']): Whereabouts {
  const room = { left: MAX_CONTROLS };
  return {
    purpose,
    name,
    keys,
    isDemanded: false,
    isInOptional: false,
    files: 'none',
    within: [],
    room,
    trials: { left: TRIALS },
  };
}
