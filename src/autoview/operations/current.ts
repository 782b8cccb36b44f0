// What an item holds, in the terms of the body that edits it.
import {
  entriesOf,
  isObject,
  type Json,
  type JsonObject,
  member,
  objectFrom,
  stringifyJson,
} from '../../formats/json.js';
import { formatOf } from '../../formats/media-type.js';
import type { Item } from '../../hypermedia/item.js';
import { propertiesOf } from '../../hypermedia/shown-values.js';
import type { Operation, Schema } from '../../openapi/description.js';
import { wrapperIn } from '../../openapi/shapes.js';
import { type Veil, withoutKeyWord } from './veil.js';

/** The record that a page or a row shows. */
export interface Held {
  /** As the API gave it, with all that a profile hides. */
  readonly data: Json | undefined;
  readonly item: Item;
  readonly etag?: string;
  /** It is a row, which may be less than the record. */
  readonly isRow?: boolean;
}

/** A record's members. One that is hidden only in part is withheld whole. */
export interface Parted {
  readonly shown: JsonObject;
  readonly withheld: JsonObject;
}

export function bodyOf({ bodies }: Operation): Schema {
  const json = bodies.find(
    ({ mediaType }) => formatOf(mediaType) === 'json' && !mediaType.includes('json-patch'),
  );
  return (json ?? bodies[0])?.schema ?? {};
}

/** The schema of the record in a body, and the member that wraps it, as in `{ article: … }`. */
export function recordInBody(operation: Operation): { schema: Schema; wrapper?: string } {
  const body = bodyOf(operation);
  const wrapper = wrapperIn(body);
  return wrapper ? { schema: wrapper.schema, wrapper: wrapper.name } : { schema: body };
}

/** The form and the write both go by this, so each member is in one of them. `undefined` if it has no record. */
export function partRecord({ data, item }: Held, schema: Schema, veil: Veil): Parted | undefined {
  if (!isObject(data)) return undefined;
  const whole = withKeys(recordInReply(data, schema), schema);
  const visible = veil.isDrawn ? withKeys(shownRecord(item), schema) : undefined;
  const isShown = ([name, value]: [string, Json]): boolean => {
    if (veil.masks(name, schema)) return false;
    if (!visible) return true;
    const seen = member(visible, name);
    if (seen === undefined || stringifyJson(seen) !== stringifyJson(value)) return false;
    return !veil.hidesPartOf(value, [name], schema.properties?.get(name));
  };
  const shown = objectFrom(entriesOf(whole).filter(isShown));
  const withheld = objectFrom(entriesOf(whole).filter(([name]) => !Object.hasOwn(shown, name)));
  // If the page shows none of it, it may be some other object in the reply.
  return !visible || Object.keys(shown).length > 0 ? { shown, withheld } : undefined;
}

/** As much of an item's members as its page shows, under the API's own names. */
export function shownRecord(item: Item): JsonObject {
  const shown = [...propertiesOf(item).values()].filter(({ type }) => type !== 'password');
  return objectFrom(shown.map(({ name, value, written }) => [name, written ? written.value : value]));
}

/** The reply itself, or the object in it that has more of the schema's members. */
function recordInReply(data: JsonObject, { properties }: Schema): JsonObject {
  const shared = (object: JsonObject): number =>
    Object.keys(object).filter((key) => properties?.has(key)).length;
  // An owner with a name does not stand for a project that also has one.
  if (shared(data) > 0 && Object.hasOwn(data, 'id')) return data;
  return Object.values(data)
    .filter(isObject)
    .reduce((most, each) => (shared(each) > shared(most) ? each : most), data);
}

/** Many APIs give a related record whole, and take its id. */
function withKeys(record: JsonObject, { properties }: Schema): JsonObject {
  const idOf = (value: Json): Json | undefined => (value === null ? null : member(value, 'id'));
  const keys = [...(properties ?? [])].flatMap(([name, schema]): [string, Json][] => {
    const { type } = schema.items ?? schema;
    const given = member(record, Object.hasOwn(record, name) ? name : withoutKeyWord(name));
    if (given === undefined || type === undefined || type === 'object' || type === 'array') return [];
    const ids = (Array.isArray(given) ? given : [given]).map(idOf);
    if (!ids.every((id) => id !== undefined)) return [];
    return [[name, Array.isArray(given) ? ids : (ids[0] ?? null)]];
  });
  return keys.length === 0 ? record : objectFrom([...entriesOf(record), ...keys]);
}
