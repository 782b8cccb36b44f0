import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from '../formats/json.js';
import {
  byField,
  byPlainName,
  ERROR_LISTS,
  errorAt,
  type FieldError,
  fieldErrors,
  holdsOnlyMessages,
  isErrorRecord,
  pathFrom,
  plainName,
  sentence,
} from './field-errors.js';
import type { Problem, Property } from './item.js';
import { text } from './members.js';

const MAX_ERRORS = 200;
const SENTENCES = ['detail', 'message', 'errordescription', 'description', 'errormessage', 'msg'];
// Each of these may also be the name of a field.
const WRAPPERS = ['error', 'detail', 'message'];
const LISTS = [...WRAPPERS, 'details', 'messages', 'issues'];
const MAPS = ['details', 'fields'];
// What frameworks put in every error, and tells a visitor nothing.
const ROUTINE = /^(?:status|statuscode|success|ok|type|instance|timestamp|path|traceid)$/;
const STACK = /^(?:stack|trace|stacktrace|backtrace|traceback)$/;

/** The API's message, from RFC 9457, Hyper-Item, OData, Siren, JSON:API and the shapes of common frameworks. */
export function readProblem(data: Json | undefined): Problem {
  if (typeof data === 'string') return { detail: text(data), errors: [] };
  if (Array.isArray(data)) return { errors: bounded([fieldErrors(data)]) };
  if (!isObject(data)) return { errors: [] };
  if (data.class !== undefined && isObject(data.properties) && !holdsOnlyMessages(data))
    return readProblem(data.properties);
  const fields = messagesByField(data);
  return fields ? { errors: bounded([byField(fields, [], true)]) } : readEnvelope(byPlainName(data));
}

/** Whether a member of an error's body may say something that `problem` does not. */
export function saysMore({ name, value }: Property, { title, detail, code, errors }: Problem): boolean {
  const plain = plainName(name);
  if (errors.length > 0 || isStackTrace(name)) return false;
  if (detail !== undefined) return holdsOnlyMessages(value) && !fieldErrors(value).next().done;
  // With no title either, a `type` or a `status` in words may be all that there is to go by.
  if (ROUTINE.test(plain) && (title !== undefined || typeof value !== 'string') && !isObject(value))
    return false;
  return text(value) === undefined || ![title, code].includes(text(value));
}

export function isStackTrace(name: string): boolean {
  return STACK.test(plainName(name));
}

/** The body without its status, if the rest is nothing but messages under their fields' names. */
function messagesByField(data: JsonObject): JsonObject | undefined {
  // NestJS lists messages that are about no one field.
  if (data.statusCode !== undefined && Array.isArray(data.message)) return undefined;
  const fields = entriesOf(data).filter(
    ([name, value]) => !ROUTINE.test(plainName(name)) || holdsOnlyMessages(value),
  );
  const [only] = fields;
  if (fields.length === 1 && only && isEnvelope(...only)) return undefined;
  return fields.every(([, value]) => holdsOnlyMessages(value)) ? objectFrom(fields) : undefined;
}

function isEnvelope(name: string, value: Json): boolean {
  if (!Array.isArray(value)) return WRAPPERS.includes(plainName(name));
  return LISTS.includes(plainName(name)) && value.some(isErrorRecord);
}

function readEnvelope(members: ReadonlyMap<string, Json>): Problem {
  const named = (names: string[]): Json[] => names.map((name) => members.get(name) ?? null);
  const wrapped = named(WRAPPERS).find(isObject);
  const inner = wrapped && readProblem(wrapped);
  const title = inner?.title ?? named(['title', 'label', 'error']).map(text).find(Boolean);
  const sentences = [inner?.detail, ...named(SENTENCES).map(sentence)];
  const detail = text([...new Set(sentences)].filter((each) => each && each !== title).join(' '));
  const lists = [
    ...named(ERROR_LISTS),
    ...named(LISTS).filter((list) => Array.isArray(list)),
    ...named(MAPS).filter((map) => isObject(map) && holdsOnlyMessages(map)),
  ];
  const errors = bounded([inner?.errors ?? [], ...lists.map((list) => fieldErrors(list))]);
  const field = named(['field', 'param']).map(pathFrom).find(Boolean);
  const code = inner?.code ?? text(members.get('code'));
  return { title, detail, code, errors: field && errors.length === 0 ? errorAt(field, detail) : errors };
}

/** Some frameworks give the same errors in two lists. */
function bounded(lists: Iterable<FieldError>[]): FieldError[] {
  const found = new Map<string, FieldError>();
  for (const list of lists) {
    for (const error of list) {
      if (found.size === MAX_ERRORS) break;
      found.set(JSON.stringify(error), error);
    }
  }
  return [...found.values()];
}
