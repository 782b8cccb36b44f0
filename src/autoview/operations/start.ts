// The collections that a site begins with.
import { groupBy } from '../../group-by.js';
import { type Item, newItem } from '../../hypermedia/item.js';
import { type Offer, offersBelow } from '../../openapi/offers.js';
import { requiredQueryOf } from '../../openapi/query.js';
import { isList } from '../../openapi/shapes.js';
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
  const byTitle = groupBy(offers, titleOf);
  const labelled = offers.map((offer) => {
    const isAlone = byTitle.get(titleOf(offer))?.length === 1;
    return { offer, label: isAlone ? titleOf(offer) : asWords(offer.segments.slice(-2).join(' ')) };
  });
  collections.set(api, labelled);
  return labelled;
}

/** Those that this visitor can open, as the sub-items of the start page. */
export function collectionItems(guide: Guide): Item[] {
  return collectionsIn(guide).flatMap(({ offer, label }) => {
    const href = guide.pageHref(offer);
    const description = briefly(offer.operation.description);
    return href === undefined ? [] : newItem({ label, description, links: [{ rels: ['details'], href }] });
  });
}
