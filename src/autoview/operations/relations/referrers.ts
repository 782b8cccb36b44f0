// From an item to the lists that can be filtered by it.
import { isNumber } from '../../../formats/json.js';
import { appendQuery, percentEncoded } from '../../../formats/url.js';
import { groupBy } from '../../../group-by.js';
import type { Item, Link } from '../../../hypermedia/item.js';
import type { Api, Spot } from '../../../openapi/api.js';
import { nounOf, wordsIn } from '../../../openapi/nouns.js';
import { type Offer, offersBelow } from '../../../openapi/offers.js';
import { requiredQueryOf } from '../../../openapi/query.js';
import { type Relation, relationOf } from '../../../openapi/relations.js';
import { type ApiResource, itemOf } from '../../../openapi/resources.js';
import { isList } from '../../../openapi/shapes.js';
import type { ApiReply } from '../../../upstream/reply.js';
import { veilOfRoute } from '../below.js';
import type { Guide } from '../guide.js';
import { queryInputsOf } from '../hints.js';
import { titleOf } from '../titles.js';
import type { Workshop } from '../workshop.js';
import { valueFor } from './referents.js';

const MAX_LINKS = 12;
// `exclude_project_id` gives the rows of every other project.
const NOT_EQUAL = /\b(?:not?|exclude[ds]?|except|without|min|max|since|until|after|before|start|end|last)\b/;

/** A list's parameter that takes an item. */
interface Referrer {
  readonly list: Offer;
  readonly name: string;
  readonly relation: Relation;
}

const referrers = new WeakMap<Api, Map<ApiResource | undefined, Referrer[]>>();

/** They cost no call, so one may lead to an empty list. */
export async function referrerLinks(
  item: Item,
  { resource }: Spot,
  reply: ApiReply,
  { lookups: { guide }, veil }: Workshop,
): Promise<Link[]> {
  const nested = [...resource.children.values()].filter(({ operations }) => operations.has('GET'));
  const nounAt = ({ segment }: ApiResource): string => nounOf(wordsIn(segment));
  const taken = new Set(nested.map(nounAt));
  const all = (referrersIn(guide).get(resource) ?? []).filter(
    ({ list }) => !taken.has(nounAt(list.resource)),
  );
  const links = all.slice(0, MAX_LINKS).map(async ({ list, name, relation }): Promise<Link[]> => {
    const [href, value] = [guide.pageHref(list, name), valueFor(item, relation, guide)];
    if (href === undefined || !(isNumber(value) || (typeof value === 'string' && value !== ''))) return [];
    if (veil.betrays(name) || (await veilOfRoute(list, href, reply, guide))?.betrays(name)) return [];
    const isAlone = all.filter((other) => other.list === list).length === 1;
    const isPlain = isAlone && list.resource !== resource.parent;
    const label = isPlain ? titleOf(list) : `${titleOf(list)} with this ${relation.role}`;
    const query = `${percentEncoded(name)}=${percentEncoded(String(value))}`;
    return [{ rels: ['related'], href: appendQuery(href, query), label }];
  });
  return (await Promise.all(links)).flat();
}

/** By the item that they take. */
function referrersIn({ api, root }: Guide): Map<ApiResource | undefined, Referrer[]> {
  const known = referrers.get(api);
  if (known) return known;
  const all = offersBelow(root)
    .filter(
      ({ operation, resource, asksForPath }) =>
        operation.method === 'GET' && !asksForPath && isList(resource),
    )
    .flatMap((list) => referrersOf(list, api));
  const byItem = groupBy(all, ({ relation }) => itemOf(relation.target.resource));
  referrers.set(api, byItem);
  return byItem;
}

function referrersOf(list: Offer, api: Api): Referrer[] {
  const required = requiredQueryOf(list.operation);
  const byRole = new Map<string, Referrer>();
  for (const { name, schema } of queryInputsOf(list.resource)) {
    const relation = relationOf(name, schema.items ?? schema, list, api);
    if (!relation || relation.by === 'url' || NOT_EQUAL.test(relation.role)) continue;
    // `project`, `project__in` and `project_ids` are one way.
    const role = nounOf(wordsIn(relation.role));
    if (required.every((each) => each === name) && !byRole.has(role))
      byRole.set(role, { list, name, relation: { ...relation, role } });
  }
  return [...byRole.values()];
}
