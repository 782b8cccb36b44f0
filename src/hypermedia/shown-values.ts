// An item's values as a form may hold them: as the API wrote them, and never more than its page shows.
import { dotted } from '../formats/field-name.js';
import { isObject, type Json, member } from '../formats/json.js';
import type { Item, Property } from './item.js';

const MAX_PATH_LENGTH = 16;

export type Properties = ReadonlyMap<string, Property>;

export function propertiesOf(item: Item): Properties {
  return new Map([...(item.absorbed ?? []), ...item.properties].map((each) => [each.name, each]));
}

/** `undefined` if the item has none, or does not show all of it. `address.city` and `address[city]` are paths. */
export function shownValue(name: string, properties: Properties): Json | undefined {
  const [head = name, ...keys] = properties.has(name) ? [name] : dotted(name).split('.');
  const property = properties.get(head);
  return property && shownPart(property, keys);
}

/** The same for what `keys` lead to within one property. */
export function shownPart(property: Property, keys: string[]): Json | undefined {
  if (property.type === 'password') return undefined;
  const { value, written } = property;
  const shown = valueAt(written ? written.value : value, keys);
  return shown !== undefined && written?.partial.has(shown) ? undefined : shown;
}

function valueAt(root: Json, keys: string[]): Json | undefined {
  return keys.reduce<Json | undefined>(
    (value, key) => (Array.isArray(value) && /^\d+$/.test(key) ? value[Number(key)] : member(value, key)),
    root,
  );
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
