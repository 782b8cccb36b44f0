// The operations below a page, as its links and forms.
import { type Action, type Item, newItem, type Parameter } from '../../hypermedia/item.js';
import type { Spot } from '../../openapi/api.js';
import type { Offer } from '../../openapi/offers.js';
import { isVariable, itemOf, lineOf, type ApiResource } from '../../openapi/resources.js';
import { requiredQueryOf } from '../../openapi/query.js';
import type { ApiReply } from '../../upstream/reply.js';
import { otherAction } from './actions.js';
import { askingLink } from './filter.js';
import type { Guide } from './guide.js';
import { labelOfOperation, titleOf } from './titles.js';
import { Veil } from './veil.js';
import type { Workshop } from './workshop.js';

const MAX_FORMS = 60;
/** Once a page's forms are of this size, only small ones are added. */
const MAX_SIZE = 900;
const SMALL = 6;
/** Where a control counts as one. */
const SIZE = { form: 2, relation: 8 };

/** `page` is the resource that `item` is of. */
export async function addOffers(
  item: Item,
  offers: readonly Offer[],
  page: ApiResource,
  reply: ApiReply,
  workshop: Workshop,
): Promise<void> {
  const { guide } = workshop.lookups;
  let [forms, size] = [0, 0];
  for (const offer of offers) {
    const { operation, asksForPath } = offer;
    const isLink = operation.method === 'GET' && !asksForPath && requiredQueryOf(operation).length === 0;
    if (!isLink && forms === MAX_FORMS) continue;
    const href = guide.href(offer, operation.method);
    if (href === undefined || isAboutHidden(offer, page, workshop.veil)) continue;
    if (isLink) {
      item.links.push({ rels: ['related'], href: guide.pageHref(offer) ?? href, label: titleOf(offer) });
      continue;
    }
    forms++;
    const isOwnProfile = profileAt(href, reply, guide) === guide.page.routeOf(reply)?.profile;
    const veil = isOwnProfile ? undefined : await veilOfRoute(offer, href, reply, guide);
    const own = { ...workshop, veil: veil ?? workshop.veil };
    if (operation.method === 'GET') item.links.push(askingLink(offer, href, own));
    else {
      const fitting = otherAction(offer, own, page).filter(
        (each) => size < MAX_SIZE || sizeOf([each]) <= SMALL,
      );
      size += sizeOf(fitting);
      item.actions.push(...fitting);
    }
  }
}

/** Roughly how many controls these forms have. */
export function sizeOf(actions: readonly Action[]): number {
  return actions.reduce((sum, { parameters }) => sum + SIZE.form + sizeOfAll(parameters), 0);
}

function sizeOfAll(parameters: readonly Parameter[]): number {
  return parameters.reduce((sum, { parts, related }) => {
    const inner = parts?.kind === 'group' ? parts.members : parts?.kind === 'rows' ? parts.rows : [];
    return sum + (related ? SIZE.relation : 1) + sizeOfAll(inner);
  }, 0);
}

/** As `/tasks/7/cost` is, where a task's cost is hidden. */
function isAboutHidden({ operation, resource }: Offer, page: ApiResource, veil: Veil): boolean {
  if (!veil.isDrawn || !page.parent) return false;
  const written = lineOf(resource)
    .slice(lineOf(page).length)
    .filter((each) => !isVariable(each));
  return (
    written.some(({ segment }) => veil.betrays(segment)) ||
    (operation.method !== 'GET' && veil.betrays(labelOfOperation(operation, resource)))
  );
}

/** The start page, for one, has forms for resources whose profile is not its own. */
export async function veilOfRoute(
  { resource }: Spot,
  href: string,
  reply: ApiReply,
  guide: Guide,
): Promise<Veil | undefined> {
  const id = profileAt(href, reply, guide);
  if (id === undefined) return undefined;
  const profile = await guide.page.profile(id, reply, 'route').catch(() => []);
  return new Veil({ item: newItem({ isList: itemOf(resource) !== undefined }), profile }, resource);
}

function profileAt(href: string, reply: ApiReply, guide: Guide): string | undefined {
  return guide.page.routeOf(guide.asIfFrom(href, reply))?.profile;
}
