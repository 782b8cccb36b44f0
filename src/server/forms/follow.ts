// Forms that are links: their fields fill in a URI template.
import { type BuilderState, readBuilder } from '../../autoview/forms/builder-state.js';
import { withQuery } from '../../autoview/negotiation.js';
import { messageOf, refusal } from '../../failure.js';
import { CONTROL, parseFieldName } from '../../formats/field-name.js';
import { type Field, fieldsForApi } from '../../formats/given-field.js';
import { type Json, member } from '../../formats/json.js';
import { expandUriTemplate, variablesOf } from '../../formats/uri-template.js';
import { percentEncoded } from '../../formats/url.js';
import { groupBy } from '../../group-by.js';
import { flattener, toObject } from './field-values.js';

const MAX_CHARACTERS = 64 * 1024;
const MAX_VARIABLES = 200;

/** To a browser `//host` and `/\host` are other sites. */
export function isLocalPath(url: string): boolean {
  return /^\/(?![/\\])[\x21-\x7e]*$/.test(url);
}

/** The local path that the form leads to. Fields that the template does not name are added to its query. */
export function followedUrl(fields: readonly Field[]): string {
  const template = fields.find(([name]) => name === CONTROL.template)?.[1] ?? '';
  const size = fields.reduce((sum, [name, value]) => sum + name.length + value.length, 0);
  // A template that repeats a variable would multiply its value.
  if (size > MAX_CHARACTERS || template.split(/[{,]/).length > MAX_VARIABLES) throw tooLong();
  const theirs = fieldsForApi(fields);
  const values = toObject(theirs);
  // RFC 6570 would escape the commas and colons that Hyper-Item's filter and sort terms have in them.
  const mark = crypto.randomUUID();
  const terms: string[] = [];
  const valueOf = (name: string): Json | undefined => {
    const value = member(values, name);
    const builder = readBuilder(value);
    if (builder) return termsOf(builder).map((term) => `${mark}${terms.push(term) - 1}_`);
    return value === '' ? undefined : value;
  };
  let url: string;
  let named: Set<string>;
  try {
    named = new Set(variablesOf(template).map(({ name }) => name));
    url = expandUriTemplate(template, valueOf);
  } catch (error) {
    throw refusal(400, `${messageOf(error)}.`);
  }
  url = url.replace(new RegExp(`${mark}(\\d+)_`, 'g'), (_, index: string) => terms[Number(index)] ?? '');
  // A template such as `{/id}{?q}` at the root of the site may expand to no path.
  if (template.startsWith('{/') && !url.startsWith('/')) url = `/${url}`;
  if (!isLocalPath(url)) throw refusal(400, 'The form does not lead to a page of this site.');
  const others = theirs.filter(([name]) => !named.has(parseFieldName(name).path[0]));
  const pairs = others.flatMap(flattener());
  const separators = fields.find(([name]) => name === CONTROL.query)?.[1];
  url = withQuery(url, separators === undefined ? pairs : filledIn(pairs, new URLSearchParams(separators)));
  if (url.length > MAX_CHARACTERS) throw tooLong();
  return url;
}

/** The fields that are not empty, with each list that has a separator as one. */
function filledIn(pairs: Field[], written: URLSearchParams): Field[] {
  const separators = new Map(written);
  const filled = pairs.filter(([, text]) => text !== '');
  return [...groupBy(filled, ([name]) => name)].flatMap(([name, all]): Field[] => {
    const separator = separators.get(name)?.charAt(0);
    return separator ? [[name, all.map(([, text]) => text).join(separator)]] : all;
  });
}

function tooLong(): Error {
  return refusal(413, 'The form has too much in it for a URL.');
}

/** `name,operator,value…` for each filter that has a value, and `name,order` for each sort. */
function termsOf({ kind, rows }: BuilderState): string[] {
  return rows
    .filter(({ values }) => kind === 'sort' || values.length > 0)
    .map(({ name, operator, values }) => [name, operator ?? '', ...values].map(escapeTerm).join(','));
}

function escapeTerm(part: string): string {
  return percentEncoded(part).replaceAll('%3A', ':');
}
