// What of an item's value may be in a form.
import { entriesOf, isObject, type Json, objectFrom, stringifyJson } from '../../formats/json.js';
import type { Schema } from '../description.js';
import type { Whereabouts } from './place.js';
import { isPassword } from './scalar.js';
import { alternativesOf, likeliest } from './variants.js';

const MAX_OUTLINE = 12;
// A long list would have them worked out for each of its items.
const alternatives = new WeakMap<Schema, Schema[]>();

/** `value` without what is hidden, secret or not for writing, at any depth. */
export function writable(
  value: Json,
  declared: Schema | undefined,
  keys: readonly string[],
  purpose: Whereabouts['purpose'],
): Json {
  const schema = declared && fitting(declared, value);
  if (Array.isArray(value)) return value.map((each) => writable(each, schema?.items, keys, purpose));
  if (!isObject(value)) return value;
  const members = entriesOf(value).flatMap(([key, inner]): [string, Json][] => {
    const own = schema?.properties?.get(key) ?? schema?.others;
    const path = [...keys, key];
    const isKept = !own?.isReadOnly && !isUnshown(own, inner) && !purpose.hides(path);
    return isKept ? [[key, writable(inner, own, path, purpose)]] : [];
  });
  return objectFrom(members);
}

/** Of members that no schema describes, only the name tells a password. */
export function withoutPasswords(members: [string, Json][]): [string, Json][] {
  const within = (value: Json): Json =>
    Array.isArray(value)
      ? value.map(within)
      : isObject(value)
        ? objectFrom(withoutPasswords(entriesOf(value)))
        : value;
  return members
    .filter(([key, value]) => typeof value !== 'string' || !isPassword({ type: 'string' }, key))
    .map(([key, value]) => [key, within(value)]);
}

/** Such a value is never put into a form, even if the API gives it. */
export function isUnshown(declared: Schema | undefined, value: Json): boolean {
  if (!declared) return false;
  const { isWriteOnly = declared.isWriteOnly, format, items } = fitting(declared, value);
  if (isWriteOnly || format === 'password') return true;
  return Array.isArray(value) && value.some((each) => isUnshown(items, each));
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

/** The schema, or the one of its alternatives that `value` is most like. */
function fitting(schema: Schema, value: Json): Schema {
  if (!schema.variants) return schema;
  const all = alternatives.get(schema) ?? alternativesOf(schema);
  alternatives.set(schema, all);
  return all[likeliest(all, value) ?? -1] ?? schema;
}
