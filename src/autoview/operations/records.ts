// An item as a record of a collection. Only what its page may show is read, so no link repeats a hidden key.
import type { Json } from '../../formats/json.js';
import type { Item } from '../../hypermedia/item.js';
import { asText, text } from '../../hypermedia/members.js';
import { propertiesOf, shownPart, shownValue } from '../../hypermedia/shown-values.js';
import { type Spot, spotBelow } from '../../openapi/api.js';
import { keyNameAmong, keySegment } from '../../openapi/keys.js';
import { itemOf } from '../../openapi/resources.js';

const OWN_RELS = ['details', 'self'];
const OWN_URLS = ['url', 'self', 'href', 'uri', '@id'];

export function valueOfRecord(record: Item, name: string): Json | undefined {
  const own = record.properties.findLast((property) => property.name === name);
  return own ? shownPart(own, []) : shownValue(name, propertiesOf(record));
}

/** The value that stands for a record in the paths of `collection`. */
export function keyOfRecord(record: Item, collection: Spot): Json | undefined {
  const item = itemOf(collection.resource);
  const names = record.properties.map(({ name }) => name);
  const name = item && keyNameAmong(names.includes('metadata') ? [...names, 'metadata.name'] : names, item);
  return name === undefined ? undefined : valueOfRecord(record, name);
}

/** Where the record with this key is. */
export function spotOfKey(collection: Spot, key: Json | undefined): Spot | undefined {
  const [item, segment] = [itemOf(collection.resource), keySegment(key)];
  if (!item || segment === undefined) return undefined;
  // `/users/logout` is no user.
  const isTaken = collection.resource.children.get(asText(key))?.operations.size;
  return isTaken ? undefined : spotBelow(collection, item, segment);
}

export function spotOfRecord(record: Item, collection: Spot): Spot | undefined {
  return spotOfKey(collection, keyOfRecord(record, collection));
}

/** The URL that a record gives as its own. */
export function ownUrlOf(record: Item): string | undefined {
  const link = record.links.find(({ rels }) => rels.some((rel) => OWN_RELS.includes(rel)));
  return link?.href ?? text(record.properties.find(({ name }) => OWN_URLS.includes(name))?.value);
}
