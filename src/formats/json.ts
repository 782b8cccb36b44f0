/** JSON as Viewgate holds it. An integer that a double cannot hold exactly is a `bigint`. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

// JavaScript sorts integer-like keys, so their document order is kept on the side.
const documentOrder = new WeakMap<JsonObject, string[]>();
const LAST_INDEX = String(2 ** 32 - 2);

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An own member, so that data never yields `constructor` or `__proto__` by inheritance. */
export function member(value: Json | undefined, key: string): Json | undefined {
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

/** The members in document order. */
export function entriesOf(object: JsonObject): [string, Json][] {
  const keys = documentOrder.get(object);
  return keys ? keys.map((key) => [key, object[key] as Json]) : Object.entries(object);
}

/** An object that remembers the order of `entries`. Any key is plain data; the last of equal keys wins. */
export function objectFrom(entries: [string, Json][]): JsonObject {
  if (!entries.some(([key]) => /^\d+$/.test(key))) return Object.fromEntries(entries);
  // For a key such as "999" V8 sets aside room for all the lower ones, unless it has seen a much higher one.
  const object: JsonObject = Object.fromEntries([[LAST_INDEX, null], ...entries]);
  const keys = new Set(entries.map(([key]) => key));
  if (!keys.has(LAST_INDEX)) delete object[LAST_INDEX];
  documentOrder.set(object, [...keys]);
  return object;
}

/** Compact JSON with exact integers, in document order. */
export function stringifyJson(value: Json): string {
  if (typeof value === 'bigint') return value.toString();
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = entriesOf(value).map(([key, item]) => `${JSON.stringify(key)}:${stringifyJson(item)}`);
  return `{${members.join(',')}}`;
}
