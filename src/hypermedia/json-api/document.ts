// https://jsonapi.org/format/1.1/#document-structure
import { entriesOf, isObject, type Json, type JsonObject, member } from '../../formats/json.js';
import { readHalLinks } from '../hal.js';
import { type Item, type Link, newItem, type Property } from '../item.js';
import { hasOnlyKeys, listOf, objects, text } from '../members.js';
import { fieldsIn, relationshipReader, resourceUrl, unrelated } from './relationships.js';

const DOCUMENT_KEYS: ReadonlySet<string> = new Set(['data', 'included', 'links', 'jsonapi']);
const RESOURCE_KEYS: ReadonlySet<string> = new Set('type id lid attributes relationships links'.split(' '));
const RELATIONSHIP_KEYS: ReadonlySet<string> = new Set(['data', 'links', 'meta']);
// A schema is for programs.
const UNSHOWN_RELS: ReadonlySet<string> = new Set(['describedby']);

export function looksLikeJsonApi({ data, included, jsonapi }: JsonObject, mediaType: string): boolean {
  if (data === undefined) return false;
  const primary = listOf(data);
  if (!primary.every(isResource)) return false;
  if (mediaType === 'application/vnd.api+json' || isObject(jsonapi)) return true;
  if (!primary.every(isWellFormed) || !listOf(included).every(isResource)) return false;
  if (Array.isArray(included)) return true;
  return primary.some(({ attributes, relationships }) => isObject(attributes) || isObject(relationships));
}

function isResource(value: Json): value is JsonObject {
  return isObject(value) && typeof value.type === 'string' && text(value.id ?? value.lid) !== undefined;
}

/** Other JSON has a `type`, an `id` and `attributes` too, and would lose what does not fit. */
function isWellFormed({ attributes, relationships, links }: JsonObject): boolean {
  // PHP writes an empty object as a list.
  const isMap = (value: Json | undefined): boolean => isObject(value) || listOf(value).length === 0;
  const isRelationship = ([, value]: [string, Json]): boolean =>
    isObject(value) ? hasOnlyKeys(value, RELATIONSHIP_KEYS) : isMap(value);
  return [attributes, relationships, links].every(isMap) && fieldsIn(relationships).every(isRelationship);
}

export function fromJsonApi(document: JsonObject): Item {
  const { data = null, included } = document;
  const primary = objects(data);
  const readRelationship = relationshipReader([...primary, ...objects(included)]);
  const isMixed = primary.some(({ type }) => type !== primary[0]?.type);

  const read = (resource: JsonObject): Item => {
    const { id, lid, type = null, attributes, relationships } = resource;
    const links = linksOf(resource);
    const href = resourceUrl(resource);
    if (href !== undefined && !links.some(({ rels }) => rels.includes('self')))
      links.push({ rels: ['self'], href });
    const fields = fieldsIn(attributes).map(([name, value]): Property => ({ name, value }));
    // Where the id is a path, API Platform has the record's own among the attributes.
    const key = id === href ? fields.find(({ name }) => name === '_id') : undefined;
    const properties = [
      { name: 'id', value: key?.value ?? id ?? lid ?? null },
      ...(isMixed ? [{ name: 'type', value: type }] : []),
      ...fields.filter((each) => each !== key),
      ...fieldsIn(relationships).map(([name, relationship]) => readRelationship(name, relationship)),
      ...fieldsIn(relationships).flatMap(metaOf),
      ...otherMembers(resource, RESOURCE_KEYS),
    ];
    return newItem({ types: [text(type) ?? ''], properties: withoutRepeats(properties), links });
  };

  const item = isObject(data) ? read(data) : newItem({ items: primary.map(read), isList: data !== null });
  const rest = unrelated(objects(included), primary);
  // `meta` stays a property, from which a list's total is taken like that of any other envelope.
  item.properties = withoutRepeats([
    ...item.properties,
    ...otherMembers(document, DOCUMENT_KEYS),
    ...(rest.length > 0 ? [readRelationship('included', { data: rest })] : []),
  ]);
  const hasSelf = item.links.some(({ rels }) => rels.includes('self'));
  item.links = item.links.concat(linksOf(document).filter(({ rels }) => !(hasSelf && rels.includes('self'))));
  // A form for the API's own request has fields such as `data.attributes.title`.
  if (isObject(data)) item.absorbed = [{ name: 'data', value: data }];
  return item;
}

function linksOf({ links }: JsonObject): Link[] {
  if (!isObject(links)) return [];
  return readHalLinks(links).filter(({ rels }) => !rels.some((rel) => UNSHOWN_RELS.has(rel)));
}

function metaOf([name, relationship]: [string, Json]): Property[] {
  return fieldsIn(member(relationship, 'meta')).map(([key, value]) => ({ name: `${name}_${key}`, value }));
}

function otherMembers(source: JsonObject, known: ReadonlySet<string>): Property[] {
  return entriesOf(source)
    .filter(([name]) => !known.has(name) && !name.startsWith('@'))
    .filter(([name, value]) => name !== 'meta' || (isObject(value) && Object.keys(value).length > 0))
    .map(([name, value]) => ({ name, value }));
}

/** A resource and its document may both have a `meta`, and an attribute may be called so too. */
function withoutRepeats(properties: Property[]): Property[] {
  const taken = new Set<string>();
  return properties.map((property) => {
    const name = taken.has(property.name) ? `other_${property.name}` : property.name;
    taken.add(name);
    return name === property.name ? property : { ...property, name };
  });
}
