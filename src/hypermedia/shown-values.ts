// An item's values as a form may hold them: as the API wrote them, and never more than its page shows.
import { isNumber, isObject, type Json, member, stringifyJson } from '../formats/json.js';
import type { Item, Property } from './item.js';

const MAX_PATH_LENGTH = 16;

type Properties = ReadonlyMap<string, Property>;

// Made once for all of an item's actions.
const byName = new WeakMap<Item, Properties>();

export function propertiesOf(item: Item): Properties {
  const properties = byName.get(item) ?? new Map(item.properties.map((each) => [each.name, each]));
  byName.set(item, properties);
  return properties;
}

/** Lets a form tell an object that a profile has only given prompts from one that it has taken members out of. */
export function rememberWritten({ actions, properties, items }: Item): void {
  if (actions.length > 0) for (const property of properties) property.written = property.value;
  items.forEach(rememberWritten);
}

/** `undefined` if the item has none, or does not show all of it. A name such as `address.city` is a path. */
export function shownValue(name: string, properties: Properties): Json | undefined {
  const [head = name, ...keys] = properties.has(name) ? [name] : name.replace(/\[(\d+)\]/g, '.$1').split('.');
  const property = properties.get(head);
  if (!property || property.type === 'password') return undefined;
  const { value, type } = property;
  // A profile gives each property a type, and may rename or remove the members of its value.
  const written = property.written ?? (type === undefined ? value : undefined);
  if (written !== undefined && (written === value || sizeOf(written) === sizeOf(value)))
    return valueAt(written, keys);
  const shown = valueAt(value, keys);
  if (shown === undefined) return undefined;
  if (written === undefined) return keys.length === 0 && !holdsObject(shown) ? shown : undefined;
  return stringifyJson(shown) === stringifyJson(valueAt(written, keys) ?? {}) ? shown : undefined;
}

function valueAt(root: Json, keys: string[]): Json | undefined {
  return keys.reduce<Json | undefined>(
    (value, key) => (Array.isArray(value) && /^\d+$/.test(key) ? value[Number(key)] : member(value, key)),
    root,
  );
}

function sizeOf(value: Json): number {
  if (typeof value !== 'object' || value === null || isNumber(value)) return 1;
  return Object.values(value).reduce<number>((sum, each) => sum + sizeOf(each), 1);
}

function holdsObject(value: Json): boolean {
  return isObject(value) || (Array.isArray(value) && value.some(holdsObject));
}

/** The keys of a dotted name, if the item has it within an object and no other parameter is that object. */
export function nestedPath(
  name: string,
  names: ReadonlySet<string>,
  properties: Properties,
): string[] | undefined {
  if (!name.includes('.') || properties.has(name)) return undefined;
  const keys = name.split('.');
  const holder = properties.get(keys[0] ?? '')?.value;
  if ((holder !== null && !isObject(holder)) || keys.length > MAX_PATH_LENGTH) return undefined;
  const isPlain = keys.every((key, at) => !/^\d*$|\[/.test(key) && !names.has(keys.slice(0, at).join('.')));
  return isPlain ? keys : undefined;
}
