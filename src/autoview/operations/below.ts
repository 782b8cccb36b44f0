// The operations below a page, as its links and forms.
import { type Action, type Item, newItem, type Parameter } from '../../hypermedia/item.js';
import type { Offer } from '../../openapi/offers.js';
import { isVariable, itemOf, lineOf, type ApiResource } from '../../openapi/resources.js';
import { requiredQueryOf } from '../../openapi/shapes.js';
import type { ApiReply } from '../../upstream/reply.js';
import { otherAction } from './actions.js';
import { askingLink } from './filter.js';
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
  let [forms, size] = [0, 0];
  for (const offer of offers) {
    const { operation, asksForPath } = offer;
    const isLink = operation.method === 'GET' && !asksForPath && requiredQueryOf(operation).length === 0;
    if (!isLink && forms === MAX_FORMS) continue;
    const href = workshop.lookups.guide.href(offer, operation.method);
    if (href === undefined || isAboutHidden(offer, page, workshop.veil)) continue;
    if (isLink) {
      item.links.push({ rels: ['related'], href, label: titleOf(offer) });
      continue;
    }
    forms++;
    const own = { ...workshop, veil: (await veilOfRoute(offer, href, reply, workshop)) ?? workshop.veil };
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
async function veilOfRoute(
  { resource }: Offer,
  href: string,
  reply: ApiReply,
  { lookups: { guide } }: Workshop,
): Promise<Veil | undefined> {
  const { page } = guide;
  const id = page.routeOf(guide.asIfFrom(href, reply))?.profile;
  if (id === undefined || id === page.routeOf(reply)?.profile) return undefined;
  const profile = await page.profile(id, reply, 'route').catch(() => []);
  return new Veil({ item: newItem({ isList: itemOf(resource) !== undefined }), profile }, resource);
}
