import { readBuilder } from '../../autoview/forms/builder-state.js';
import { readSearches } from '../../autoview/forms/search.js';
import type { Limits } from '../../config/schema.js';
import { refusal } from '../../failure.js';
import { CONTROL, endingHints, isControl, parseFieldName } from '../../formats/field-name.js';
import { type Field, fieldsForApi } from '../../formats/given-field.js';
import { first, isCompressed } from '../../formats/headers.js';
import { stringifyJson } from '../../formats/json.js';
import { formatOf, parseMediaType } from '../../formats/media-type.js';
import { MAX_URL_LENGTH } from '../../formats/uri-template.js';
import type { Problem } from '../../hypermedia/item.js';
import type { Draft } from '../../page/draft.js';
import { callOf, type Route, type RouteBody } from '../../routing/routes.js';
import { isPageMethod } from '../../upstream/exchange.js';
import { flattener, toObject, unreadableFields } from './field-values.js';
import { followedUrl, isLocalPath } from './follow.js';
import { leadsBack, plannedEntry, plannedRequest } from './planned.js';
import {
  type Encoded,
  jsonBody,
  NO_BODY,
  type Post,
  type PostedForm,
  readUrlEncoded,
} from './posted-form.js';
import { notTransformable, transformed } from './route-body.js';
import { readTyped } from './typed-value.js';
import { readMultipart } from './upload.js';

/** What to ask of the API for a form post. */
export interface Submission extends Encoded {
  readonly method: string;
  /** To be added to the API's URL. */
  readonly query?: string;
  /** The address without that query, which may have a password in it. */
  readonly postedTo?: string;
  /** The form only asks for its page again, with these entries. */
  readonly draft?: Draft;
  /** The form is a link, which leads to this local path. */
  readonly seeOther?: string;
  /** The form asked for a part of its address, and is to be posted again to this local path. */
  readonly repeatAt?: string;
  /** The local path of the form's page, if the form tells. */
  readonly pageUrl?: string;
  /** Some fields are not of their types, so the API is not to be asked. */
  readonly unreadable?: Problem['errors'];
  /** The text fields as the browser sent them. */
  readonly fields: readonly Field[];
  readonly isMultipart?: boolean;
  /** They came at the end of the query. */
  readonly isInQuery?: boolean;
}

// RFC 2046 allows 70, and every part repeats it.
const MAX_BOUNDARY = 200;
const BOUNDARY = /;\s*boundary=(?:"([^"]+)"|([^;\s]+))/i;

/** `routeFor` gives the route for the method that the form turns out to ask for. */
export async function readSubmission(
  post: Post,
  limits: Limits,
  routeFor: (method: string) => Route | undefined,
): Promise<Submission> {
  const form = await readForm(post, limits.formBytes);
  const sentTo = routeFor(post.method);
  if (!form && sentTo?.body) throw notTransformable();
  if (!form) return { method: post.method, headers: {}, body: post.body, fields: [] };
  const { fields, isMultipart } = form;
  const isRemade =
    sentTo?.body !== undefined || (callOf(sentTo) !== undefined && fields.length === 0 && !isMultipart);
  if (!isRemade && !fields.some(([name]) => isControl(name))) {
    return { method: post.method, headers: {}, body: await form.forApi(), fields, isMultipart };
  }
  if (control(fields, CONTROL.edit) !== undefined || control(fields, CONTROL.template) !== undefined) {
    return { method: 'GET', ...NO_BODY, fields, ...redrawOrFollow(fields) };
  }
  const method = control(fields, CONTROL.method)?.toUpperCase() ?? post.method;
  if (!isPageMethod(method)) throw refusal(400, `${CONTROL.method} must be an HTTP method, such as PUT.`);
  const page = control(fields, CONTROL.page) ?? '';
  const pageUrl = page.length <= MAX_URL_LENGTH && isLocalPath(page) ? page : undefined;
  const route = routeFor(method);
  const transform = method === 'GET' ? undefined : route?.body;
  const plan = control(fields, CONTROL.plan);
  if (plan !== undefined) {
    const encoding = control(fields, CONTROL.encoding);
    const sending = {
      url: post.url,
      isPassedOn: method !== 'GET' && !transform && !callOf(route),
      jsonType: encoding && jsonTypeOf(encoding),
      version: control(fields, CONTROL.version),
    };
    const request = readSearches(fields).isNew ? undefined : await plannedRequest(form, plan, sending);
    if (request) return { method, fields, isMultipart, pageUrl, postedTo: post.url, ...request };
    // Only its own page can draw it again.
    const isElsewhere = pageUrl !== undefined && !leadsBack(pageUrl, post.url, 'href');
    return {
      method: 'GET',
      ...NO_BODY,
      fields,
      ...(isElsewhere ? { repeatAt: pageUrl } : { draft: draftOf(fields) }),
    };
  }
  const errors = transform || isTyped(fields, method) ? unreadableFields(fieldsForApi(fields)) : [];
  const sentAs = method === 'GET' || callOf(route)?.method !== 'DELETE' ? method : 'DELETE';
  const request =
    errors.length > 0 ? { ...NO_BODY, unreadable: errors } : await encode(form, sentAs, transform);
  return { method, fields, isMultipart, pageUrl, ...request };
}

/** Whether it is the form of an action from an API's description. */
export function isDescribed({ fields }: Submission): boolean {
  return control(fields, CONTROL.kind) !== undefined;
}

/** The entries of a generated form; `undefined` for any other. */
export function draftOf(fields: readonly Field[]): Draft | undefined {
  const key = control(fields, CONTROL.form);
  if (key === undefined) return undefined;
  const { searches } = readSearches(fields);
  const plan = control(fields, CONTROL.plan);
  if (plan !== undefined) {
    const [edit, version] = [control(fields, CONTROL.edit), control(fields, CONTROL.version)];
    return { key, values: {}, texts: new Map(), searches, edit, version, entry: plannedEntry(fields, plan) };
  }
  const values = toObject(fieldsForApi(fields), (_name, type, text) => {
    const { value, expected } = readTyped(type, text);
    return expected === undefined ? value : text;
  });
  const texts = new Map<string, string[]>();
  for (const [name, text] of fields) if (!texts.get(name)?.push(text)) texts.set(name, [text]);
  return { key, values, texts, searches, edit: control(fields, CONTROL.edit) };
}

/** Tells a developer of names that may not do what they were meant to. */
export function logHints({ fields }: Submission, log: { warn(message: string): void }): void {
  for (const hint of endingHints(fields.map(([name]) => name))) log.warn(hint);
}

/** `undefined` if it is compressed or has no boundary, which is for the API to judge. */
function readForm({ headers, body }: Post, formBytes: number): Promise<PostedForm> | undefined {
  if (isCompressed(headers)) return undefined;
  const type = first(headers['content-type']) ?? '';
  const { essence, charset } = parseMediaType(type);
  if (!essence.startsWith('multipart/')) return readUrlEncoded(body, charset, formBytes);
  const [, quoted, boundary = quoted] = BOUNDARY.exec(type) ?? [];
  if (boundary === undefined) return undefined;
  if (boundary.length > MAX_BOUNDARY) throw refusal(400, "The multipart form's boundary is too long.");
  return readMultipart(body, boundary, formBytes, Number(headers['content-length']) || undefined);
}

/** The last counts, so that a button can overrule a hidden field. */
function control(fields: readonly Field[], name: string): string | undefined {
  return fields.findLast(([each]) => each === name)?.[1].trim() || undefined;
}

/** Whether the endings of its names count as types. */
function isTyped(fields: readonly Field[], method: string): boolean {
  const isJson = method !== 'GET' && control(fields, CONTROL.encoding) !== undefined;
  return isJson || control(fields, CONTROL.form) !== undefined;
}

function redrawOrFollow(fields: readonly Field[]): Pick<Submission, 'draft' | 'seeOther'> {
  const draft = draftOf(fields);
  if (draft?.edit === 'reset') {
    const built = new Set(Object.keys(draft.values).filter((name) => readBuilder(draft.values[name])));
    return {
      seeOther: followedUrl(fields.filter(([name]) => !built.has(parseFieldName(name).path[0]))),
    };
  }
  const isUnfinished =
    readSearches(fields).isNew ||
    Object.values(draft?.values ?? {}).some((value) => readBuilder(value)?.isUnfinished);
  return draft?.edit !== undefined || isUnfinished ? { draft } : { seeOther: followedUrl(fields) };
}

async function encode(
  form: PostedForm,
  method: string,
  transform: RouteBody | undefined,
): Promise<Pick<Submission, 'headers' | 'body' | 'query'>> {
  const rewrite = control(form.fields, CONTROL.form) === undefined ? undefined : flattener();
  if (method === 'GET') {
    const fields = fieldsForApi(form.whole());
    const query = new URLSearchParams(rewrite ? fields.flatMap(rewrite) : fields).toString();
    return { ...NO_BODY, query: query || undefined };
  }
  const encoding = control(form.fields, CONTROL.encoding);
  const jsonType = encoding === undefined ? undefined : jsonTypeOf(encoding);
  if (transform) return transformed(toObject(fieldsForApi(form.whole())), transform, jsonType);
  if (jsonType === undefined) {
    const body = await form.forApi(rewrite);
    if (!Buffer.isBuffer(body)) return { body, headers: { 'content-length': undefined } };
    return body.length === 0 ? NO_BODY : { body, headers: { 'content-length': String(body.length) } };
  }
  const fields = fieldsForApi(form.whole());
  if (method === 'DELETE' && fields.length === 0) return NO_BODY;
  return jsonBody(stringifyJson(toObject(fields)), jsonType);
}

function jsonTypeOf(encoding: string): string {
  if (encoding.toLowerCase() === 'json') return 'application/json';
  if (formatOf(parseMediaType(encoding).essence) === 'json' && /^[\x20-\x7e]+$/.test(encoding))
    return encoding;
  throw refusal(400, `${CONTROL.encoding} must be "json" or a JSON media type.`);
}
