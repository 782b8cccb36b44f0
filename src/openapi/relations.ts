// Guesses which members refer to another collection, from their names and types.
import { type Api, collectionOf, type Spot } from './api.js';
import type { Schema } from './description.js';
import { keyNameAmong, keySchemaOf } from './keys.js';
import { nounOf, singular, spelling, wordsIn } from './nouns.js';
import { isVariable, itemOf, type ApiResource } from './resources.js';
import { recordSchemaOf, rowSchemaOf } from './shapes.js';

const ID_WORDS = ['id', 'uuid', 'pk'];
const KEY_WORDS = [...ID_WORDS, 'slug', 'key', 'code'];
const ROLES_OF_USERS = /^(?:owner|author|creator|assignee|reporter|(?:created|updated) by|assigned to)$/;
const NAMING_MEMBERS = ['slug', 'name', 'username'];
const PEOPLE = ['user', 'person', 'member', 'employee', 'account', 'customer'];

export interface Relation {
  /** The collection that it refers to. */
  readonly target: Spot;
  /** What a value is of a record there: the key in its path, its URL, or this other member. */
  readonly by: 'key' | 'url' | { readonly member: string };
  /** Its name without the word for a key: `project` for `project_id`, and `tags` for `tag_ids`. */
  readonly role: string;
  /** Its name or its type says that it is a key, and not just text. */
  readonly isSure: boolean;
}

/** `schema` is that of one value, also where the member holds a list of them. */
export function relationOf(name: string, schema: Schema, from: Spot, api: Api): Relation | undefined {
  const { type, format, choices } = schema;
  if (choices || (type !== undefined && type !== 'string' && !isNumeric(schema))) return undefined;
  const all = wordsIn(name.replace(/__(?:exact|in)$/, ''));
  const keyWord = all.length > 1 ? KEY_WORDS.find((word) => word === singular(all.at(-1) ?? '')) : undefined;
  const words = keyWord === undefined ? all : all.slice(0, -1);
  const target = targetOf(words, keyWord !== undefined, from, api);
  if (!target) return undefined;
  const isPlural = keyWord !== undefined && all.at(-1) !== keyWord;
  const role =
    isPlural && nounOf(words) === nounOf(wordsIn(target.resource.segment))
      ? target.resource.segment
      : words.join(' ');
  if (/^(?:uri|url|iri)/.test(format ?? '')) return { target, by: 'url', role, isSure: true };
  const by = matchOf(schema, keyWord, target);
  return by && { target, by, role, isSure: keyWord !== undefined || format === 'uuid' || isNumeric(schema) };
}

/** What a member of plain text may be, the likeliest first. Only its values can tell. */
export function relationsByText(name: string, from: Spot, api: Api): Relation[] {
  const words = wordsIn(name);
  const target = targetOf(words, false, from, api);
  const members = target && rowSchemaOf(target.resource)?.properties;
  if (!target || !members) return [];
  return NAMING_MEMBERS.filter((member) => members.get(member)?.type === 'string').map((member) => ({
    target,
    by: { member },
    role: words.join(' '),
    isSure: false,
  }));
}

function targetOf(words: string[], isMarked: boolean, from: Spot, api: Api): Spot | undefined {
  const own = isVariable(from.resource) ? collectionOf(from) : from;
  const noun = nounOf(words);
  const ownNoun = own && nounOf(wordsIn(own.resource.segment));
  const isKin = noun === 'child' || noun.replace(' ', '') === `sub${ownNoun}`;
  if (noun === 'parent' || (isKin && !api.collectionsOf(noun, from)[0])) return own;
  // `billing_address_id` is an address, but `total_orders` is a number.
  const endings = isMarked ? words.map((_, at) => nounOf(words.slice(at))) : [noun];
  for (const ending of endings) {
    // A record's own key may be called `task_id`, and `/projects/1/tasks` holds fewer tasks than `/tasks`.
    if (ending === noun && ownNoun === noun) return undefined;
    const found = api.collectionsOf(ending, from);
    const target = found.find(({ resource }) => itemOf(resource)) ?? found[0];
    if (target) return target;
  }
  const isRole = endings.some((ending) => ROLES_OF_USERS.test(ending));
  const people = isRole ? PEOPLE.filter((each) => api.collectionsOf(each, from)[0]) : [];
  return people.join() === 'user' ? api.collectionsOf('user', from)[0] : undefined;
}

function matchOf(schema: Schema, keyWord: string | undefined, target: Spot): Relation['by'] | undefined {
  const item = itemOf(target.resource);
  const members =
    (rowSchemaOf(target.resource) ?? recordSchemaOf(item))?.properties ?? new Map<string, Schema>();
  const keyName = item && keyNameAmong([...members.keys()], item);
  // `project_code` is a project's `code`, whatever its path has.
  const named = [...members.keys()].find((each) => spelling(each) === (keyWord ?? 'id'));
  const isOther = named !== undefined && named !== keyName && isAlike(schema, members.get(named));
  const byMember = isOther ? { member: named } : undefined;
  if (keyWord !== undefined) return byMember ?? matchByKeyWord(keyWord, item, members.size > 0);
  // A bare name is weak evidence: `author` may be a key, or just text.
  const key = (keyName === undefined ? undefined : members.get(keyName)) ?? (item && keySchemaOf(item));
  const isText = schema.type === 'string' && schema.format !== 'uuid';
  const isKeyedByText = key?.type === 'string' && !/id\}?$/i.test(item?.segment ?? '');
  if (item && isAlike(schema, key) && (!isText || isKeyedByText)) return 'key';
  return isText ? undefined : byMember;
}

function matchByKeyWord(
  keyWord: string,
  item: ApiResource | undefined,
  areMembersKnown: boolean,
): Relation['by'] | undefined {
  const isId = ID_WORDS.includes(keyWord);
  if (item && (isId || wordsIn(item.segment).includes(keyWord))) return 'key';
  return isId && !areMembersKnown ? { member: 'id' } : undefined;
}

function isAlike(one: Schema, other: Schema | undefined): boolean {
  return other?.type !== undefined && one.type !== undefined && isNumeric(one) === isNumeric(other);
}

function isNumeric({ type }: Schema): boolean {
  return type === 'integer' || type === 'number';
}
