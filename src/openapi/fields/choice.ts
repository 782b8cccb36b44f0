// Alternatives as one control, or as a choice of variants.
import { entriesOf, isObject, type Json, objectFrom } from '../../formats/json.js';
import type { Parameter } from '../../hypermedia/item.js';
import type { Schema } from '../description.js';
import { composite, isTooDeep, type PartMaker, ROOM_OF_PART, TRIALS } from './composite.js';
import { jsonParameter, scalarParameter } from './leaf.js';
import type { Whereabouts } from './place.js';
import { asOneScalar, constantOf, likeliest, MAX_VARIANTS, namesOf } from './variants.js';
import { writable } from './writable.js';

export function choiceOf(
  schema: Schema,
  all: Schema[],
  held: Json | undefined,
  place: Whereabouts,
  parameterFor: PartMaker,
): Parameter | undefined {
  const { title, description, isNullable, example } = schema;
  const scalar = asOneScalar(all, held);
  if (scalar) {
    const parameter = scalarParameter(
      { ...scalar, title, description, isNullable, example, default: schema.default },
      held,
      place,
    );
    return scalar.isMixed && parameter.type !== 'json' ? { ...parameter, sentAs: 'scalar' } : parameter;
  }
  const fit = held == null ? undefined : likeliest(all, held);
  if (
    all.length > MAX_VARIANTS ||
    isTooDeep(schema, place) ||
    place.room.left <= 0 ||
    (held != null && fit === undefined)
  )
    return jsonParameter(schema, held, place);
  const isChosenFor = place.isDemanded && !isNullable;
  const names = namesOf(all, schema.discriminator, (key) => place.purpose.hides([...place.keys, key]));
  const parameterAt = (at: number, room: Whereabouts['room']): Parameter | undefined => {
    const own = { ...all[at], isNullable: false };
    // What the variants have in common outlives a change from one to another.
    const shared =
      isObject(held) && own.properties
        ? objectFrom(entriesOf(held).filter(([key]) => isShared(own.properties?.get(key))))
        : undefined;
    const within = place.within.length === 0 && place.keys.length === 0 ? [] : [...place.within, schema];
    return parameterFor(own, at === fit ? held : shared, {
      ...place,
      isDemanded: true,
      within,
      room,
      trials: room === place.room ? place.trials : { left: TRIALS },
    });
  };
  const first = fit ?? (isChosenFor && held === undefined ? 0 : undefined);
  const begun = first === undefined ? undefined : parameterAt(first, place.room);
  if (first !== undefined && !begun) return undefined;
  place.room.left--;
  const variants = all.map((own, at) => ({
    label: names[at]?.[0] ?? '',
    names: names[at] ?? [],
    parameter: () =>
      (at === first ? begun : parameterAt(at, { left: ROOM_OF_PART })) ??
      jsonParameter(own, undefined, place),
  }));
  const value = held === undefined ? held : writable(held, schema, place.keys, place.purpose);
  return composite(schema, { kind: 'variants', variants, first }, value, place);
}

/** A tag is its own variant's. */
function isShared(member: Schema | undefined): boolean {
  return member !== undefined && constantOf(member) === undefined;
}
