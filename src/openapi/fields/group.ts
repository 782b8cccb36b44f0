// An object as a group of controls.
import { entriesOf, isObject, type Json, type JsonObject, member, objectFrom } from '../../formats/json.js';
import type { Parameter } from '../../hypermedia/item.js';
import type { Schema } from '../description.js';
import { composite, type PartMaker } from './composite.js';
import { jsonParameter } from './leaf.js';
import { isEdit, type Whereabouts } from './place.js';
import { isBookkeeping, isFixed } from './record.js';
import { isUnshown, withoutPasswords, writable } from './writable.js';

const ANY_SCALAR: Schema = { variants: [{ type: 'string' }, { type: 'number' }] };

export function groupOf(
  schema: Schema,
  held: JsonObject | null | undefined,
  place: Whereabouts,
  parameterFor: PartMaker,
): Parameter | undefined {
  const { purpose, keys, room } = place;
  const record = keys.length === purpose.record?.depth ? purpose.record : undefined;
  const { properties = new Map<string, Schema>() } = schema;
  // A name that is required and not described is often a slip, so it is offered and not insisted on.
  const undescribed = new Set(schema.required?.filter((key) => !properties.has(key)));
  const required = new Set(schema.required?.filter((key) => properties.has(key)));
  const all = [...properties, ...[...undescribed].map((key): [string, Schema] => [key, ANY_SCALAR])];
  const listed = all.filter(([key, { isReadOnly }]) => key !== '' && !isReadOnly);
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
      trials: place.trials,
    };
    const value = member(held, name);
    const isServers = record !== undefined && open.length > 1 && isBookkeeping(name, own);
    if (isServers && value != null && isFixed(name, value, record) && !isUnshown(own, value)) {
      members.push({
        name,
        type: 'hidden',
        attributes: {},
        value: writable(value, own, inner.keys, purpose),
        isDemanded: true,
      });
      continue;
    }
    let parameter = parameterFor(own, value, inner);
    if (parameter && !inner.isDemanded) {
      if (isServers) parameter = { ...parameter, isAssigned: true };
      if (purpose.record?.omitsNull) parameter = withoutNull(parameter);
    }
    if (parameter) members.push(parameter);
    else if (required.has(name)) return undefined;
  }
  const takesOthers = schema.others !== undefined || drawn.size < open.length;
  const kept = ([key, value]: [string, Json]): [string, Json][] => {
    if (drawn.has(key)) return [];
    if (properties.has(key)) return [[key, value]];
    if (!record) return schema.isClosed ? [] : [[key, value]];
    return record.sendsBack(key, value, schema) ? withoutPasswords([[key, value]]) : [];
  };
  const rest = held && writable(objectFrom(entriesOf(held).flatMap(kept)), schema, keys, purpose);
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

function withoutNull(parameter: Parameter): Parameter {
  return { ...parameter, value: parameter.value ?? undefined, cleared: parameter.cleared ?? undefined };
}
