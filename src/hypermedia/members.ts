// Lenient reading: a member of the wrong type counts as absent, so that one slip does not cost the page.
import { isNumber, isObject, type Json, type JsonObject, stringifyJson } from '../formats/json.js';

/** A non-empty string, or a number as text. */
export function text(value: Json | undefined): string | undefined {
  if (typeof value === 'string') return value || undefined;
  return isNumber(value) ? String(value) : undefined;
}

/** Any value as a form holds it. */
export function asText(value: Json | undefined): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : stringifyJson(value);
}

/** A list, where a single value counts as a list of one. */
export function listOf(value: Json | undefined): Json[] {
  if (Array.isArray(value)) return value;
  return value === undefined || value === null ? [] : [value];
}

export function objects(value: Json | undefined): JsonObject[] {
  return listOf(value).filter(isObject);
}

/** What `read` makes of each of the `objects`, unless that is `undefined`. Every row has several such lists. */
export function readEach<T>(value: Json | undefined, read: (source: JsonObject) => T | undefined): T[] {
  if (value === undefined) return [];
  // A list that grows has room for 17, where one that is mapped has no more than it needs.
  const results = listOf(value).map((source) => (isObject(source) ? read(source) : undefined));
  return results.every((each) => each !== undefined) ? results : results.filter((each) => each !== undefined);
}

/** Words given as a list or as one string with spaces, like `rel`, `class` and `render`. */
export function tokens(value: Json | undefined): string[] {
  if (value === undefined || value === '') return [];
  if (typeof value === 'string') return value.includes(' ') ? value.split(' ').filter(Boolean) : [value];
  return listOf(value).filter((token) => typeof token === 'string');
}

export function isObjectList(value: Json | undefined): value is JsonObject[] {
  return Array.isArray(value) && value.length > 0 && value.every(isObject);
}

export function hasOnlyKeys(object: JsonObject, known: ReadonlySet<string>): boolean {
  return Object.keys(object).every((key) => known.has(key));
}
