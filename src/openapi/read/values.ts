// A document is someone else's data: a member of the wrong type counts as absent.
import { entriesOf, isNumber, isObject, type Json, type JsonObject } from '../../formats/json.js';

const MAX_PROSE = 2000;
const MAX_VALUE_PARTS = 200;

/** A `T` while it is being made. */
export type Unfinished<T> = { -readonly [Key in keyof T]: T[Key] };

export function listIn(value: Json | undefined): readonly Json[] {
  return Array.isArray(value) ? value : [];
}

export function membersIn(value: Json | undefined): [string, Json][] {
  return isObject(value) ? entriesOf(value) : [];
}

export function stringsIn(value: Json | undefined): string[] {
  return listIn(value).filter((each) => typeof each === 'string');
}

/** Text for people, of a bounded length. YAML takes a title such as `2024` for a number. */
export function proseIn(value: Json | undefined): string | undefined {
  const text = typeof value === 'string' || isNumber(value) ? String(value).trim() : '';
  return text.length > MAX_PROSE ? `${text.slice(0, MAX_PROSE).toWellFormed()}…` : text || undefined;
}

export function numberIn(value: Json | undefined): number | undefined {
  const isNumeric = isNumber(value) || (typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value));
  return isNumeric && Number.isFinite(Number(value)) ? Number(value) : undefined;
}

/** YAML's aliases can make a value endless, and it has numbers that JSON lacks. */
export function isModest(value: Json): boolean {
  const parts = [value];
  for (const part of parts) {
    if (typeof part === 'number' && !Number.isFinite(part)) return false;
    const inner = isObject(part) ? Object.values(part) : listIn(part);
    if (parts.length + inner.length > MAX_VALUE_PARTS) return false;
    parts.push(...inner);
  }
  return true;
}

/** What the last of `layers` to have a usable `key` says. */
export function lastIn<T>(
  layers: readonly JsonObject[],
  key: string,
  read: (value: Json | undefined) => T | undefined,
): T | undefined {
  for (let at = layers.length - 1; at >= 0; at--) {
    const written = layers[at]?.[key];
    const value = written === undefined ? undefined : read(written);
    if (value !== undefined) return value;
  }
  return undefined;
}

/** Absent members take no memory, and a large document has a million of them. */
export function withoutAbsent<T extends object>(object: T): T {
  const present: Partial<T> = {};
  for (const key in object) if (object[key] !== undefined) present[key] = object[key];
  return present as T;
}
