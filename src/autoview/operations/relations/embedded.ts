// Related records that a reply holds whole. They need no call.
import { isObject, type Json } from '../../../formats/json.js';
import type { Item, Property } from '../../../hypermedia/item.js';
import { asText, listOf } from '../../../hypermedia/members.js';
import { fromJson, isPlainJson, unwrap } from '../../../hypermedia/plain.js';
import { collectionOf, type Spot } from '../../../openapi/api.js';
import { type Relation, relationOf } from '../../../openapi/relations.js';
import { itemOf } from '../../../openapi/resources.js';
import { recordSchemaOf } from '../../../openapi/shapes.js';
import { templatesOfTypes } from '../../type-templates.js';
import type { Guide } from '../guide.js';
import type { Lookups } from '../lookups.js';
import { keyOfRecord, spotOfKey, spotOfRecord } from '../records.js';
import { withoutKeyWord } from '../veil.js';
import { explainProperties, unlinkedColumns } from './columns.js';
import { labelFor } from './referents.js';

const MAX_SECTIONS = 8;

/** Makes a link of each record in the properties of `records`, and drops the `team_id` beside such a `team`. */
export async function linkEmbedded(
  records: readonly Item[],
  home: Spot,
  guide: Guide,
  areRows: boolean,
): Promise<void> {
  const columns = unlinkedColumns(records);
  const keyNames = new Map(
    [...columns.keys()]
      .filter((name) => withoutKeyWord(name) !== name)
      .map((name) => [withoutKeyWord(name), name]),
  );
  const repeated = new Set<string>();
  for (const [name, cells] of columns) {
    const holdsRecords = cells.every(({ value }) => listOf(value).every(isObject));
    const relation = holdsRecords ? relationOf(`${name}_id`, {}, home, guide.api) : undefined;
    if (!relation || (!areRows && cells.some((cell) => needsSection(cell, relation)))) continue;
    for (const cell of cells) linkRecords(cell, relation, guide);
    const keyName = keyNames.get(name);
    if (keyName !== undefined && records.every((record) => saysTwice(record, name, keyName, relation)))
      repeated.add(keyName);
  }
  if (repeated.size === 0 || (await hasOwnTemplate(records, guide))) return;
  for (const record of records) absorb(record, ({ name }) => repeated.has(name));
}

/** Makes a section of each list of related records on an item's page, with rows that open. */
export async function openSections(item: Item, spot: Spot, lookups: Lookups): Promise<void> {
  const { guide } = lookups;
  const lists = item.properties.flatMap((property) => {
    const section = Array.isArray(property.value) && isPlainJson(property) ? unwrap(property) : undefined;
    const home = section && relationOf(`${property.name}_id`, {}, spot, guide.api)?.target;
    return section && home ? { property, section, home } : [];
  });
  if (lists.length === 0 || item.isList || (await hasOwnTemplate([item], guide))) return;
  const opening = lists.slice(0, MAX_SECTIONS).map(async ({ property, section, home }) => {
    absorb(item, (each) => each === property);
    item.items.push(section);
    for (const row of section.items) {
      const own = spotOfRecord(row, home);
      const href = own && guide.pageHref(own);
      if (href !== undefined) row.links.push({ rels: ['details'], href });
    }
    const back = namesOfWayBack(section.items, home, spot, guide);
    if (!(await hasOwnTemplate(section.items, guide)))
      for (const row of section.items) absorb(row, ({ name }) => back.has(name));
    await linkEmbedded(section.items, home, guide, true);
    await explainProperties(section.items, recordSchemaOf(itemOf(home.resource)), home, lookups);
  });
  await Promise.all(opening);
}

/** A list, or a record with members that its own page will not have. */
function needsSection({ value }: Property, { target }: Relation): boolean {
  const known = recordSchemaOf(itemOf(target.resource))?.properties;
  if (!isObject(value)) return value !== null;
  return known !== undefined && Object.keys(value).some((name) => !known.has(name));
}

function linkRecords(cell: Property, relation: Relation, guide: Guide): void {
  const references = listOf(cell.written?.value ?? cell.value).map((value) => {
    const record = fromJson(value);
    const key = keyOfRecord(record, relation.target) ?? null;
    const spot = spotOfKey(relation.target, key);
    return { label: labelFor(record, key, relation, guide), href: spot && guide.pageHref(spot) };
  });
  if (references.length > 0 && references.every(({ href }) => href !== undefined))
    cell.references = references;
}

function saysTwice({ properties }: Item, name: string, keyName: string, { target }: Relation): boolean {
  const [held, key] = [name, keyName].map((wanted) => properties.find((each) => each.name === wanted));
  if (!held || !key || key.isChosen) return false;
  if (!held.references) return held.value === null && key.value === null;
  const keyOf = (value: Json): string => asText(keyOfRecord(fromJson(value), target));
  return listOf(held.value).map(keyOf).join() === listOf(key.value).map(asText).join();
}

/** The members by which all of `rows` refer to the item at `spot`. */
function namesOfWayBack(rows: readonly Item[], home: Spot, spot: Spot, { api }: Guide): Set<string> {
  const collection = collectionOf(spot);
  const names = [...unlinkedColumns(rows)].flatMap(([name, cells]) => {
    const relation = relationOf(name, {}, home, api);
    if (!collection || relation?.by !== 'key' || relation.target.resource !== collection.resource) return [];
    const isOwn = ({ value }: Property): boolean =>
      spotOfKey(collection, value)?.segments.at(-1) === spot.segments.at(-1);
    return cells.every(isOwn) ? name : [];
  });
  return new Set(names);
}

/** Takes properties off the page. Forms and keys can still read them. */
function absorb(item: Item, isTaken: (property: Property) => boolean): void {
  item.absorbed = [...(item.absorbed ?? []), ...item.properties.filter(isTaken)];
  item.properties = item.properties.filter((property) => !isTaken(property));
}

/** Such a template reckons with all of a record's members. */
async function hasOwnTemplate(records: readonly Item[], { page }: Guide): Promise<boolean> {
  const types = records.flatMap((record) => record.types);
  return (await templatesOfTypes(types, page)).size > 0;
}
