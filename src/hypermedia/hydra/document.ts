// https://www.hydra-cg.com/spec/latest/core/
import { entriesOf, isObject, type Json, type JsonObject } from '../../formats/json.js';
import { type Item, type Link, newItem, type Property } from '../item.js';
import { listOf, objects, text } from '../members.js';
import { hydraMember, iriOf, termOf, typesOf, withoutKeywords } from './nodes.js';
import { readIriTemplate } from './search.js';

const PAGE_TERMS = ['first', 'previous', 'next', 'last'];
const COLLECTION_TYPE = /^(?:Collection|PagedCollection|PartialCollectionView)$/;
const COLLECTION_TERM =
  /^(?:member|itemsPerPage|view|search|manages|memberAssertion|(?:first|previous|next|last)(?:Page)?)$/;
const MAX_SEARCHES = 8;
const KEYWORDS: ReadonlySet<string> = new Set(['@context', '@id', '@type']);

export function looksLikeHydra(source: JsonObject): boolean {
  if ('hydra:member' in source) return true;
  // OData has an `@context` too, which is the address of its `$metadata`.
  const context = source['@context'];
  const isLinkedData = context !== undefined && !text(context)?.includes('$metadata');
  return isLinkedData && ('@id' in source || '@type' in source);
}

export function fromHydra(source: JsonObject): Item {
  const types = typesOf(source);
  if (types.some((type) => /^entrypoint$/i.test(type))) return fromEntryPoint(source);
  const isCollection =
    'hydra:member' in source || ('member' in source && types.some((type) => COLLECTION_TYPE.test(type)));
  return isCollection ? fromCollection(source) : fromNode(source);
}

function fromNode(node: JsonObject): Item {
  const href = iriOf(node);
  return newItem({
    types: typesOf(node).map((type) => type.replace(/^.*[/#]/, '')),
    // An address that is no path may be no page's, as a URN is not.
    properties: [
      ...dataOf(node),
      ...(href === undefined || href.startsWith('/') ? [] : [{ name: '@id', value: href }]),
    ],
    links: href === undefined ? [] : [{ rels: ['self'], href }],
  });
}

function fromCollection(collection: JsonObject): Item {
  const [view] = objects(hydraMember(collection, 'view'));
  const paging = PAGE_TERMS.flatMap((rel): Link[] => {
    // Before there were views, a collection had `nextPage` and so on itself.
    const href = iriOf(hydraMember(view ?? collection, rel) ?? hydraMember(collection, `${rel}Page`));
    return href === undefined ? [] : [{ rels: [rel], href }];
  });
  const has = (rel: string): boolean => paging.some(({ rels }) => rels.includes(rel));
  // A view names its first and last page even when it is that page.
  const here = iriOf(view);
  const leadsOn = ({ rels, href }: Link): boolean =>
    href !== here || has(rels.includes('first') ? 'previous' : 'next');
  const searches = objects(hydraMember(collection, 'search')).slice(0, MAX_SEARCHES);
  return newItem({
    isList: true,
    // `totalItems` stays a property, which a profile hides like the total in any other envelope.
    properties: dataOf(collection, (name) => COLLECTION_TERM.test(termOf(name))).map((each) => ({
      ...each,
      name: termOf(each.name),
    })),
    items: listOf(hydraMember(collection, 'member')).map(fromMember),
    links: [
      ...paging.filter(leadsOn),
      ...searches.flatMap((each) => readIriTemplate(each, here ?? iriOf(collection))),
    ],
  });
}

function fromMember(member: Json): Item {
  const row = isObject(member) ? fromNode(member) : newItem();
  // A member may be no more than its address.
  if (row.properties.length === 0) row.properties.push({ name: '@id', value: iriOf(member) ?? null });
  return row;
}

function fromEntryPoint(source: JsonObject): Item {
  const item = newItem();
  for (const property of dataOf(source)) {
    const href = iriOf(property.value);
    if (href !== undefined && /^(?:https?:\/)?\//.test(href))
      item.links.push({ rels: [property.name], href });
    else item.properties.push(property);
  }
  return item;
}

function dataOf(node: JsonObject, isRead = (_name: string) => false): Property[] {
  return entriesOf(node)
    .filter(([name]) => !KEYWORDS.has(name) && !isRead(name))
    .map(([name, value]) => ({ name, value: withoutKeywords(value) }));
}
