import { entriesOf, isObject, type Json, type JsonObject } from '../formats/json.js';
import type { Problem } from './item.js';
import { listOf, text, tokens } from './members.js';

type FieldError = Problem['errors'][number];

const MAX_ERRORS = 50;

/** The API's message, from RFC 9457, Hyper-Item, OData, Siren, JSON:API and the shapes of common frameworks. */
export function readProblem(data: Json | undefined): Problem {
  if (typeof data === 'string') return { detail: text(data), errors: [] };
  if (Array.isArray(data)) return { errors: readErrors(data) };
  if (!isObject(data)) return { errors: [] };
  if (isObject(data.error)) return readProblem(data.error);
  if (data.class !== undefined && isObject(data.properties)) return readProblem(data.properties);
  const title = text(data.title) ?? text(data.label) ?? text(data.error);
  const sentences = [data.detail, data.message, data.error_description, data.description].map(sentence);
  const detail = [...new Set(sentences)].filter((each) => each && each !== title).join(' ');
  const lists = [
    data.errors,
    data['invalid-params'],
    data.violations,
    data.details,
    data.detail,
    data.message,
  ];
  const errors = readErrors(lists.find((list) => Array.isArray(list)) ?? data.errors ?? byField(data));
  return { title, detail: text(detail), code: text(data.code), errors };
}

// OData 3 wraps a message together with its language.
function sentence(value: Json | undefined): string | undefined {
  return text(isObject(value) ? value.value : value);
}

/** A reply that is nothing but lists of messages, each under its field's name. */
function byField(data: JsonObject): JsonObject | undefined {
  return Object.values(data).every((messages) => Array.isArray(messages)) ? data : undefined;
}

function readErrors(errors: Json | undefined): FieldError[] {
  const found = isObject(errors)
    ? entriesOf(errors).flatMap(([field, messages]) =>
        listOf(messages).flatMap((one) => readError(one, field)),
      )
    : listOf(errors).flatMap((one) => readError(one));
  return found.slice(0, MAX_ERRORS);
}

function readError(error: Json, field?: string): FieldError[] {
  const source = isObject(error) ? error : { message: error };
  const { message, detail, reason, msg, defaultMessage, title, label } = source;
  const said = sentence(message ?? detail ?? reason ?? msg ?? defaultMessage ?? title ?? label);
  return said === undefined ? [] : [{ field: field ?? fieldOf(source), message: said }];
}

function fieldOf(error: JsonObject): string | undefined {
  const pointer = text(isObject(error.source) ? error.source.pointer : error.pointer);
  if (pointer !== undefined)
    return text(pointer.split('/').at(-1)?.replaceAll('~1', '/').replaceAll('~0', '~'));
  const field = error.field ?? error.name ?? error.target ?? error.param ?? error.path ?? error.loc;
  return Array.isArray(field) ? tokens(field).at(-1) : text(field);
}
