// The menu and the breadcrumbs of a generated page.
import { nameOfRecord } from '../../hypermedia/naming.js';
import { type Spot, spotsAbove } from '../../openapi/api.js';
import { isVariable, lineOf } from '../../openapi/resources.js';
import { requiredQueryOf } from '../../openapi/query.js';
import type { Guide } from './guide.js';
import { Lookups } from './lookups.js';
import { collectionsIn } from './start.js';
import { titleOf } from './titles.js';

const MAX_MENU = 12;
const MAX_NAMED_CRUMBS = 3;
const PATIENCE_MS = 1000;

interface Step {
  url: string;
  label: string;
}

/** With `title` and `notice`, the model of `viewgate/navigation.njk`. */
export interface NavigationView {
  /** The API's name, if this visitor could read it on the start page. */
  name: string | undefined;
  /** `undefined` if the visitor could not open the start page. */
  startUrl: string | undefined;
  isStart: boolean;
  menu: (Step & { isCurrent: boolean })[];
  /** The start page has more collections than the menu. */
  hasMore: boolean;
  /** The pages between the start page and this one. */
  trail: Step[];
}

/** An error page makes no calls for the names of the items above it. */
export async function viewNavigation(guide: Guide, mayCall: boolean): Promise<NavigationView> {
  const { api, spot, isStart, startUrl } = guide;
  const line = spot ? lineOf(spot.resource) : [];
  const menu: NavigationView['menu'] = [];
  let hasMore = false;
  for (const { offer, label } of collectionsIn(guide)) {
    const isCurrent = line.includes(offer.resource);
    const url = isCurrent || !hasMore ? guide.url(offer) : undefined;
    if (url === undefined) continue;
    if (isCurrent || menu.length < MAX_MENU) menu.push({ url, label, isCurrent });
    else hasMore = true;
  }
  const trail = isStart ? [] : await trailOf(guide, mayCall ? new Lookups(guide, PATIENCE_MS) : undefined);
  const name = startUrl !== undefined && guide.mayRead(startUrl) ? api.description.title : undefined;
  return { name, startUrl, isStart, menu, hasMore, trail };
}

/** The pages above this one that the visitor can open, the nearest last. */
export function pagesAbove(guide: Guide): { spot: Spot; url: string }[] {
  return (guide.spot ? spotsAbove(guide.spot) : []).flatMap((spot) => {
    const [url, read] = [guide.url(spot), spot.resource.operations.get('GET')];
    const isPage = url !== undefined && read && requiredQueryOf(read).length === 0;
    return isPage && url !== guide.startUrl ? { spot, url } : [];
  });
}

function trailOf(guide: Guide, lookups: Lookups | undefined): Promise<Step[]> {
  const pages = pagesAbove(guide);
  const named = pages.filter(({ spot }) => isVariable(spot.resource)).slice(-MAX_NAMED_CRUMBS);
  return Promise.all(
    pages.map(async (each) => {
      const record = named.includes(each) ? await lookups?.record(each.spot) : undefined;
      return { url: each.url, label: (record && nameOfRecord(record.properties)) ?? titleOf(each.spot) };
    }),
  );
}
