// What an item holds, in the terms of the body that edits it.
import { entriesOf, isObject, type Json, type JsonObject, member, objectFrom } from '../../formats/json.js';
import type { Item } from '../../hypermedia/item.js';
import { propertiesOf, shownValue } from '../../hypermedia/shown-values.js';
import type { Schema } from '../../openapi/description.js';
import { wrapperIn } from '../../openapi/shapes.js';
import { withoutKeyWord } from './veil.js';

/** The schema of the record in a body, and the member that wraps it, as in `{ article: … }`. */
export function recordInBody(body: Schema): { schema: Schema; wrapper?: string } {
  const wrapper = wrapperIn(body);
  return wrapper ? { schema: wrapper.schema, wrapper: wrapper.name } : { schema: body };
}

/** The record in a reply: the reply itself, or the object in it that has more of the schema's members. */
export function recordInReply(data: Json | undefined, { properties }: Schema): JsonObject | undefined {
  if (!isObject(data)) return undefined;
  const shared = (object: JsonObject): number =>
    Object.keys(object).filter((key) => properties?.has(key)).length;
  const best = Object.values(data)
    .filter(isObject)
    .reduce((most, each) => (shared(each) > shared(most) ? each : most), data);
  // An owner with a name does not stand for a project that also has one.
  return shared(data) === 0 || !Object.hasOwn(data, 'id') ? best : data;
}

/** The members that an item's page shows whole. */
export function shownRecord(item: Item): JsonObject {
  const properties = propertiesOf(item);
  return objectFrom(
    [...properties.keys()].flatMap((name): [string, Json][] => {
      const value = shownValue(name, properties);
      return value === undefined ? [] : [[name, value]];
    }),
  );
}

/** Many APIs give a related record whole, and take its id. */
export function withKeys(record: JsonObject, { properties }: Schema): JsonObject {
  const keys = [...(properties ?? [])].flatMap(([name, schema]): [string, Json][] => {
    const { type } = schema.items ?? schema;
    const given = Object.hasOwn(record, name) ? member(record, name) : member(record, withoutKeyWord(name));
    if (given === undefined || type === undefined || type === 'object' || type === 'array') return [];
    const idOf = (value: Json): Json | undefined => (value === null ? null : member(value, 'id'));
    const ids = (Array.isArray(given) ? given : [given]).flatMap(
      (each) => idOf(each) ?? (each === null ? [null] : []),
    );
    if (Array.isArray(given)) return ids.length === given.length ? [[name, ids]] : [];
    return ids.map((id) => [name, id]);
  });
  return keys.length === 0 ? record : objectFrom([...entriesOf(record), ...keys]);
}
