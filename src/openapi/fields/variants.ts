// `oneOf` and `anyOf`: which alternatives there are, and which of them a value is.
import { isNumber, isObject, type Json, member } from '../../formats/json.js';
import { asText } from '../../hypermedia/members.js';
import type { Schema } from '../description.js';

export const MAX_VARIANTS = 60;
const MAX_NESTING = 3;
const SCALARS = new Set(['string', 'number', 'integer', 'boolean']);

/** The alternatives, each with what is written beside them. Only the schema itself if they differ in no control. */
export function alternativesOf(schema: Schema, depth = 0): Schema[] {
  const { variants, ...shared } = schema;
  if (!variants || depth === MAX_NESTING) return [variants ? shared : schema];
  // Some APIs take "" for "none" beside any type.
  const real = variants.filter(({ choices }) => !choices?.every(({ value }) => value === ''));
  const differs = (each: Schema): boolean =>
    Boolean(each.properties?.size || (each.choices ?? each.items ?? each.variants ?? each.format)) ||
    (each.type ?? shared.type) !== shared.type;
  if (!real.some(differs)) return [shared];
  const all: Schema[] = [];
  for (const each of real) {
    if (all.length > MAX_VARIANTS) break;
    all.push(...alternativesOf(combined(shared, each), depth + 1));
  }
  return all;
}

/** One schema for alternatives that one control can take; `undefined` if there is none. */
export function asOneScalar(
  all: readonly Schema[],
  value: Json | undefined,
): (Schema & { isMixed?: boolean }) | undefined {
  if (!all.every(({ type, choices }) => choices !== undefined || SCALARS.has(type ?? ''))) return undefined;
  const listed = all.map(
    ({ type, choices }) => choices ?? (type === 'boolean' ? [{ value: true }, { value: false }] : undefined),
  );
  if (listed.every((each) => each !== undefined)) return { choices: listed.flat() };
  const open = all.filter(({ choices }) => !choices);
  if (open.every(({ type }) => type === 'number' || type === 'integer'))
    return { type: open.length === all.length ? 'number' : 'string', isMixed: open.length < all.length };
  const special = open.find(({ format }) => format === 'binary' || format === 'password');
  const isMixed = typeof value !== 'string' && open.some(({ type }) => type !== 'string');
  return special ?? { type: 'string', minLength: 1, isMixed };
}

/** The one value that a member may have. */
export function constantOf(schema: Schema | undefined): Json | undefined {
  return schema?.choices?.length === 1 ? schema.choices[0]?.value : undefined;
}

/** The place of the alternative that `value` is most like; `undefined` if it is of none's type. */
export function likeliest(all: readonly Schema[], value: Json): number | undefined {
  const scores = all.map((each) => likeness(each, value));
  const best = Math.max(...scores);
  return best === -Infinity ? undefined : scores.indexOf(best);
}

/** What each is called, best first: its tag, title or name, or else what it has that the others lack. */
export function namesOf(
  all: readonly Schema[],
  discriminator: string | undefined,
  isHidden: (key: string) => boolean,
): string[][] {
  const keysOf = ({ properties }: Schema): string[] =>
    [...(properties?.keys() ?? [])].filter((key) => !isHidden(key));
  const [first = {}] = all;
  const tells = (key: string): boolean => {
    const tags = all.map(({ properties }) => asText(constantOf(properties?.get(key))));
    return !tags.includes('') && new Set(tags).size === all.length;
  };
  const tag = discriminator ?? keysOf(first).find(tells);
  return all.map((each) => {
    const own = keysOf(each).filter((key) => !all.every(({ properties }) => properties?.has(key)));
    const tagged = tag === undefined || isHidden(tag) ? undefined : constantOf(each.properties?.get(tag));
    const kind = each.type === 'array' ? 'list' : each.type === 'string' ? 'text' : each.type;
    return [asText(tagged), each.title, each.name, own.slice(0, 3).join(', '), kind, 'JSON'].flatMap(
      (name) => name || [],
    );
  });
}

function combined(shared: Schema, own: Schema): Schema {
  const { title: _title, name: _name, description: _description, default: _default, ...inherited } = shared;
  const stated = Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined));
  const properties = new Map([...(shared.properties ?? []), ...(own.properties ?? [])]);
  const required = [
    ...(shared.required ?? []),
    ...(own.required ?? []),
    ...(shared.discriminator ? [shared.discriminator] : []),
  ];
  return { ...inherited, ...stated, properties: properties.size > 0 ? properties : undefined, required };
}

function likeness({ type, choices, properties, required = [] }: Schema, value: Json): number {
  if (choices) return choices.some((each) => asText(each.value) === asText(value)) ? 1 : -Infinity;
  const actual = Array.isArray(value) ? 'array' : isNumber(value) ? 'number' : typeof value;
  if (type !== undefined && (type === 'integer' ? 'number' : type) !== actual) return -Infinity;
  if (!isObject(value)) return type === undefined ? -1 : 0;
  let score = -required.filter((key) => member(value, key) === undefined).length;
  for (const [key, schema] of properties ?? []) {
    const [held, constant] = [member(value, key), constantOf(schema)];
    if (held !== undefined)
      score += constant === undefined ? 1 : asText(constant) === asText(held) ? 1000 : -1000;
  }
  return score;
}
