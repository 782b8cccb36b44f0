/** JSON as Viewgate holds it. An integer that a double cannot hold exactly is a `bigint`. */
export type Json = null | boolean | JsonNumber | string | Json[] | JsonObject;
export type JsonNumber = number | bigint | Decimal;
export interface JsonObject {
  [key: string]: Json;
}

/**
 * A number that a double would write differently, such as `10.50` or `1e400`. Only data that is read as written has
 * these, and `withDoubles` takes them out before a site's own code sees it.
 */
export class Decimal {
  /** `digits` must be a number in JSON's syntax. */
  constructor(private readonly digits: string) {}

  toString(): string {
    return this.digits;
  }
}

// JavaScript sorts integer-like keys, so their document order is kept on the side.
const documentOrder = new WeakMap<JsonObject, string[]>();
const LAST_INDEX = String(2 ** 32 - 2);

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Decimal);
}

/** `String(value)` then gives its digits, and `Number(value)` the nearest double. */
export function isNumber(value: unknown): value is JsonNumber {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof Decimal;
}

/** An own member, so that data never yields `constructor` or `__proto__` by inheritance. */
export function member(value: Json | undefined, key: string): Json | undefined {
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

/** The members' names in document order. */
export function memberNames(object: JsonObject): readonly string[] {
  return documentOrder.get(object) ?? Object.keys(object);
}

/** The members in document order. */
export function entriesOf(object: JsonObject): [string, Json][] {
  const keys = documentOrder.get(object);
  return keys ? keys.map((key) => [key, object[key] as Json]) : Object.entries(object);
}

/** An object that remembers the order of `entries`. Any key is plain data; the last of equal keys wins. */
export function objectFrom(entries: [string, Json][]): JsonObject {
  if (!entries.some(([key]) => key < ':' && /^\d+$/.test(key))) return Object.fromEntries(entries);
  // For a key such as "999" V8 sets aside room for all the lower ones, unless it has seen a much higher one.
  const object: JsonObject = Object.fromEntries([[LAST_INDEX, null], ...entries]);
  const keys = new Set(entries.map(([key]) => key));
  if (!keys.has(LAST_INDEX)) delete object[LAST_INDEX];
  documentOrder.set(object, [...keys]);
  return object;
}

/** The same data, with an ordinary number for each `Decimal`. */
export function withDoubles(value: Json): Json {
  if (!holdsDecimal(value)) return value;
  if (Array.isArray(value)) return value.map(withDoubles);
  if (!isObject(value)) return Number(value);
  return objectFrom(entriesOf(value).map(([key, item]) => [key, withDoubles(item)]));
}

function holdsDecimal(value: Json): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return value instanceof Decimal || Object.values(value).some(holdsDecimal);
}

/** Compact JSON with exact numbers, in document order. */
export function stringifyJson(value: Json): string {
  if (typeof value === 'bigint' || value instanceof Decimal) return value.toString();
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = entriesOf(value).map(([key, item]) => `${JSON.stringify(key)}:${stringifyJson(item)}`);
  return `{${members.join(',')}}`;
}
