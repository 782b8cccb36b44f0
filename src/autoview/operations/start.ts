// The collections that a site begins with.
import { type Item, newItem } from '../../hypermedia/item.js';
import type { Offer } from '../../openapi/offers.js';
import { offersBelow } from '../../openapi/offers.js';
import { isList, requiredQueryOf } from '../../openapi/shapes.js';
import type { Api } from '../../openapi/api.js';
import type { Guide } from './guide.js';
import { briefly, asWords, titleOf } from './titles.js';

export interface Collection {
  readonly offer: Offer;
  readonly label: string;
}

const collections = new WeakMap<Api, Collection[]>();

/** The lists that need nothing to be asked for, and are below no other page. */
export function collectionsIn({ api, root }: Guide): Collection[] {
  const known = collections.get(api);
  if (known) return known;
  const offers = offersBelow(root).filter(
    ({ operation, resource, asksForPath }) =>
      operation.method === 'GET' &&
      !asksForPath &&
      isList(resource) &&
      requiredQueryOf(operation).length === 0,
  );
  const titles = offers.map(titleOf);
  const labelled = offers.map((offer, at) => {
    const label = titles[at] ?? '';
    const isShared = titles.indexOf(label) !== titles.lastIndexOf(label);
    return { offer, label: isShared ? asWords(offer.segments.slice(-2).join(' ')) : label };
  });
  collections.set(api, labelled);
  return labelled;
}

/** Those that this visitor can open, as the sub-items of the start page. */
export function collectionItems(guide: Guide): Item[] {
  return collectionsIn(guide).flatMap(({ offer, label }) => {
    const href = guide.href(offer);
    const description = briefly(offer.operation.description);
    return href === undefined ? [] : newItem({ label, description, links: [{ rels: ['details'], href }] });
  });
}
