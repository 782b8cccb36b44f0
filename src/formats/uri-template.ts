import { parseTemplate } from 'url-template';
import { Failure } from '../failure.js';
import { entriesOf, isNumber, isObject, type Json } from './json.js';

const EXPRESSION = /\{([^{}]*)\}/g;
const VARIABLE = /^((?:[\w.@$-]|%[\da-f]{2})+)(?:\*|:[1-9]\d{0,3})?$/i;
const OPERATOR = /^[+#./;?&]/;
const DOT_SEGMENT = /(?:^|\/)(?:\.|%2e){1,2}(?=\/|$)/gi;
// Servers refuse a longer request line anyway.
export const MAX_URL_LENGTH = 16_384;

export interface UriVariable {
  name: string;
  /** In a query or fragment expression, so that the URL makes sense without it. */
  optional: boolean;
  /** After a `?` that is written out, so that no value of it is part of the path. */
  inQuery: boolean;
}

/** The variables of an RFC 6570 template. Throws when it is malformed. */
export function variablesOf(template: string): UriVariable[] {
  const malformed = (): Failure => new Failure('syntax', `Malformed URI template: ${template}`);
  if (template.length > MAX_URL_LENGTH) throw urlTooLong();
  if (/[{}]/.test(template.replace(EXPRESSION, ''))) throw malformed();
  const query = template.search(/(?<!\{)\?|$/);
  return [...template.matchAll(EXPRESSION)].flatMap(({ 1: expression = '', index }) =>
    expression
      .replace(OPERATOR, '')
      .split(',')
      .map((written) => {
        const name = VARIABLE.exec(written)?.[1];
        if (name === undefined) throw malformed();
        return { name, optional: /^[?&#]/.test(expression), inQuery: index > query };
      }),
  );
}

/** Throws when a value would add `.` or `..` to the path. */
export type UriExpander = (valueOf: (name: string) => Json | undefined) => string;

/** Reads an RFC 6570 template that is to be expanded many times. Throws when it is malformed. */
export function uriExpander(template: string): UriExpander {
  const names = variablesOf(template).map(({ name }) => name);
  const parsed = parseTemplate(template);
  if (names.length === 0) {
    const url = parsed.expand({});
    return () => url;
  }
  const ownDotSegments = dotSegments(template.replace(EXPRESSION, 'x'));
  return (valueOf) => {
    const values: Record<string, Expandable> = Object.create(null);
    let length = 0;
    for (const name of names) {
      values[name] = expandable(valueOf(name));
      // Counted before expanding, since a template may repeat a long value thousands of times.
      if ((length += JSON.stringify(values[name]).length) > MAX_URL_LENGTH) throw urlTooLong();
    }
    const url = parsed.expand(values);
    if (dotSegments(url) > ownDotSegments) throw leavesSegment(template);
    return url;
  };
}

export function expandUriTemplate(template: string, valueOf: (name: string) => Json | undefined): string {
  return uriExpander(template)(valueOf);
}

/** Whether nothing of a value would show in a URL. */
export function expandsToNothing(value: Json | undefined): boolean {
  const expanded = expandable(value);
  return Array.isArray(expanded) ? expanded.every((item) => item === '') : !expanded;
}

/** Whether an address is a Nunjucks template. In a URI template, `{%41}` names the variable `%41`. */
export function isNunjucks(address: string): boolean {
  return /\{\{|\{%(?![\da-f]{2})/i.test(address);
}

export function leavesSegment(template: string): Failure {
  return new Failure('request', `A value would leave its path segment in ${template}`, { status: 400 });
}

export function urlTooLong(): Failure {
  return new Failure('limit', `The URL would be longer than ${MAX_URL_LENGTH} characters`, { status: 414 });
}

type Expandable = string | null | string[] | Record<string, string>;

/** RFC 6570 section 2.3: a null member is skipped, and a list or map with no other is undefined. */
function expandable(value: Json | undefined): Expandable {
  if (value === undefined || value === null) return null;
  if (Array.isArray(value)) {
    const items = value.filter((item) => item !== null);
    return items.length > 0 ? items.map(text) : null;
  }
  if (!isObject(value)) return text(value);
  const members = entriesOf(value).filter(([, item]) => item !== null);
  return members.length > 0 ? Object.fromEntries(members.map(([key, item]) => [key, text(item)])) : null;
}

function text(value: Json): string {
  return typeof value === 'object' && !isNumber(value) ? '' : String(value).toWellFormed();
}

function dotSegments(url: string): number {
  return url.replace(/[?#].*/s, '').match(DOT_SEGMENT)?.length ?? 0;
}
