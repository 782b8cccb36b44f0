// Reads a reply into its item, with all that the API's description says can be done from there.
import { first } from '../../formats/headers.js';
import { isObject } from '../../formats/json.js';
import { concealsSomething } from '../../hypermedia/hyper-item.js';
import type { Item } from '../../hypermedia/item.js';
import { nameOfRecord } from '../../hypermedia/naming.js';
import type { Spot } from '../../openapi/api.js';
import type { Schema } from '../../openapi/description.js';
import { offersBelow } from '../../openapi/offers.js';
import { isVariable, itemOf } from '../../openapi/resources.js';
import { recordSchemaOf, rowSchemaOf } from '../../openapi/shapes.js';
import type { WrittenReply } from '../as-written.js';
import { readItem, type ShownItem } from '../read-item.js';
import { itemActions, listActions } from './actions.js';
import { addOffers, sizeOf } from './below.js';
import { shownRecord } from './current.js';
import { filterLink } from './filter.js';
import { hintsFor } from './hints.js';
import type { Lookups } from './lookups.js';
import { spotOfRecord } from './records.js';
import { explainProperties, explainTexts } from './relations/columns.js';
import { linkEmbedded, openSections } from './relations/embedded.js';
import { referrerLinks } from './relations/referrers.js';
import { collectionItems, collectionsIn } from './start.js';
import { briefly, titleOf } from './titles.js';
import { Veil } from './veil.js';
import type { Workshop } from './workshop.js';

/** Rows have forms until there are this many of them, or the forms are of this size. */
const ROWS_WITH_FORMS = { count: 200, size: 5000 };

/** A reply, as its page shows it and with what a profile hides. */
interface Subject {
  readonly reply: WrittenReply;
  readonly item: Item;
  readonly whole: Item;
}

export async function readDescribed(reply: WrittenReply, lookups: Lookups): Promise<ShownItem> {
  const { spot, page, isStart, root } = lookups.guide;
  const shown = await readItem(reply, page, spot && hintsFor(spot.resource));
  const { item, whole } = shown;
  const subject = { reply, item, whole };
  if (shown.failure || item.problem || speaksForItself(subject)) return shown;
  const workshop = { lookups, veil: new Veil(shown, (spot ?? root).resource) };
  // An order with nothing but its lines and their total reads like a list.
  const isList = item.isList && (Array.isArray(reply.data) || !spot || !isVariable(spot.resource));
  if (spot) await (isList ? describeList : describeItem)(subject, spot, workshop);
  if (isStart && !item.isList) await describeStart(subject, workshop);
  return shown;
}

/** It declares its own actions, or is a Hyper-Item with members that a form would bring out. */
function speaksForItself({ reply: { data }, whole }: Subject): boolean {
  const hasActions = [whole, ...whole.items].some(({ actions }) => actions.length > 0);
  return hasActions || (isObject(data) && concealsSomething(data));
}

async function describeList(subject: Subject, spot: Spot, workshop: Workshop): Promise<void> {
  const { item, reply } = subject;
  const { guide } = workshop.lookups;
  const home = guide.api.homeOfRows(spot);
  const schema = rowSchemaOf(spot.resource) ?? recordSchemaOf(home && itemOf(home.resource));
  item.label ??= guide.isStart ? undefined : titleOf(spot);
  await explainTexts(item.items, schema, home ?? spot, workshop.lookups);
  if (home) await describeRows(subject, home, workshop);
  item.actions = listActions(spot, workshop);
  if (!item.links.some(({ parameters }) => parameters?.length))
    item.links.push(...filterLink(spot, reply, sortableNames(schema, item.items[0]), workshop));
  await addOffers(item, offersBelow(spot, itemOf(spot.resource)), spot.resource, reply, workshop);
  await linkEmbedded(item.items, home ?? spot, guide, true);
  await explainProperties(item.items, schema, home ?? spot, workshop.lookups);
}

/** A row leads to its record's page. With no page of its own, a record is changed from its row. */
async function describeRows({ item, whole, reply }: Subject, home: Spot, workshop: Workshop): Promise<void> {
  let size = 0;
  for (const [at, row] of item.items.entries()) {
    const own = spotOfRecord(row, home);
    const href = own && workshop.lookups.guide.pageHref(own);
    if (href !== undefined) row.links.push({ rels: ['details'], href });
    else if (own && at < ROWS_WITH_FORMS.count && size < ROWS_WITH_FORMS.size) {
      // A profile drops the rows of which it shows nothing.
      const sent = whole.items.length === item.items.length ? whole.items[at] : undefined;
      row.actions = itemActions(own, { data: sent && shownRecord(sent), item: row, isRow: true }, workshop);
      await addOffers(row, offersBelow(own), own.resource, reply, workshop);
      size += sizeOf(row.actions) + row.links.length;
    }
  }
}

async function describeItem({ item, reply }: Subject, spot: Spot, workshop: Workshop): Promise<void> {
  const { lookups } = workshop;
  if (isVariable(spot.resource)) item.label ??= nameOfRecord(item.properties) ?? titleOf(spot);
  const schema = recordSchemaOf(spot.resource);
  await explainTexts([item], schema, spot, lookups);
  item.actions = itemActions(spot, { data: reply.data, item, etag: first(reply.headers.etag) }, workshop);
  item.links.push(...filterLink(spot, reply, [], workshop));
  if (!lookups.guide.isStart) await addOffers(item, offersBelow(spot), spot.resource, reply, workshop);
  // The button that cannot be undone comes last.
  item.actions.sort((a, b) => Number(a.kind === 'delete') - Number(b.kind === 'delete'));
  item.links.push(...(await referrerLinks(item, spot, reply, workshop)));
  await linkEmbedded([item], spot, lookups.guide, false);
  await Promise.all([openSections(item, spot, lookups), explainProperties([item], schema, spot, lookups)]);
}

async function describeStart({ item, reply }: Subject, workshop: Workshop): Promise<void> {
  const { guide } = workshop.lookups;
  const { title, summary } = guide.api.description;
  item.label ??= title;
  item.description ??= briefly(summary);
  const collections = collectionItems(guide);
  // Django REST framework's root is the same list, as URLs.
  const urlOf = (href: string): string => guide.page.browserUrl(href, reply) ?? '';
  const urls = new Set(collections.flatMap(({ links }) => links.map(({ href }) => urlOf(href))));
  item.properties = item.properties.filter(
    ({ value }) => typeof value !== 'string' || !urls.has(urlOf(value)),
  );
  item.items.push(...collections);
  const listed = new Set(collectionsIn(guide).map(({ offer }) => offer.operation));
  const others = offersBelow(guide.root).filter(({ operation }) => !listed.has(operation));
  await addOffers(item, others, guide.api.root, reply, workshop);
}

function sortableNames(schema: Schema | undefined, row: Item | undefined): string[] {
  if (schema?.properties)
    return [...schema.properties].flatMap(([name, { type }]) =>
      type === 'object' || type === 'array' ? [] : name,
    );
  return (row?.properties ?? []).flatMap(({ name, value }) =>
    isObject(value) || Array.isArray(value) ? [] : name,
  );
}
