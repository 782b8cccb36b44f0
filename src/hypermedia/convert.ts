import { isObject, type Json, type JsonObject } from '../formats/json.js';
import { fromHyperItem, HYPER_ITEM_KEYS, isHyperItemError, looksLikeHyperItem } from './hyper-item.js';
import type { Item } from './item.js';
import { fromJson } from './plain.js';
import { fromSiren, looksLikeSiren, SIREN_KEYS } from './siren.js';

/** The item for a reply. Its shape counts for more than its media type, which some APIs copy from `Accept`. */
export function toItem(data: Json, mediaType = ''): Item {
  if (!isObject(data) || isObject(data._links) || isObject(data._embedded)) return fromJson(data);
  if (looksLikeSiren(data)) return fromSiren(data);
  if (mediaType.includes('hyper-item') && (usesAny(data, HYPER_ITEM_KEYS) || isHyperItemError(data))) {
    return fromHyperItem(data);
  }
  if (mediaType.includes('siren') && usesAny(data, SIREN_KEYS)) return fromSiren(data);
  return looksLikeHyperItem(data) ? fromHyperItem(data) : fromJson(data);
}

function usesAny(data: JsonObject, vocabulary: ReadonlySet<string>): boolean {
  return Object.keys(data).some((key) => vocabulary.has(key));
}
