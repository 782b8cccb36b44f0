import { entriesOf, isObject, type Json, type JsonObject, memberNames } from '../formats/json.js';
import { readHalForms, readHalLink, readHalLinks } from './hal.js';
import { type Item, type Link, newItem, type Property } from './item.js';
import { isObjectList, objects, text, tokens } from './members.js';
import { readAnnotation } from './odata.js';

const TYPE_KEYS = new Set(['type', '@type', '_type', 'class', 'kind']);
const VIEW_KEYS = new Set(['_view', '_views', '@View.descriptor']);
const PAGING_KEY = /^(next|prev|previous|first|last)(?:[_-]?page)?(?:[_-]?(?:url|link))?$/i;
const URL_START = /^(?:https?:\/\/|[/?])/;

/** Any JSON. HAL and OData are plain JSON with a few reserved members, so they are read here too. */
export function fromJson(value: Json): Item {
  if (isObject(value)) return fromObject(value);
  if (isObjectList(value)) return newItem({ items: value.map(fromObject), isList: true });
  if (value === null || (Array.isArray(value) && value.length === 0)) return newItem({ isList: true });
  return newItem({ properties: [{ name: '', value }] });
}

/** A property that holds an object or a list of objects, as an item of its own. */
export function unwrap({ name, label, value }: Property): Item | undefined {
  if (!isObject(value) && !isObjectList(value)) return undefined;
  return Object.assign(fromJson(value), { rel: name, label });
}

/** Whether neither its format nor a profile has said how to show it. */
export function isPlainJson({ type, display, label, references }: Property): boolean {
  return (type ?? display ?? label ?? references) === undefined;
}

function fromObject(source: JsonObject): Item {
  const item = newItem();
  let isOData = false;
  for (const name of memberNames(source)) {
    const value = source[name] as Json;
    if (readAnnotation(item, name, value)) isOData = true;
    else if (!VIEW_KEYS.has(name) && !readHal(item, name, value)) item.properties.push({ name, value });
    if (typeof value === 'string' && TYPE_KEYS.has(name)) item.types.push(value);
  }
  if (isObject(source._templates)) {
    const self = item.links.find(({ rels }) => rels.includes('self'));
    item.actions = readHalForms(source._templates, self?.href.replace(/\{.*/, '') ?? '');
  }
  const hasRows = item.properties.some(({ value }) => isRows(value));
  if (hasRows) readCollection(item, isOData);
  if (hasRows || item.actions.length > 0 || source.links !== undefined)
    item.absorbed = absorbedMembers(source, item);
  return item;
}

function absorbedMembers(source: JsonObject, { properties }: Item): Property[] {
  const shown = new Set(properties.map(({ name }) => name));
  return entriesOf(source)
    .filter(([name]) => !shown.has(name) && (name === 'links' || name === 'value' || PAGING_KEY.test(name)))
    .map(([name, value]) => ({ name, value }));
}

function readHal(item: Item, name: string, value: Json): boolean {
  if (name === 'links' || (name === '_links' && Array.isArray(value))) {
    const links = readPlainLinks(value);
    item.links = item.links.concat(links ?? []);
    return links !== undefined;
  }
  if (!isObject(value)) return false;
  if (name === '_links') item.links = item.links.concat(readHalLinks(value));
  if (name === '_embedded') {
    for (const [rel, embedded] of entriesOf(value)) {
      const isList = Array.isArray(embedded);
      const child = isList
        ? newItem({ items: objects(embedded).map(fromObject), isList })
        : fromJson(embedded);
      item.items.push(Object.assign(child, { rel }));
    }
  }
  return name === '_links' || name === '_embedded' || name === '_templates';
}

/** `[{ rel, href }]`, or JSON:API's `{ self: url }`; `undefined` if that would lose anything. */
function readPlainLinks(value: Json): Link[] | undefined {
  if (isObject(value)) {
    const isLink = (each: Json): boolean => {
      const href = isObject(each) ? each.href : each;
      return each === null || (typeof href === 'string' && URL_START.test(href));
    };
    return Object.values(value).every(isLink) ? readHalLinks(value) : undefined;
  }
  if (!isObjectList(value) || !value.every(({ rel, href }) => tokens(rel).length > 0 && text(href)))
    return undefined;
  return value.map((link) => readHalLink(tokens(link.rel), link)).filter((link) => link !== undefined);
}

function isRows(value: Json): value is JsonObject[] {
  return Array.isArray(value) && value.every(isObject);
}

/** Takes paging links, and OData's `value`, out of the properties of an object that wraps a list. */
function readCollection(item: Item, isOData: boolean): void {
  const isAlone = item.properties.length === 1;
  item.properties = item.properties.filter(({ name, value }) => {
    if (name === 'value' && isRows(value) && (isOData || isAlone)) {
      item.items = item.items.concat(value.map(fromObject));
      item.isList = true;
      return false;
    }
    const rel = PAGING_KEY.exec(name)?.[1]?.toLowerCase();
    if (rel === undefined) return true;
    if (typeof value !== 'string' || !URL_START.test(value)) return value !== null;
    item.links.push({ rels: [rel], href: value });
    return false;
  });
}
