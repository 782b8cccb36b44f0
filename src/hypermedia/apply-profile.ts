import { entriesOf, isNumber, isObject, type Json, type JsonObject, objectFrom } from '../formats/json.js';
import { comparedActions } from './filled-parameters.js';
import { searchedMembers } from './hydra/search.js';
import type { Item, Link, Property, Written } from './item.js';
import { text } from './members.js';
import { unwrap } from './plain.js';
import type { Profile, ProfileObject } from './pod.js';
import { bestFit, objectNamed } from './profile-choice.js';

/** `root` with only what `profile` shows, under its prompts and in its order. */
export function applyProfile(root: Item, profile: Profile): Item {
  /** `inherited` is the object that the surrounding list is named after, `likely` the one that its rows fit. */
  function visit(item: Item, inherited?: ProfileObject, likely?: ProfileObject): Item {
    const named = objectNamed(profile, [...item.types, item.rel]) ?? inherited;
    const wrapped = wrappedRecords(item, profile, named);
    const object = wrapped ? undefined : (named ?? bestFit(profile, namesOf(item), likely)?.object);
    const isContainer = wrapped !== undefined || item.properties.length === 0;
    const children = wrapped ? [...wrapped, ...item.items] : item.items;
    const childFit = children.length > 1 ? bestFit(profile, recordNames(item))?.object : undefined;
    const items = children
      .map((child) => visit(child, isContainer ? named : undefined, childFit))
      .filter(showsAnything);
    const shown = { ...withProperties(item, object, profile), items };
    const rows = objectNamed(profile, items[0]?.types ?? []);
    shown.links = shown.links.flatMap((link) =>
      link.isFilter ? withoutHiddenFilters(link, rows, profile) : link,
    );
    // An envelope adds nothing to the one thing in it.
    const [only] = items;
    if (!wrapped || !only || items.length > 1 || item.label !== undefined) return shown;
    return { ...only, links: [...item.links, ...only.links], actions: [...item.actions, ...only.actions] };
  }

  return visit(root);
}

export function isHiddenByName(name: string, profile: Profile): boolean {
  return profile.some(({ rules }) => rules.get(name)?.render === 'none');
}

/** A filter or a sort by a hidden property would give its values away. `rows` is the object for the list's rows. */
function withoutHiddenFilters(link: Link, rows: ProfileObject | undefined, profile: Profile): Link[] {
  const isListed = (name: string, objects: Profile): boolean =>
    objects.some(({ rules }) => rules.has(name)) && !isHiddenByName(name, objects);
  const parameters = link.parameters?.filter(
    ({ name, place }) =>
      place === 'path' ||
      searchedMembers(name).every((key, depth) => isListed(key, rows && depth === 0 ? [rows] : profile)),
  );
  return parameters?.length ? [{ ...link, parameters }] : [];
}

function showsAnything({ label, isList, properties, links, actions, items }: Item): boolean {
  return (
    label !== undefined ||
    isList === true ||
    [properties, links, actions, items].some(({ length }) => length > 0)
  );
}

function namesOf(item: Item): string[] {
  return item.properties.map(({ name }) => name);
}

function recordNames(item: Item): string[] {
  return item.items.length > 0 ? [...new Set(item.items.flatMap(namesOf))] : namesOf(item);
}

/** The records inside `item` if it is only an envelope, like `{"users": […], "total": 2}`. */
function wrappedRecords(item: Item, profile: Profile, named?: ProfileObject): Item[] | undefined {
  const names = namesOf(item);
  // A wrapper key may also be a property of some other object.
  const isWrapper = (property: Property): boolean =>
    !named && objectNamed(profile, [property.name]) !== undefined && unwrap(property) !== undefined;
  const isRecord = bestFit(
    profile,
    item.properties.filter((each) => !isWrapper(each)).map(({ name }) => name),
  );
  const own = isRecord && bestFit(named ? [named] : profile, names);
  if (own && own.shared * 2 > Math.min(own.object.rules.size, names.length)) return undefined;

  const unlisted = item.properties.filter(({ name }) => !own?.object.rules.has(name));
  const candidates = unlisted.flatMap((property) => {
    const isEmptyList = Array.isArray(property.value) && property.value.length === 0;
    const inner = isEmptyList ? unwrap({ ...property, value: {} }) : unwrap(property);
    if (!inner) return [];
    inner.isList ||= isEmptyList;
    const isNamed = objectNamed(profile, [inner.rel]) !== undefined;
    return { inner, isNamed, isEmptyList, shared: closestFit(inner, profile) };
  });
  const best = candidates.reduce((most, { shared }) => Math.max(most, shared), 0);
  if (own && own.shared >= Math.max(best, 2)) return undefined;

  const byName = candidates.filter(({ isNamed }) => isNamed);
  const byFit = candidates.filter(({ shared, isEmptyList }) =>
    best > 0 ? shared === best && best > (own?.shared ?? 0) : isEmptyList && !own,
  );
  const chosen = byName.length > 0 ? byName : byFit;
  return chosen.length > 0 ? chosen.map(({ inner }) => inner) : undefined;
}

/** How well the records in `item` fit, looking through envelopes within envelopes. */
function closestFit(item: Item, profile: Profile): number {
  const inner = item.properties.flatMap((property) => unwrap(property) ?? []);
  const own = bestFit(profile, recordNames(item))?.shared ?? 0;
  return inner.reduce((most, each) => Math.max(most, closestFit(each, profile)), own);
}

function withProperties(item: Item, object: ProfileObject | undefined, profile: Profile): Item {
  const byName = new Map(item.properties.map((property) => [property.name, property]));
  const properties: Property[] = [];
  for (const [name, { prompt, render }] of object?.rules ?? []) {
    const property = byName.get(name);
    if (!property || render === 'none') continue;
    const value = profiledValue(property.value, name, profile);
    const type = render === 'text' || property.type === 'password' ? (property.type ?? 'text') : render;
    const written = value === property.value ? undefined : writtenValue(property, profile);
    properties.push({ ...property, label: prompt, type, value, written, isChosen: true });
    byName.delete(name);
  }
  // An item's label and id are often copies of a property.
  const withheld = new Set<string | undefined>();
  for (const { value, display } of byName.values()) {
    withheld.add(text(value)).add(display);
    if (isNumber(value)) withheld.add(String(Number(value)));
  }
  const kept = (value?: string): string | undefined => (withheld.has(value) ? undefined : value);
  return {
    ...item,
    properties,
    actions: comparedActions(item),
    absorbed: item.absorbed
      ?.filter(({ name }) => (object?.rules.get(name)?.render ?? 'none') !== 'none')
      .map((each) => ({ ...each, written: writtenValue(each, profile) })),
    links: ['links', '_links', '@id'].some((name) => object?.rules.get(name)?.render === 'none')
      ? []
      : item.links,
    label: kept(item.label),
    description: kept(item.description),
    id: kept(item.id),
    types: object ? [object.name] : item.types.filter(kept),
  };
}

/** The value of a listed property. An object within it obeys the profile's object for it, if there is one. */
function profiledValue(value: Json, name: string, profile: Profile): Json {
  if (Array.isArray(value)) return value.map((each) => profiledValue(each, name, profile));
  if (!isObject(value)) return value;
  const members = shownMembers(value, name, profile);
  return objectFrom(members.map(({ key, prompt, inner }) => [prompt, profiledValue(inner, key, profile)]));
}

/** As `profiledValue`, but under the API's own names, for a form to send back. */
function writtenValue(property: Property, profile: Profile): Written {
  const partial = new Set<Json>();
  const prune = (value: Json, name: string): Json => {
    if (!Array.isArray(value) && !isObject(value)) return value;
    const kept = Array.isArray(value)
      ? value.map((each) => prune(each, name))
      : objectFrom(shownMembers(value, name, profile).map(({ key, inner }) => [key, prune(inner, key)]));
    const members: Json[] = Object.values(kept);
    if (members.length < Object.keys(value).length || members.some((each) => partial.has(each)))
      partial.add(kept);
    return kept;
  };
  return { value: prune(property.value, property.name), partial };
}

function shownMembers(
  value: JsonObject,
  name: string,
  profile: Profile,
): { key: string; prompt: string; inner: Json }[] {
  const members = entriesOf(value);
  const fit = bestFit(profile, Object.keys(value));
  const object =
    objectNamed(profile, [name]) ?? (fit && fit.shared * 2 > members.length ? fit.object : undefined);
  return members.flatMap(([key, inner]) => {
    const rule = object?.rules.get(key);
    const isHidden = object ? !rule || rule.render === 'none' : isHiddenByName(key, profile);
    return isHidden ? [] : { key, prompt: rule?.prompt ?? key, inner };
  });
}
