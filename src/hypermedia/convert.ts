import { isObject, type Json, type JsonObject } from '../formats/json.js';
import { fromHydra, looksLikeHydra } from './hydra/document.js';
import {
  concealsSomething,
  fromHyperItem,
  HYPER_ITEM_KEYS,
  isHyperItemError,
  looksLikeHyperItem,
} from './hyper-item.js';
import { type Item, newItem } from './item.js';
import { fromJsonApi, looksLikeJsonApi } from './json-api/document.js';
import { isObjectList } from './members.js';
import { fromJson } from './plain.js';
import { fromSiren, looksLikeSiren, SIREN_KEYS } from './siren.js';

/** The item for a reply. Its shape counts for more than its media type, which some APIs copy from `Accept`. */
export function toItem(data: Json, mediaType = ''): Item {
  // A transform may have picked the `items` of a Hyper-Item reply.
  if (isObjectList(data) && (data.every(looksLikeHyperItem) || data.some(concealsSomething))) {
    return newItem({ items: data.map(fromHyperItem), isList: true });
  }
  if (!isObject(data)) return fromJson(data);
  const read = readerFor(data, mediaType);
  return read !== fromHyperItem && concealsSomething(data) ? fromHyperItem(data) : read(data);
}

function readerFor(data: JsonObject, mediaType: string): (data: JsonObject) => Item {
  if (isObject(data._links) || isObject(data._embedded)) return fromJson;
  if (looksLikeJsonApi(data, mediaType)) return fromJsonApi;
  if (looksLikeHydra(data)) return fromHydra;
  if (looksLikeSiren(data)) return fromSiren;
  if (mediaType.includes('hyper-item') && (usesAny(data, HYPER_ITEM_KEYS) || isHyperItemError(data))) {
    return fromHyperItem;
  }
  if (mediaType.includes('siren') && usesAny(data, SIREN_KEYS)) return fromSiren;
  return looksLikeHyperItem(data) ? fromHyperItem : fromJson;
}

function usesAny(data: JsonObject, vocabulary: ReadonlySet<string>): boolean {
  return Object.keys(data).some((key) => vocabulary.has(key));
}
