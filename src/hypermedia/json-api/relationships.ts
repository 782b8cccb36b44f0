// https://jsonapi.org/format/1.1/#document-resource-object-relationships
import {
  entriesOf,
  isObject,
  type Json,
  type JsonObject,
  member,
  objectFrom,
  stringifyJson,
} from '../../formats/json.js';
import type { Property, Reference } from '../item.js';
import { objects, text } from '../members.js';
import { membersAsProperties, namingOf } from '../naming.js';

/** A reference that was filled in from `included`. An empty `label` stands for the relationship's own. */
export interface Linkage extends Reference {
  /** What the relationship itself says: an id, or a URL. */
  written: string;
  /** All that is known of a target that has no page. */
  record?: JsonObject;
}

interface Target {
  name: string | undefined;
  href: string | undefined;
  record: JsonObject | undefined;
  size: number;
}

// Every row may refer to the same large resource.
const MAX_REPEATED_CHARACTERS = 256 * 1024;
const MAX_HREF_LENGTH = 2000;

export function isLinkage(reference: Reference): reference is Linkage {
  return 'written' in reference;
}

/** A link is a URL, or an object with one. */
function hrefIn(holder: Json | undefined, rel: string): string | undefined {
  const link = member(member(holder, 'links'), rel);
  const href = text(isObject(link) ? link.href : link);
  return href !== undefined && href.length <= MAX_HREF_LENGTH ? href : undefined;
}

/** API Platform gives a resource no links, but its path as its id. */
export function resourceUrl(resource: JsonObject): string | undefined {
  const id = text(resource.id);
  return hrefIn(resource, 'self') ?? (id?.startsWith('/') ? id : undefined);
}

/** The members of `attributes` or `relationships`. Those that begin with "@" are to be ignored. */
export function fieldsIn(holder: Json | undefined): [string, Json][] {
  return isObject(holder) ? entriesOf(holder).filter(([name]) => !name.startsWith('@')) : [];
}

/** Those of `included` that no relationship of `primary` names, so that nothing else would show them. */
export function unrelated(included: JsonObject[], primary: JsonObject[]): JsonObject[] {
  const linked = primary.flatMap(({ relationships }) =>
    fieldsIn(relationships).flatMap(([, relationship]) => objects(member(relationship, 'data'))),
  );
  const named = new Set(linked.map(keyOf));
  return included.filter((each) => !named.has(keyOf(each)));
}

/** Reads the relationships of a document that has these resources. */
export function relationshipReader(resources: JsonObject[]): (name: string, relationship: Json) => Property {
  const byKey = new Map(resources.map((each) => [keyOf(each), each]));
  const names = new Map(resources.map((each) => [each, nameOfResource(each)]));
  const targets = new Map<JsonObject, Target>();
  let repeated = 0;

  function targetOf(identifier: JsonObject): Target {
    const resource = byKey.get(keyOf(identifier)) ?? identifier;
    const known = targets.get(resource);
    if (known)
      return (repeated += known.size) > MAX_REPEATED_CHARACTERS ? { ...known, record: undefined } : known;
    const naming = names.get(resource);
    const href = resourceUrl(resource);
    const fields = href === undefined ? flatFields(resource) : [];
    const record = fields.length > (naming?.parts.length ?? 0) ? objectFrom(fields) : undefined;
    const target = { name: naming?.text, href, record, size: record ? stringifyJson(record).length : 0 };
    targets.set(resource, target);
    return target;
  }

  /** Its own relationships are only named, since they may lead back. */
  function flatFields({ attributes, relationships }: JsonObject): [string, Json][] {
    const nameOf = (each: JsonObject): Json => names.get(byKey.get(keyOf(each)) ?? each)?.text ?? idOf(each);
    const related = fieldsIn(relationships).flatMap(([name, relationship]): [string, Json][] => {
      const linked = objects(member(relationship, 'data')).map(nameOf);
      return linked.length === 0 ? [] : [[name, linked.length > 1 ? linked : (linked[0] ?? null)]];
    });
    return [...fieldsIn(attributes), ...related];
  }

  return (name, relationship) => {
    const data = member(relationship, 'data');
    const related = hrefIn(relationship, 'related');
    const whole: Linkage[] = related === undefined ? [] : [{ label: '', href: related, written: related }];
    if (data === undefined) return { name, value: related ?? null, references: whole };
    const linked = objects(data).map((each) => ({ id: idOf(each), ...targetOf(each) }));
    const value = Array.isArray(data) ? linked.map(({ id }) => id) : (linked[0]?.id ?? null);
    const isBare =
      linked.length > 1 && linked.every((each) => (each.name ?? each.href ?? each.record) === undefined);
    if (isBare && related !== undefined) return { name, value, references: whole };
    const references = linked.map(({ id, name: label = id, href = related, record }): Linkage => ({
      label,
      href,
      written: id,
      record: href === undefined ? record : undefined,
    }));
    return { name, value, references };
  };
}

function nameOfResource({ attributes }: JsonObject): ReturnType<typeof namingOf> {
  return isObject(attributes) ? namingOf(membersAsProperties(attributes)) : undefined;
}

function idOf({ id, lid }: JsonObject): string {
  return text(id ?? lid) ?? '';
}

function keyOf(resource: JsonObject): string {
  return `${text(resource.type)} ${idOf(resource)}`;
}
