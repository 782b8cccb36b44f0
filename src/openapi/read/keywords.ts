// The keywords of a schema that lead to no other schema.
import { isNumber, isObject, type Json, type JsonObject } from '../../formats/json.js';
import type { Schema } from '../description.js';
import type { Choices } from './choices.js';
import { isModest, lastIn, listIn, numberIn } from './values.js';

type Type = NonNullable<Schema['type']>;

const TYPES: readonly Json[] = ['string', 'number', 'integer', 'boolean', 'array', 'object'];
const IMPLYING: readonly [Type, ...string[]][] = [
  ['object', 'properties', 'additionalProperties', 'patternProperties'],
  ['array', 'items', 'prefixItems', 'minItems', 'maxItems'],
  ['string', 'minLength', 'maxLength', 'pattern', 'contentMediaType'],
  ['number', 'minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
];
const MAX_EXAMPLE = 100;

/** The types that every layer allows, without `null`; none if no layer names any. */
export function writtenTypes(layers: readonly JsonObject[]): Type[] {
  let types: Type[] = [];
  for (const { type } of layers) {
    const named = (Array.isArray(type) ? type.slice(0, 8) : [type]).map((each) =>
      typeof each === 'string' ? each.toLowerCase().replace(/^file$/, 'string') : null,
    );
    const own = [...new Set(named.filter((each): each is Type => TYPES.includes(each)))];
    const narrowed = own.map((each) => (each === 'number' && types.includes('integer') ? 'integer' : each));
    const shared = narrowed.filter((each) => types.includes(each));
    if (own.length > 0) types = shared.length > 0 ? [...new Set(shared)] : own;
  }
  return types.includes('number') ? types.filter((each) => each !== 'integer') : types;
}

export function impliedType(layers: readonly JsonObject[], format: string | undefined): Type | undefined {
  const has = (key: string): boolean => layers.some((layer) => layer[key] !== undefined);
  if (format === 'int32' || format === 'int64') return 'integer';
  if (format === 'float' || format === 'double') return 'number';
  return IMPLYING.find(([, ...keys]) => keys.some(has))?.[0] ?? (format === undefined ? undefined : 'string');
}

export function typeOfChoices(choices: Choices): Type | undefined {
  const types = new Set(choices.map(({ value }) => typeOfValue(value)));
  if (types.has('number')) types.delete('integer');
  return types.size === 1 ? [...types][0] : undefined;
}

function typeOfValue(value: Json): Type {
  if (isNumber(value)) return Number.isInteger(Number(value)) ? 'integer' : 'number';
  if (typeof value === 'object') return Array.isArray(value) ? 'array' : 'object';
  return typeof value === 'string' ? 'string' : 'boolean';
}

export function allowsNull({ nullable, type, ...layer }: JsonObject): boolean {
  const types = Array.isArray(type) ? type : [type];
  const isListed = types.includes('null') || types.includes(null) || listIn(layer.enum).includes(null);
  return nullable === true || layer['x-nullable'] === true || layer.const === null || isListed;
}

/** Those that hold for any type. */
export function annotationsOf(layers: readonly JsonObject[]): Schema {
  const flag = (key: string): true | undefined =>
    lastIn(layers, key, (value) => (typeof value === 'boolean' ? value : undefined)) || undefined;
  return {
    format: formatIn(layers),
    default: lastIn(layers, 'default', (value) => (isModest(value ?? null) ? value : undefined)),
    example: exampleIn(layers),
    isReadOnly: flag('readOnly'),
    isWriteOnly: flag('writeOnly'),
  };
}

/** Annotations in Java and C# hold only text, so their generators write `default: "10"` for a number. */
export function typedDefault({ type, default: value }: Schema): Json | undefined {
  if (typeof value !== 'string') return value;
  if (type === 'boolean' && /^(?:true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  const isExact = (type === 'integer' || type === 'number') && String(numberIn(value)) === value;
  return isExact ? (numberIn(value) ?? value) : value;
}

export function exampleIn(layers: readonly JsonObject[]): Json | undefined {
  const short = (value: Json | undefined): Json | undefined => {
    if (value === undefined || typeof value === 'object' || !isModest(value)) return undefined;
    return String(value).length <= MAX_EXAMPLE ? value : undefined;
  };
  return (
    lastIn(layers, 'example', short) ??
    lastIn(layers, 'examples', (list) => short(listIn(list)[0])) ??
    lastIn(layers, 'x-example', short)
  );
}

/** The tightest of the layers' bounds. */
export function boundsOf(layers: readonly JsonObject[]): Schema {
  const count = (key: string, tightest: (a: number, b: number) => number): number | undefined => {
    const counts = layers.flatMap((layer) => numberIn(layer[key]) ?? []).filter((each) => each >= 0);
    return counts.length > 0 ? Math.floor(counts.reduce((a, b) => tightest(a, b))) : undefined;
  };
  const [minimum, excludesMinimum] = limitOf(layers, 'minimum', 'exclusiveMinimum', 1);
  const [maximum, excludesMaximum] = limitOf(layers, 'maximum', 'exclusiveMaximum', -1);
  return {
    minimum,
    maximum,
    excludesMinimum,
    excludesMaximum,
    multipleOf: lastIn(layers, 'multipleOf', (value) => Math.abs(numberIn(value) ?? 0) || undefined),
    minLength: count('minLength', Math.max),
    maxLength: count('maxLength', Math.min),
    pattern: lastIn(layers, 'pattern', (value) => (typeof value === 'string' && value) || undefined),
    minItems: count('minItems', Math.max),
    maxItems: count('maxItems', Math.min),
  };
}

/** 3.0 makes a bound exclusive with a flag beside it; 3.1, and FastAPI's 3.0, write it under another key. */
function limitOf(layers: readonly JsonObject[], key: string, exclusiveKey: string, sign: 1 | -1) {
  let best: [number?, true?] = [];
  const offer = (bound: number | undefined, isExclusive: boolean): void => {
    if (bound === undefined) return;
    const gain = best[0] === undefined ? 1 : (bound - best[0]) * sign;
    if (gain > 0 || (gain === 0 && isExclusive)) best = [bound, isExclusive || undefined];
  };
  for (const layer of layers) {
    offer(numberIn(layer[key]), layer[exclusiveKey] === true);
    offer(numberIn(layer[exclusiveKey]), true);
  }
  return best;
}

function formatIn(layers: readonly JsonObject[]): string | undefined {
  const word = (value: Json | undefined) => (typeof value === 'string' && value) || undefined;
  const format = lastIn(layers, 'format', word);
  if (format === 'file' || layers.some(({ type }) => type === 'file')) return 'binary';
  if (format !== undefined) return format;
  if (lastIn(layers, 'contentEncoding', word)?.startsWith('base64')) return 'byte';
  const mediaType = lastIn(layers, 'contentMediaType', word);
  const holdsData = layers.some(({ contentSchema }) => isObject(contentSchema));
  // Pydantic marks a string that holds JSON in this way, and others one that holds Markdown.
  const isText = holdsData || /^text\/(?!csv)|[/+]json\b/.test(mediaType ?? '');
  return mediaType === undefined || isText ? undefined : 'binary';
}
