import type { Json } from '../formats/json.js';
import type { Item } from './item.js';
import { text } from './members.js';

// OData 4.01 may leave out `odata.`, and OData 3 leaves out the `@`.
const ANNOTATION = /^([^@]*)(?:@odata\.|@(?=(?:context|count|nextLink|etag)$)|^odata\.)(.+)$/;
const RELS = new Map([
  ['nextLink', 'next'],
  ['id', 'self'],
  ['readLink', 'self'],
  ['editLink', 'self'],
]);

/** Moves what an OData annotation says into `item`. False if `name` is not an annotation. */
export function readAnnotation(item: Item, name: string, value: Json): boolean {
  if (!name.includes('@') && !name.startsWith('odata.')) return false;
  const [, property, term] = ANNOTATION.exec(name) ?? [];
  const written = text(value);
  if (term === undefined || written === undefined) return term !== undefined;
  const rel = property ? (term === 'navigationLink' ? property : undefined) : RELS.get(term);
  if (rel !== undefined) item.links.push({ rels: [rel], href: written });
  if (property) return true;
  if (term === 'count') item.count = written;
  if (term === 'type') item.types.push(written.replace(/^.*[.#]/, ''));
  if (term === 'context' || term === 'metadata') item.rel ??= /#(\w+)/.exec(written)?.[1];
  return true;
}
