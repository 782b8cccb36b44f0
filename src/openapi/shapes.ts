// What a document says of a resource's replies.
import type { Schema } from './description.js';
import { nounOf, wordsIn } from './nouns.js';
import { isVariable, itemOf, type ApiResource } from './resources.js';

const LIST_NAME = /^_?(?:data|items|results?|content|records|rows|list|values?|embedded|(?:hydra:)?member)$/i;
const BOOKKEEPING = /count|total|page|limit|offset|size|skip|cursor|more|next|prev|meta|links|token/i;

/** The schema of a list's rows; `undefined` if its GET is not declared to give a list. */
export function rowSchemaOf(resource: ApiResource): Schema | undefined {
  const reply = resource.operations.get('GET')?.reply;
  if (reply?.type === 'array') return reply.items ?? {};
  const members = [...(reply?.properties ?? [])];
  const lists = members.filter(([, { type }]) => type === 'array');
  const noun = nounOf(wordsIn(resource.segment));
  const isEnvelope = members.length === 1 || members.some(([name]) => BOOKKEEPING.test(name));
  const rows =
    lists.find(([name]) => nounOf(wordsIn(name)) === noun) ??
    (isEnvelope ? lists.find(([name]) => lists.length === 1 || LIST_NAME.test(name)) : undefined);
  // An order with its `items` and a `total` is no list.
  if (!rows || isVariable(resource) || reply?.properties?.has('id')) return undefined;
  return rows[1].items ?? {};
}

/** Whether it is declared to be a list, or says nothing and looks like one. */
export function isList(resource: ApiResource): boolean {
  const read = resource.operations.get('GET');
  if (!read || isVariable(resource)) return false;
  if (rowSchemaOf(resource)) return true;
  const hasMembers = itemOf(resource) !== undefined || resource.operations.has('POST');
  const isPlural = nounOf(wordsIn(resource.segment)) !== wordsIn(resource.segment).join(' ');
  return hasMembers && (!read.reply?.properties?.size || (isPlural && itemOf(resource) !== undefined));
}

/** The schema of what an item's GET gives, out of a wrapper such as `{ data: … }`. */
export function recordSchemaOf(resource: ApiResource | undefined): Schema | undefined {
  const reply = resource?.operations.get('GET')?.reply;
  return (reply && wrapperIn(reply)?.schema) ?? reply;
}

/** The one member of an object that only wraps another. */
export function wrapperIn({ properties }: Schema): { name: string; schema: Schema } | undefined {
  const [only, ...others] = properties ?? [];
  return only?.[1].properties && others.length === 0 ? { name: only[0], schema: only[1] } : undefined;
}

/** Whether two schemas are of one kind of record, as `Book`, `PatchedBook` and `BookRequest` are. */
export function isSameKind(one: Schema | undefined, other: Schema | undefined): boolean {
  if (!one?.properties || !other?.properties) return false;
  return one === other || (one.name !== undefined && kindOf(one) === kindOf(other));
}

function kindOf({ name }: Schema): string | undefined {
  return name?.replace(/^Patched|(?:Request|Read|Out|Response|Public|Summary|Detail|List)$/g, '');
}
