// The API's request for a form that carries a plan.
import { costOf } from '../../autoview/budget.js';
import { withBlanks } from '../../autoview/forms/described/blanks.js';
import type { ReadControl, ReadEntry } from '../../autoview/forms/described/control-entry.js';
import { type Entries, readEntries } from '../../autoview/forms/described/entries.js';
import { lastUpload, type Plan, readPlan } from '../../autoview/forms/described/plan.js';
import { changesOf, pairsOf, queryOf } from '../../autoview/forms/described/request.js';
import { refusal } from '../../failure.js';
import { CONTROL, overridesMethod, parseFieldName, typedName } from '../../formats/field-name.js';
import type { Field } from '../../formats/given-field.js';
import { type Json, member, stringifyJson } from '../../formats/json.js';
import { MULTIPART, parseMediaType, URL_ENCODED } from '../../formats/media-type.js';
import { expandUriTemplate, MAX_URL_LENGTH, urlTooLong } from '../../formats/uri-template.js';
import { decodeLeniently } from '../../formats/url.js';
import type { Problem } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import type { Entry } from '../../page/draft.js';
import { toObject } from './field-values.js';
import { isLocalPath } from './follow.js';
import { multipartOf } from './multipart.js';
import { type Encoded, jsonBody, NO_BODY, type PostedForm, type Sized, sized } from './posted-form.js';
import { MAX_FORM_VALUES, readTyped, tooManyValues } from './typed-value.js';

/** What the form's other control fields and its route say. */
interface Sending {
  /** Where it was posted. */
  readonly url: string;
  readonly jsonType: string | undefined;
  readonly version: string | undefined;
  /** It is a write, and no route makes a request of its own from it. No page has a plan for any other. */
  readonly isPassedOn: boolean;
}

interface Planned extends Encoded {
  readonly query?: string;
  readonly repeatAt?: string;
  readonly unreadable?: Problem['errors'];
}

const MAX_MISSING = 20;
const HEADER_VALUE = /^[\x20-\x7e\x80-\xff]{1,1024}$/;
// Never a form's type, under which an API would read fields that no route has seen.
const RAW_TYPE = /^(?!multipart\/|.*x-www-form)[\w.+-]+\/[\w.+-]+$/;

/** For a draft, which has no passwords: what is drawn in their place may be another kind of control. */
export function plannedEntry(fields: readonly Field[], written: string): Entry {
  const secrets = new Set(fields.flatMap(([name, text]) => (name === CONTROL.secret ? text : [])));
  return entriesBy(parsePlan(written), fields, secrets).root;
}

/** Whether a browser that is sent to `address` would ask for this part of `url` again. */
export function leadsBack(address: string, url: string, part: 'pathname' | 'href'): boolean {
  const [there, here] = [address, url].map((each) => URL.parse(`http://site${each.replace(/#.*/s, '')}`));
  return decodeLeniently(there?.[part] ?? '') === decodeLeniently(here?.[part] ?? '');
}

/** `undefined` if the form has first to be drawn again. */
export async function plannedRequest(
  form: PostedForm,
  written: string,
  sending: Sending,
): Promise<Planned | undefined> {
  const { version } = sending;
  if (version !== undefined && !HEADER_VALUE.test(version))
    throw refusal(400, 'The version in the form is malformed.');
  const plan = parsePlan(written);
  const last = lastUpload(plan.root);
  const uploads = last && form.uploads?.(parseFieldName(last.name ?? '').path[0]);
  const { root, errors, isUnfinished } = entriesBy(plan, uploads ? form.fields : form.whole());
  if (isUnfinished) return undefined;
  const [path, query, entered, options] = ['path', 'query', 'body', 'options'].map((key) =>
    root.parts.find((each) => each.key === key),
  );
  const missing = (path?.parts ?? []).filter(({ value }) => asText(value) === '').slice(0, MAX_MISSING);
  if (missing.length > 0)
    return {
      ...NO_BODY,
      unreadable: missing.map(({ key }) => ({ field: key, message: 'This is required.' })),
    };
  const address = plan.target && filledIn(plan.target, path);
  if (address && !leadsBack(address, sending.url, 'pathname')) return { ...NO_BODY, repeatAt: address };
  if (!sending.isPassedOn) throw refusal(400, 'This address does not take that form.');
  if (errors.length > 0) return { ...NO_BODY, unreadable: errors };

  // Only the names that were posted have been checked for a way past the routes.
  const isChecked = form.fields.some(([name]) => overridesMethod(name));
  const checked = (pairs: Field[]): Field[] =>
    pairs.filter(([name]) => isChecked || !overridesMethod(typedName(name, 'json')));
  const { jsonType } = sending;
  const deepNames = new Set(plan.deepNames);
  const search = new URLSearchParams(
    checked([query, options].flatMap((each) => queryOf(each, deepNames))),
  ).toString();
  if (search.length > MAX_URL_LENGTH) throw urlTooLong();
  const isDeep = !uploads && plan.sends === URL_ENCODED;
  const fieldsOf = (object: Json | undefined): Field[] => checked(pairsOf(object, isDeep, deepNames));
  const isFields = uploads ? true : !jsonType && (isDeep || plan.sends === MULTIPART);
  const body = entered && isFields ? withBlanks(entered, (name) => isDeep || deepNames.has(name)) : entered;
  const value =
    body && plan.isPartial ? changesOf(body, jsonType?.includes('merge-patch') === true) : body?.value;
  let encoded: Encoded;
  if (uploads && body?.step.sentAs === 'upload')
    encoded = bytesAs(rawType(plan.sends, uploads.type), await uploads.first());
  else if (uploads) encoded = bytesAs(undefined, await uploads.after(fieldsOf(value)));
  else encoded = withoutFiles(value, jsonType, plan.sends, fieldsOf);
  return {
    body: encoded.body,
    headers: version === undefined ? encoded.headers : { ...encoded.headers, 'if-match': version },
    query: search || undefined,
  };
}

function withoutFiles(
  value: Json | undefined,
  jsonType: string | undefined,
  sends: string | undefined,
  fieldsOf: (object: Json) => Field[],
): Encoded {
  if (value === undefined) return NO_BODY;
  if (jsonType) return jsonBody(stringifyJson(value), jsonType);
  if (sends === URL_ENCODED)
    return bytesAs(sends, sized(Buffer.from(new URLSearchParams(fieldsOf(value)).toString())));
  if (sends !== MULTIPART) return bytesAs(rawType(sends, 'text/plain'), sized(Buffer.from(asText(value))));
  const boundary = crypto.randomUUID();
  return bytesAs(`${MULTIPART}; boundary=${boundary}`, sized(multipartOf(fieldsOf(value), boundary)));
}

/** Without a `type`, the browser's own stays. */
function bytesAs(type: string | undefined, { body, size }: Sized): Encoded {
  const length = { 'content-length': size?.toString() };
  return { body, headers: type === undefined ? length : { ...length, 'content-type': type } };
}

function rawType(...wanted: (string | undefined)[]): string {
  return (
    wanted.map((type) => parseMediaType(type).essence).find((type) => RAW_TYPE.test(type)) ??
    'application/octet-stream'
  );
}

function filledIn(target: string, path: ReadEntry | undefined): string {
  const valueOf = (place: string): Json => listOf(path?.parts[Number(place)]?.value).map(asText);
  let url = '';
  try {
    url = expandUriTemplate(target, valueOf);
  } catch {
    // A value such as `..` would leave its segment.
  }
  if (!isLocalPath(url)) throw refusal(400, 'The form does not lead to a page of this site.');
  return url;
}

function parsePlan(written: string): Plan {
  const { value, expected } = readTyped('json', written);
  if (expected !== undefined) throw refusal(400, 'The plan of the form is malformed.');
  return readPlan(value);
}

function entriesBy({ root }: Plan, fields: readonly Field[], secrets?: ReadonlySet<string>): Entries {
  let values = 0;
  const read: ReadControl = (own) => {
    if (own.some(([name]) => secrets?.has(name))) return { isSecret: true };
    let unread: string | undefined;
    const renamed = own.map(([name, text]): Field => {
      const { path, type } = parseFieldName(name);
      return [typedName(path.at(-1) === null ? 'own[]' : 'own', type), text];
    });
    const object = toObject(renamed, (_name, type, text) => {
      const { value, expected } = readTyped(type, text);
      unread ??= expected;
      if ((values += costOf(value)) > MAX_FORM_VALUES) throw tooManyValues();
      return expected === undefined ? value : text;
    });
    return { value: member(object, 'own'), expected: unread };
  };
  return readEntries(root, fields, read);
}
