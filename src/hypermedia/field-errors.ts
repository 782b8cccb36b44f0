import { entriesOf, isNumber, isObject, type Json, type JsonObject } from '../formats/json.js';
import type { Problem } from './item.js';
import { listOf, text } from './members.js';

export type FieldError = Problem['errors'][number];
type Path = readonly string[];

/** Members that hold messages and are no field, as `plainName` spells them. */
export const ERROR_LISTS = (
  'errors violations invalidparams validationerrors fielderrors formerrors globalerrors fieldviolations ' +
  'modelstate nonfielderrors'
).split(' ');
// How Pydantic, Django, marshmallow and ASP.NET name the whole of an object.
const WHOLE = new Set(['__root__', '__all__', '_schema', '$']);
const MESSAGES = ['message', 'detail', 'reason', 'msg', 'defaultmessage', 'errormessage'];
// Any record may have these, so they are a message only in what is known to be a list of errors.
const HEADINGS = ['description', 'title', 'label', 'error'];
// Beside one of these, a `reason` or a `title` describes the error and is no field.
const RECORD_MARKS = [
  'code',
  'errorcode',
  'status',
  'value',
  'rejectedvalue',
  'invalidvalue',
  'attemptedvalue',
];
const FIELDS = ['field', 'propertypath', 'propertyname', 'property', 'attr', 'attribute', 'parameter'];
const WEAK_FIELDS = ['name', 'target', 'param', 'path'];
const REQUEST_PART = /^(?:body|query|path|header|cookie)$/;
const JSON_API_MEMBER = /^\/data(?:\/(?:attributes|relationships))?(?=\/|$)/;

/** One spelling for `fieldErrors`, `FieldErrors` and `field_errors`, and for `hydra:title` and `title`. */
export function plainName(name: string): string {
  return name.replace(/^hydra:|[-_]/g, '').toLowerCase();
}

export function byPlainName(object: JsonObject): ReadonlyMap<string, Json> {
  return new Map(entriesOf(object).map(([name, value]) => [plainName(name), value]));
}

/** OData 3 wraps a message together with its language. */
export function sentence(value: Json | undefined): string | undefined {
  return text(isObject(value) ? value.value : value);
}

/** Whether all that it holds is in lists of messages, so that reading it as errors shows no other data. */
export function holdsOnlyMessages(value: Json): boolean {
  if (isObject(value)) return Object.values(value).every(holdsOnlyMessages);
  const fits = (each: Json): boolean =>
    each === null || typeof each === 'string' || isErrorRecord(each) || holdsOnlyMessages(each);
  return Array.isArray(value) && value.every(fits);
}

export function isErrorRecord(value: Json): boolean {
  if (!isObject(value)) return false;
  const members = byPlainName(value);
  return firstOf(members, [...MESSAGES, 'error'], sentence) !== undefined;
}

/** Each message in a list of errors, or in messages by field, with the whole path of its field. */
export function* fieldErrors(value: Json | undefined, path: Path = []): Generator<FieldError> {
  if (Array.isArray(value)) for (const [index, each] of value.entries()) yield* listed(each, index, path);
  else if (isObject(value)) yield* byField(value, path);
  else yield* errorAt(path, text(value));
}

/** `isBody`: the object is the whole reply, and not under a name such as `errors`. */
export function* byField(object: JsonObject, path: Path, isBody = false): Generator<FieldError> {
  // No message is a number, so the text beside one is data, which a profile may hide.
  const isData = path.length > 0 && Object.values(object).some(isNumber);
  for (const [key, value] of entriesOf(object)) {
    if (isData && !ERROR_LISTS.includes(plainName(key))) continue;
    // Symfony's forms and zod's trees have a level between an object and its fields.
    const isLevel = /^(?:children|properties|items)$/.test(key) && Array.isArray(object.errors);
    // Rails has `errors.base` for the record itself. Anywhere else it may be a field.
    const isWhole = key === 'base' && path.length === 0 && !isBody;
    const inner = isLevel || isWhole ? path : [...path, ...stepsOf(key)];
    const message = isObject(value) ? messageOfRecord(value) : undefined;
    const isRecord = message !== undefined && inner.length > path.length;
    yield* isRecord ? errorAt(inner, message) : fieldErrors(value, inner);
  }
}

/** `undefined` if the object under a field's name may hold that field's own fields instead. */
function messageOfRecord(object: JsonObject): string | undefined {
  const members = byPlainName(object);
  const isMarked = RECORD_MARKS.some(
    (name) => members.has(name) && !holdsOnlyMessages(members.get(name) ?? null),
  );
  return firstOf(members, isMarked ? [...MESSAGES, ...HEADINGS] : ['message', 'msg'], sentence);
}

function* listed(value: Json, index: number, path: Path): Generator<FieldError> {
  if (!isObject(value)) return yield* fieldErrors(value, Array.isArray(value) ? [...path, `${index}`] : path);
  const isInField = path.length > 0;
  if (holdsOnlyMessages(value) || (isInField && !isErrorRecord(value) && !text(value.code)))
    return yield* byField(value, [...path, `${index}`]);
  const members = byPlainName(value);
  const own = placeOf(members, isInField) ?? path;
  yield* errorAt(own, firstOf(members, [...MESSAGES, ...HEADINGS, 'code'], sentence));
  for (const name of ERROR_LISTS) yield* fieldErrors(members.get(name), own);
  if (text(value.property)) yield* constraintsOf(value, []);
}

/** NestJS's validator, where a site passes its findings on as they are. */
function* constraintsOf(
  { property, constraints, children }: JsonObject,
  parent: Path,
): Generator<FieldError> {
  const path = [...parent, text(property) ?? ''];
  for (const message of isObject(constraints) ? Object.values(constraints) : [])
    yield* errorAt(path, text(message));
  for (const child of listOf(children)) if (isObject(child)) yield* constraintsOf(child, path);
}

/** The field that a record says it is about. */
function placeOf(members: ReadonlyMap<string, Json>, isInField: boolean): Path | undefined {
  const [source, extensions, loc] = ['source', 'extensions', 'loc'].map((name) => members.get(name));
  // For a body that is not JSON, FastAPI's `loc` is a position in the text.
  if (/json(?:decode|_invalid)$/.test(text(members.get('type')) ?? '')) return [];
  if (Array.isArray(loc)) return pathFrom(loc.slice(REQUEST_PART.test(text(loc[0]) ?? '') ? 1 : 0));
  if (isObject(source))
    return pathFrom(text(source.pointer)?.replace(JSON_API_MEMBER, '') ?? source.parameter);
  const weak = isInField ? ['path'] : WEAK_FIELDS;
  return (
    (isObject(extensions) ? pathFrom(extensions.field) : undefined) ??
    firstOf(members, ['pointer', 'instancepath', ...FIELDS, ...weak], pathFrom)
  );
}

/** From a list of keys, a JSON Pointer, or `lines[1].qty`. */
export function pathFrom(written: Json | undefined): Path | undefined {
  if (Array.isArray(written)) return written.flatMap((key) => text(key) ?? []).filter(namesField);
  const name = text(written);
  return name === undefined ? undefined : stepsOf(name);
}

function stepsOf(name: string): Path {
  const steps = /^#?\/|^#$/.test(name)
    ? name
        .split('/')
        .slice(1)
        .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
    : name.split(/\[['"]?|['"]?\]|\./);
  return steps.filter(namesField);
}

function namesField(step: string): boolean {
  return step !== '' && !WHOLE.has(step) && !ERROR_LISTS.includes(plainName(step));
}

export function errorAt(path: Path, message: string | undefined): FieldError[] {
  return message === undefined ? [] : [{ field: path.join('.') || undefined, message }];
}

function firstOf<T>(
  members: ReadonlyMap<string, Json>,
  names: readonly string[],
  read: (value: Json | undefined) => T | undefined,
): T | undefined {
  return names.map((name) => read(members.get(name))).find((found) => found !== undefined);
}
