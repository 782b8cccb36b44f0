import { first } from '../formats/headers.js';
import { entriesOf, isNumber, isObject, type Json, objectFrom } from '../formats/json.js';
import { parseMediaType } from '../formats/media-type.js';
import { decodeText } from '../formats/text.js';
import type { FieldError } from '../hypermedia/field-errors.js';
import type { Item, Problem, Property } from '../hypermedia/item.js';
import { firstPageOf } from '../hypermedia/paging.js';
import { isStackTrace, readProblem, saysMore } from '../hypermedia/problem.js';
import type { Composition } from '../page/composition.js';
import { maySeeData } from '../routing/access.js';
import type { ApiReply } from '../upstream/reply.js';
import { asWritten, type WrittenReply } from './as-written.js';
import { labelOfPath } from './labels.js';
import { isAskedByUrl, readAsSent } from './read-item.js';
import { type ValueView, viewValue } from './value-view.js';

/** The model of `viewgate/error.njk`, and the argument of the macro in `viewgate/problem.njk`. */
export interface ProblemView extends Problem {
  errors: (FieldError & { label: string | undefined })[];
  /** What the body holds, where that is no message. */
  data: ValueView | undefined;
  /** Where a list begins, if the API has refused a later page of it. */
  firstPageUrl: string | undefined;
}

// What APIs answer past the end of a list, or to a cursor that has expired.
const NO_SUCH_PAGE = new Set([400, 404, 410, 416, 422]);
const MAX_TEXT = 2000;
const MAX_DATA_CHARACTERS = 8000;
const CHARACTERS_PER_VALUE = 40;

/** What an API's error says. It never rejects. */
export async function viewProblem(reply: ApiReply, page: Composition): Promise<ProblemView> {
  let problem = readProblem(reply.mediaType === 'text/plain' ? plainText(reply) : reply.data);
  let data: ValueView | undefined;
  try {
    const written = asWritten(reply, page.config.limits);
    if (written.data !== reply.data) problem = readProblem(written.data);
    if (maySeeData(reply) && problem.errors.length === 0) data = await viewRest(written, problem, page);
  } catch {
    // The body is too large to show, and the status and message are still worth showing.
  }
  const errors = problem.errors.map((error) => ({
    ...error,
    label: error.field && labelOfPath(error.field),
  }));
  return { ...problem, errors, data, firstPageUrl: firstPageUrl(reply, page) };
}

function firstPageUrl(reply: ApiReply, page: Composition): string | undefined {
  const href = NO_SUCH_PAGE.has(reply.status) ? firstPageOf(reply.url) : undefined;
  return href !== undefined && isAskedByUrl(reply, page) ? page.browserUrl(href, reply) : undefined;
}

function plainText({ headers, body }: ApiReply): string {
  return decodeText(body, parseMediaType(first(headers['content-type'])).charset).slice(0, MAX_TEXT);
}

async function viewRest(
  reply: WrittenReply,
  problem: Problem,
  page: Composition,
): Promise<ValueView | undefined> {
  const says = (property: Property): boolean => saysMore(property, problem);
  const members = isObject(reply.data) ? entriesOf(reply.data) : [];
  // Most errors are understood, and need not wait for a profile.
  if (problem.detail !== undefined && !members.some(([name, value]) => says({ name, value })))
    return undefined;
  // As an item, so that all that a format or a profile conceals stays concealed.
  const { item } = await readAsSent(reply, page);
  const rest = contentOf({ ...item, properties: item.properties.filter(says) });
  const view = viewValue({ name: '', value: abridged(rest, { left: MAX_DATA_CHARACTERS }) }, reply, page);
  return view.kind === 'empty' ? undefined : view;
}

function contentOf({ hidden, properties, items }: Item): Json {
  if (hidden) return null;
  const inner = items.map(contentOf).filter((content) => content !== null);
  const [only] = properties;
  if (!only) return inner.length > 0 ? inner : null;
  if (only.name === '' && properties.length === 1 && inner.length === 0) return only.value;
  const members = properties.map(({ name, label, display, value }): [string, Json] => [
    label ?? name,
    display ?? value,
  ]);
  return objectFrom(inner.length > 0 ? [...members, ['', inner]] : members);
}

/** As much of `value` as there is room for, with an ellipsis for the rest. Stack traces are left out. */
function abridged(value: Json, room: { left: number }): Json {
  const cut = (text: string): string => {
    room.left -= Math.min(text.length, MAX_TEXT);
    return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT).toWellFormed()}…` : text;
  };
  const some = <T>(all: T[], shorten: (each: T) => T, ellipsis: T): T[] => {
    const kept: T[] = [];
    for (const each of all) {
      if ((room.left -= CHARACTERS_PER_VALUE) < 0) return [...kept, ellipsis];
      kept.push(shorten(each));
    }
    return kept;
  };
  if (typeof value === 'string' || isNumber(value)) return cut(String(value));
  if (Array.isArray(value)) return some(value, (each) => abridged(each, room), '…');
  if (!isObject(value)) return value;
  const members = entriesOf(value).filter(([key]) => !isStackTrace(key));
  return objectFrom(some(members, ([key, each]) => [cut(key), abridged(each, room)], ['…', '…']));
}
