// A schema as a parameter: one control, or a group, rows or variants of them.
import { entriesOf, isObject, type Json, type JsonObject, member, objectFrom } from '../../formats/json.js';
import type { Parameter, Parts } from '../../hypermedia/item.js';
import { listOf } from '../../hypermedia/members.js';
import type { Schema } from '../description.js';
import { emptyOf, jsonParameter, listParameter, scalarParameter } from './leaf.js';
import { isEdit, type Whereabouts } from './place.js';
import { alternativesOf, asOneScalar, likeliest, MAX_VARIANTS, namesOf } from './variants.js';
import { wordingOf } from './wording.js';
import { isUnshown, writable } from './writable.js';

const MAX_DEPTH = 6;
const MAX_ROWS = 50;
// Of a row or a variant, which the visitor may ask for after the form's own room is spent.
const ROOM_OF_PART = 60;

/** `undefined` if it could not be sent, since a member that it requires is hidden. */
export function parameterFor(
  written: Schema,
  given: Json | undefined,
  place: Whereabouts,
): Parameter | undefined {
  const held = isUnshown(written) ? undefined : given;
  const all = alternativesOf(written);
  if (all.length > 1) return choiceOf(written, all, held, place);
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
      rowsOf(schema, items, held, place)
    );
  }
  const isGroup =
    type === 'object' && properties?.size && (held == null || isObject(held)) && !isTooDeep(schema, place);
  return isGroup && (place.within.length === 0 || properties.size <= place.room.left)
    ? groupOf(schema, held, place)
    : jsonParameter(schema, held, place);
}

function groupOf(
  schema: Schema,
  held: JsonObject | null | undefined,
  place: Whereabouts,
): Parameter | undefined {
  const { purpose, keys, room } = place;
  const required = new Set(schema.required);
  const listed = [...(schema.properties ?? [])].filter(([key, { isReadOnly }]) => key !== '' && !isReadOnly);
  const open = listed.filter(([key]) => !purpose.hides([...keys, key]));
  const countRequired = (list: typeof listed): number => list.filter(([key]) => required.has(key)).length;
  if (!isEdit(place) && countRequired(open) < countRequired(listed)) return undefined;
  // Those for which there is no room are written as JSON, with any that the schema does not list.
  const ranked = open.toSorted(([a], [b]) => Number(required.has(b)) - Number(required.has(a)));
  const drawn = new Set(ranked.slice(0, room.left).map(([key]) => key));
  const within = [...place.within, schema];
  const isInOptional = place.isInOptional || !place.isDemanded || schema.isNullable === true;
  const files = place.files === 'upload' && keys.length > 0 ? 'none' : place.files;
  const members: Parameter[] = [];
  room.left -= drawn.size;
  for (const [name, own] of open.filter(([key]) => drawn.has(key))) {
    room.left++;
    const inner = {
      purpose,
      name,
      keys: [...keys, name],
      isDemanded: required.has(name),
      isInOptional,
      files,
      within,
      room,
    };
    const parameter = parameterFor(own, member(held, name), inner);
    if (parameter) members.push(parameter);
    else if (required.has(name)) return undefined;
  }
  const takesOthers = schema.others !== undefined || drawn.size < open.length;
  // A reply has members of its own, such as `id`, which a body does not take.
  const isKept = (key: string): boolean =>
    keys.length > 0 || schema.others !== undefined || schema.properties?.has(key) === true;
  const rest =
    held &&
    writable(
      objectFrom(entriesOf(held).filter(([key]) => !drawn.has(key) && isKept(key))),
      schema,
      keys,
      purpose,
    );
  if (!takesOthers) return composite(schema, { kind: 'group', members }, rest, place);
  const others = { type: 'object', properties: new Map(open.filter(([key]) => !drawn.has(key))) } as const;
  const value = isObject(rest) && Object.keys(rest).length > 0 ? rest : undefined;
  members.push({
    ...jsonParameter(others, value, { ...place, name: '', isDemanded: false }),
    label: 'Other members',
    place: 'others',
  });
  return composite(schema, { kind: 'group', members }, held && {}, place);
}

function rowsOf(
  schema: Schema,
  items: Schema,
  held: Json[] | null | undefined,
  place: Whereabouts,
): Parameter | undefined {
  const within = [...place.within, schema];
  const files = place.files === 'upload' ? 'none' : place.files;
  // A row that is left blank is dropped, unless the list cannot do without one.
  const isNeeded = place.isDemanded && !place.isInOptional && Boolean(schema.minItems);
  const rowIn = (room: Whereabouts['room'], value: Json | undefined): Parameter | undefined =>
    parameterFor(items, value, {
      ...place,
      name: '',
      isDemanded: isNeeded,
      isInOptional: !isNeeded,
      files,
      within,
      room,
    });
  const trial = { left: ROOM_OF_PART };
  const values = listOf(held);
  const hasDefault = held === undefined && listOf(schema.default).length > 0;
  if (isTooDeep(schema, place) || values.length > MAX_ROWS || hasDefault || place.room.left <= 0)
    return jsonParameter(schema, held, place);
  const blank = rowIn(trial, undefined);
  if (!blank) return undefined;
  const size = ROOM_OF_PART - trial.left;
  if (blank.type === 'json' || values.length * size > place.room.left)
    return jsonParameter(schema, held, place);
  const rowFor = (value: Json | undefined): Parameter => {
    const room = { left: ROOM_OF_PART };
    const row = rowIn(room, value) ?? blank;
    place.room.left -= ROOM_OF_PART - room.left;
    return row;
  };
  const isBegun = held === undefined && place.isDemanded && !place.isInOptional;
  const rows = isBegun ? [rowFor(undefined)] : values.map(rowFor);
  const most = Math.min(schema.maxItems ?? MAX_ROWS, MAX_ROWS);
  return composite(schema, { kind: 'rows', rows, most, rowFor }, held && [], place);
}

function choiceOf(
  schema: Schema,
  all: Schema[],
  held: Json | undefined,
  place: Whereabouts,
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
        ? objectFrom(entriesOf(held).filter(([key]) => own.properties?.has(key)))
        : undefined;
    const within = place.within.length === 0 && place.keys.length === 0 ? [] : [...place.within, schema];
    return parameterFor(own, at === fit ? held : shared, { ...place, isDemanded: true, within, room });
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
  return composite(schema, { kind: 'variants', variants, first }, held === null ? null : undefined, place);
}

function composite(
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
function isTooDeep({ properties, items, variants }: Schema, { within }: Whereabouts): boolean {
  const own = properties ?? items ?? variants;
  return (
    within.length >= MAX_DEPTH ||
    within.some((each) => (each.properties ?? each.items ?? each.variants) === own)
  );
}
