// The record in a body: which of its members are the visitor's, and which the server's.
import { isObject, type Json, member } from '../../formats/json.js';
import { decodeLeniently } from '../../formats/url.js';
import { asText, listOf } from '../../hypermedia/members.js';
import type { Operation, Schema } from '../description.js';
import { wrapperIn } from '../shapes.js';
import { alternativesOf } from './variants.js';
import { letters } from './wording.js';

export interface RecordRules {
  /** How many keys lead to it: one in `{ article: … }`. */
  readonly depth: number;
  /** The last segment of the form's URL. */
  readonly key: string | undefined;
  readonly omitsNull: boolean;
  /** Whether an edit sends a member that the item has and `schema` does not list. */
  sendsBack(name: string, value: Json, schema: Schema): boolean;
}

export function recordRulesOf(operation: Operation, body: Schema, href = ''): RecordRules {
  const wrapper = wrapperIn(body);
  const replaces = operation.method === 'PUT';
  const servers = membersOfRecord(operation.reply ?? {}, membersOf(wrapper?.schema ?? body));
  const segment = href.replace(/\?.*/s, '').split('/').findLast(Boolean);
  return {
    depth: wrapper ? 1 : 0,
    key: segment && decodeLeniently(segment),
    omitsNull: replaces && operation.refusesNull === true,
    sendsBack: (name, value, schema) =>
      !schema.isClosed &&
      !servers.has(name) &&
      (replaces || wrapper !== undefined || schema.others !== undefined) &&
      !isWrittenByKey(name, value, schema),
  };
}

/** An `id`, or a `version` that counts edits. One such as `1.2.0` is a fact like any other. */
export function isBookkeeping(name: string, { type, format, choices }: Schema): boolean {
  const isCounter = type === 'integer' || type === 'number' || format === 'int64';
  return !choices && (name === 'id' || (name === 'version' && isCounter));
}

/** An `id` that is not the URL's may be the visitor's to change. */
export function isFixed(name: string, held: Json, { key }: RecordRules): boolean {
  return name !== 'id' || asText(held) === key;
}

/** An `owner` that was sent back would contradict a changed `owner_id`. */
function isWrittenByKey(name: string, value: Json, { properties }: Schema): boolean {
  const records = listOf(value);
  if (records.length === 0 || !records.every((each) => isObject(each) && member(each, 'id') !== undefined))
    return false;
  const noun = letters(name);
  const spellings = [`${noun}id`, `${noun}ids`, `${noun.replace(/s$/, '')}ids`];
  return [...(properties?.keys() ?? [])].some((key) => spellings.includes(letters(key)));
}

/** Those of a reply, or of the object in it that is most like the body, as in `{ data: …, meta: … }`. */
function membersOfRecord(reply: Schema, written: ReadonlySet<string>): ReadonlySet<string> {
  const own = membersOf(reply);
  const shared = (names: ReadonlySet<string>): number =>
    [...names].filter((name) => written.has(name)).length;
  if (own.has('id') && shared(own) > 0) return own;
  return [...(reply.properties?.values() ?? [])]
    .map(membersOf)
    .reduce((most, each) => (shared(each) > shared(most) ? each : most), own);
}

function membersOf(schema: Schema): ReadonlySet<string> {
  return new Set(alternativesOf(schema).flatMap(({ properties }) => [...(properties?.keys() ?? [])]));
}
