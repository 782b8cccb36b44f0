// Reads a reply into its item, with all that the API's description says can be done from there.
import type { Failure } from '../../failure.js';
import { first } from '../../formats/headers.js';
import { isObject } from '../../formats/json.js';
import { concealsSomething } from '../../hypermedia/hyper-item.js';
import type { Item } from '../../hypermedia/item.js';
import { nameOfRecord } from '../../hypermedia/naming.js';
import type { Spot } from '../../openapi/api.js';
import { type Offer, offersBelow } from '../../openapi/offers.js';
import { isVariable, itemOf, type ApiResource } from '../../openapi/resources.js';
import { recordSchemaOf, requiredQueryOf, rowSchemaOf } from '../../openapi/shapes.js';
import type { WrittenReply } from '../as-written.js';
import { readItem, type ShownItem } from '../read-item.js';
import { itemActions, listActions, otherAction, type Held, type Workshop } from './actions.js';
import { explainProperties } from './columns.js';
import { shownRecord } from './current.js';
import { askingLink, filterLink } from './filter.js';
import type { Guide } from './guide.js';
import { hintsFor } from './hints.js';
import { Lookups } from './lookups.js';
import { keyOfRecord, spotOfKey } from './records.js';
import { collectionItems, collectionsIn } from './start.js';
import { briefly, titleOf } from './titles.js';
import { Veil } from './veil.js';

const MAX_FORMS = 60;
const MAX_ROWS_WITH_FORMS = 200;

export interface GuidedItem extends ShownItem {
  /** Of the calls for related records. More may follow while its forms are made. */
  readonly failures: readonly Failure[];
}

export async function readDescribed(reply: WrittenReply, guide: Guide): Promise<GuidedItem> {
  const { spot, page, isStart } = guide;
  const shown = await readItem(reply, page, spot && hintsFor(spot.resource));
  const { item, whole } = shown;
  const lookups = new Lookups(guide);
  const described = { ...shown, failures: lookups.failures };
  const hasOwnActions = [whole, ...whole.items].some(({ actions }) => actions.length > 0);
  if (hasOwnActions || shown.failure || item.problem) return described;
  const workshop = { lookups, veil: new Veil(shown, (spot ?? guide.root).resource) };
  // An order with nothing but its lines and their total reads like a list.
  const isList = item.isList && (Array.isArray(reply.data) || !spot || !isVariable(spot.resource));
  if (spot && isList) await describeList(shown, spot, reply, workshop);
  else if (spot) await describeItem(shown, spot, reply, workshop);
  if (isStart && !item.isList) describeStart(item, workshop);
  return described;
}

async function describeList(
  shown: ShownItem,
  spot: Spot,
  reply: WrittenReply,
  workshop: Workshop,
): Promise<void> {
  const { item, whole = item } = shown;
  const { guide } = workshop.lookups;
  const home = guide.api.homeOfRows(spot) ?? (itemOf(spot.resource) && spot);
  const schema = rowSchemaOf(spot.resource) ?? recordSchemaOf(home && itemOf(home.resource));
  item.label ??= guide.isStart ? undefined : titleOf(spot);
  for (const [at, row] of item.items.entries()) {
    const own = home && spotOfKey(home, keyOfRecord(row, home));
    const href = own && guide.href(own);
    if (href !== undefined) row.links.push({ rels: ['details'], href });
    // With no page of its own, a record is changed from its row.
    else if (own && at < MAX_ROWS_WITH_FORMS) {
      const subject = {
        data: shownRecord(row),
        withheld: withheldOf(whole.items, row, workshop),
        isRow: true,
      };
      row.actions = itemActions(own, subject, workshop);
      addOffers(row, offersBelow(own), own.resource, workshop);
    }
  }
  item.actions = listActions(spot, workshop);
  const sortable = [...(schema?.properties ?? [])].filter(
    ([, { type }]) => type !== 'object' && type !== 'array',
  );
  const fields = schema?.properties ? sortable.map(([name]) => name) : scalarNames(item.items[0]);
  if (!item.links.some(({ parameters }) => parameters?.length))
    item.links.push(...filterLink(spot, reply.url, fields, workshop));
  addOffers(item, offersBelow(spot, itemOf(spot.resource)), spot.resource, workshop);
  await explainProperties(item.items, schema, home ?? spot, workshop.lookups);
}

async function describeItem(
  shown: ShownItem,
  spot: Spot,
  reply: WrittenReply,
  workshop: Workshop,
): Promise<void> {
  const { item, whole = item } = shown;
  const { lookups, veil } = workshop;
  const subject: Held = {
    data:
      isObject(reply.data) && concealsSomething(reply.data)
        ? undefined
        : veil.isDrawn
          ? shownRecord(item)
          : reply.data,
    withheld: withheldOf([whole], item, workshop),
    etag: first(reply.headers.etag),
  };
  if (isVariable(spot.resource)) item.label ??= nameOfRecord(item.properties) ?? titleOf(spot);
  item.actions = itemActions(spot, subject, workshop);
  item.links.push(...filterLink(spot, reply.url, [], workshop));
  if (!lookups.guide.isStart) addOffers(item, offersBelow(spot), spot.resource, workshop);
  // The button that cannot be undone comes last.
  item.actions.sort((a, b) => Number(a.kind === 'delete') - Number(b.kind === 'delete'));
  await explainProperties([item], recordSchemaOf(spot.resource), spot, lookups);
}

function describeStart(item: Item, workshop: Workshop): void {
  const { guide } = workshop.lookups;
  const { title, summary } = guide.api.description;
  item.label ??= title;
  item.description ??= briefly(summary);
  const collections = collectionItems(guide);
  // Django REST framework's root is the same list, as URLs.
  const urls = new Set(
    collections.flatMap(({ links }) => links.map(({ href }) => guide.page.browserUrl(href, guide.target))),
  );
  item.properties = item.properties.filter(
    ({ value }) => typeof value !== 'string' || !urls.has(guide.page.browserUrl(value, guide.target) ?? ''),
  );
  item.items.push(...collections);
  const listed = new Set(collectionsIn(guide).map(({ offer }) => offer.operation));
  const others = offersBelow(guide.root).filter(({ operation }) => !listed.has(operation));
  addOffers(item, others, guide.api.root, workshop);
}

function addOffers(item: Item, offers: readonly Offer[], page: ApiResource, workshop: Workshop): void {
  let forms = 0;
  for (const offer of offers) {
    const { operation, asksForPath } = offer;
    const isLink = operation.method === 'GET' && !asksForPath && requiredQueryOf(operation).length === 0;
    const href = workshop.lookups.guide.href(offer, operation.method);
    if (href === undefined || (!isLink && ++forms > MAX_FORMS)) continue;
    if (isLink) item.links.push({ rels: ['related'], href, label: titleOf(offer) });
    else if (operation.method === 'GET') item.links.push(askingLink(offer, href, workshop));
    else item.actions.push(...otherAction(offer, workshop, page));
  }
}

/** The members of `records` that `shown` lacks, or has only a part of. */
function withheldOf(records: readonly Item[], shown: Item, { veil }: Workshop): Set<string> {
  if (!veil.isDrawn) return new Set();
  const visible = shownRecord(shown);
  const names = records.slice(0, 1).flatMap(({ properties }) => properties.map(({ name }) => name));
  return new Set(
    [...names, ...shown.properties.map(({ name }) => name)].filter((name) => !Object.hasOwn(visible, name)),
  );
}

function scalarNames(row: Item | undefined): string[] {
  return (row?.properties ?? [])
    .filter(({ value }) => !isObject(value) && !Array.isArray(value))
    .map(({ name }) => name);
}
