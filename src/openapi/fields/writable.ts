// What of an item's value may be in a form.
import { entriesOf, isObject, type Json, objectFrom, stringifyJson } from '../../formats/json.js';
import type { Schema } from '../description.js';
import type { Whereabouts } from './place.js';

const MAX_OUTLINE = 12;

/** `value` without what is hidden, secret or not for writing, at any depth. */
export function writable(
  value: Json,
  schema: Schema | undefined,
  keys: readonly string[],
  purpose: Whereabouts['purpose'],
): Json {
  if (Array.isArray(value)) return value.map((each) => writable(each, schema?.items, keys, purpose));
  if (!isObject(value)) return value;
  const members = entriesOf(value).flatMap(([key, inner]): [string, Json][] => {
    const own = memberSchema(schema, key);
    const path = [...keys, key];
    const isKept = !own?.isReadOnly && !(own && isUnshown(own)) && !purpose.hides(path);
    return isKept ? [[key, writable(inner, own, path, purpose)]] : [];
  });
  return objectFrom(members);
}

/** Its value is never put into a page, even if the API gives it. */
export function isUnshown({ isWriteOnly, format }: Schema): boolean {
  return isWriteOnly === true || format === 'password';
}

/** A hint at what to write as JSON, such as `{"name": …}`. */
export function jsonHint(schema: Schema, { keys, purpose }: Whereabouts): string | undefined {
  const isList = schema.type === 'array';
  const { type, properties = new Map<string, Schema>() } = (isList ? schema.items : schema) ?? {};
  const names: string[] = [];
  for (const [key, { isReadOnly }] of properties) {
    if (names.length === MAX_OUTLINE) break;
    if (!isReadOnly && !purpose.hides([...keys, key])) names.push(`${stringifyJson(key)}: …`);
  }
  const one = type === 'object' ? `{${names.join(', ') || '"…": …'}}` : '…';
  return isList ? `[${one}]` : type === 'object' ? one : 'JSON';
}

function memberSchema(schema: Schema | undefined, key: string): Schema | undefined {
  const holder = [schema, ...(schema?.variants ?? [])].find((each) => each?.properties?.has(key));
  return holder?.properties?.get(key) ?? schema?.others;
}
