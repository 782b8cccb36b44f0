// What groups, rows and variants have in common.
import type { Json } from '../../formats/json.js';
import type { Parameter, Parts } from '../../hypermedia/item.js';
import type { Schema } from '../description.js';
import { emptyOf } from './leaf.js';
import type { Whereabouts } from './place.js';
import { wordingOf } from './wording.js';

/** Makes the parameter for one of their parts. */
export type PartMaker = (schema: Schema, held: Json | undefined, place: Whereabouts) => Parameter | undefined;

/** Of a row or a variant, which the visitor may ask for after the form's own room is spent. */
export const ROOM_OF_PART = 60;
export const TRIALS = 1000;
const MAX_DEPTH = 6;

export function composite(
  schema: Schema,
  parts: Parts,
  value: Json | undefined,
  { name, isDemanded }: Whereabouts,
): Parameter {
  const cleared = emptyOf(schema);
  const isChosen = parts.kind === 'variants' && parts.first !== undefined;
  const given = value === undefined && isDemanded && !isChosen ? cleared : value;
  return {
    name,
    type: parts.kind,
    ...wordingOf(name, schema),
    attributes: {},
    parts,
    value: given,
    isAssumed: given !== value,
    cleared,
    isDemanded,
  };
}

/** A schema that refers to a component may be a copy of it, but shares its parts. */
export function isTooDeep({ properties, items, variants }: Schema, { within }: Whereabouts): boolean {
  const own = properties ?? items ?? variants;
  return (
    within.length >= MAX_DEPTH ||
    within.some((each) => (each.properties ?? each.items ?? each.variants) === own)
  );
}
