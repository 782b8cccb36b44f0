// A route's `body`: the JSON that the API gets for what was posted, and the way back from the API's names to the form's.
import { withoutEnvelope } from '../../autoview/forms/field-errors.js';
import { labelOfPath } from '../../autoview/labels.js';
import type { Limits } from '../../config/schema.js';
import { asFailure, Failure, refusal } from '../../failure.js';
import { dotted } from '../../formats/field-name.js';
import { first, isCompressed } from '../../formats/headers.js';
import { entriesOf, isObject, type Json, member, stringifyJson } from '../../formats/json.js';
import { formatOf, parseMediaType } from '../../formats/media-type.js';
import { parseJsonAsWritten } from '../../formats/parse-json.js';
import { decodeText } from '../../formats/text.js';
import type { Problem } from '../../hypermedia/item.js';
import type { RouteBody } from '../../routing/routes.js';
import { keysOfPointer } from '../../vdp/transform.js';
import { type Encoded, jsonBody, NO_BODY, type Post, readWhole } from './posted-form.js';
import { MAX_FORM_VALUES } from './typed-value.js';

// A visitor can write `_encoding`. With `charset=utf-7`, or a type that passes for a form's, an API would read members
// out of what we wrote as one string.
const PLAIN_JSON_TYPE = /^application\/(?!x-www-form)[\w.-]+\+json$/;

/** A member of the API's JSON, and the field that it is taken from. */
interface Taking {
  readonly to: readonly string[];
  readonly from: readonly string[];
}

/** For a write that is no form. Throws a refusal unless it is JSON or has no body. */
export async function transformPosted(
  { headers, body }: Post,
  transform: RouteBody,
  limits: Limits,
): Promise<Encoded> {
  const bytes = await readWhole(body, limits.formBytes);
  const { essence, charset } = parseMediaType(first(headers['content-type']));
  if (bytes.length === 0) return transformed({}, transform);
  if (formatOf(essence) !== 'json' || isCompressed(headers)) throw notTransformable();
  let posted: Json;
  try {
    posted = parseJsonAsWritten(decodeText(bytes, charset), limits.nesting, MAX_FORM_VALUES);
  } catch (error) {
    const { kind, message } = asFailure(error, 'syntax');
    throw refusal(
      kind === 'limit' ? 413 : 400,
      kind === 'limit' ? 'The JSON is too large or too deep.' : message,
    );
  }
  return transformed(posted, transform);
}

export function transformed(posted: Json, transform: RouteBody, asked?: string): Encoded {
  const { essence } = parseMediaType(asked);
  const type = PLAIN_JSON_TYPE.test(essence) ? essence : undefined;
  try {
    const json = transform.make(posted);
    return json === undefined ? NO_BODY : jsonBody(stringifyJson(json), type);
  } catch (error) {
    const { kind, message } = asFailure(error, 'transform');
    throw new Failure(kind, `body: ${message}`, { status: kind === 'budget' ? 413 : 500 });
  }
}

/** What cannot be read must not go on as it came: the API is to get only what `body` names. */
export function notTransformable(): Failure {
  return refusal(415, 'Send a form or JSON, uncompressed.');
}

/** The API's messages under the names that the form has: with `{ post: { tagList: /tags } }`, `post.tagList` is `tags`. */
export function inFormsTerms<Refused extends Problem>(problem: Refused, { written }: RouteBody): Refused {
  const takings = takingsOf(written, []);
  // Many APIs leave out of their messages what they ask to have around the fields.
  const unwrapped = takings.flatMap(({ to, from }) => (to.length > 1 ? { to: to.slice(1), from } : []));
  const candidates = [...takings, ...unwrapped];
  const errors = problem.errors.map((error) => {
    if (error.field === undefined) return error;
    const said = dotted(error.field);
    for (const keys of [said, withoutEnvelope(said)].map((path) => path.split('.'))) {
      const taking = candidates.find(({ to }) => to.length > 0 && to.every((key, at) => key === keys[at]));
      const field = taking && [...taking.from, ...keys.slice(taking.to.length)].join('.');
      if (field) return { ...error, field, label: labelOfPath(field) };
    }
    return error;
  });
  return { ...problem, errors };
}

function takingsOf(written: Json | undefined, to: readonly string[]): Taking[] {
  if (typeof written === 'string') return [{ to, from: keysOfPointer(written) }];
  if (Array.isArray(written))
    return written.flatMap((each, index) => takingsOf(each, [...to, String(index)]));
  if (!isObject(written)) return [];
  const merged = member(written, '$merge');
  if (Array.isArray(merged)) return merged.toReversed().flatMap((each) => takingsOf(each, to));
  if (!Object.keys(written).some((key) => key.startsWith('$')))
    return entriesOf(written).flatMap(([key, each]) => takingsOf(each, [...to, key]));
  return takingsOf(member(written, '$get') ?? member(written, '$map'), to);
}
