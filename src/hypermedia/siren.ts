import { entriesOf, isObject, type JsonObject } from '../formats/json.js';
import { type Action, type Item, type Link, newItem, type Parameter } from './item.js';
import { hasOnlyKeys, isObjectList, objects, text, tokens } from './members.js';
import { readChoices, readParameters } from './parameters.js';

export const SIREN_KEYS: ReadonlySet<string> = new Set(
  'class title properties entities actions links rel href type'.split(' '),
);
const CHOOSING: ReadonlySet<unknown> = new Set(['select', 'radio', 'checkbox']);
const ALTERNATIVES = /^[\w -]+(?:\|[\w -]+)+$/;

export function looksLikeSiren(source: JsonObject): boolean {
  return (
    hasOnlyKeys(source, SIREN_KEYS) &&
    (source.properties === undefined || isObject(source.properties)) &&
    (Array.isArray(source.class) ||
      [...objects(source.links), ...objects(source.entities)].some(({ rel }) => Array.isArray(rel)))
  );
}

export function fromSiren(source: JsonObject): Item {
  const href = text(source.href);
  // Some services write a sub-entity's properties beside its `href`, where `title` is one of them.
  const isFlat = href !== undefined && source.properties === undefined && !hasOnlyKeys(source, SIREN_KEYS);
  const members = isFlat
    ? entriesOf(source).filter(([name]) => name === 'title' || !SIREN_KEYS.has(name))
    : entriesOf(isObject(source.properties) ? source.properties : {});
  const links = objects(source.links).flatMap(readLink);
  return newItem({
    label: isFlat ? undefined : text(source.title),
    rel: tokens(source.rel)[0],
    types: tokens(source.class),
    properties: members.map(([name, value]) => ({ name, value })),
    links: href === undefined ? links : [{ rels: ['details'], href }, ...links],
    actions: objects(source.actions).map(readAction),
    items: objects(source.entities).map(fromSiren),
    isList: Array.isArray(source.entities) && source.properties === undefined,
  });
}

function readLink(source: JsonObject): Link[] {
  const href = text(source.href);
  if (href === undefined) return [];
  return [{ rels: tokens(source.rel), href, label: text(source.title), mediaType: text(source.type) }];
}

function readAction(source: JsonObject): Action {
  const parameters = readParameters(source.fields, readField);
  return {
    rel: text(source.name),
    label: text(source.title),
    href: text(source.href) ?? '',
    method: text(source.method)?.toUpperCase() ?? 'GET',
    encoding: text(source.type) ?? (parameters.length > 0 ? 'application/x-www-form-urlencoded' : undefined),
    parameters,
    isUnfilled: true,
  };
}

function readField({ type, value, pattern, checked, multiple }: JsonObject): Partial<Parameter> {
  // Any other list of objects is the field's value.
  if (
    type !== 'hidden' &&
    isObjectList(value) &&
    (CHOOSING.has(type) || value.every((each) => 'value' in each))
  ) {
    const selected = value.filter((option) => option.selected === true).map((option) => option.value ?? null);
    const isList = type === 'checkbox' || multiple === true || selected.length > 1;
    return {
      options: readChoices(value),
      multiple: isList,
      value: isList && selected.length > 0 ? selected : selected[0],
    };
  }
  if (type === 'select' && typeof pattern === 'string' && ALTERNATIVES.test(pattern)) {
    return { options: readChoices(pattern.split('|')) };
  }
  if (type !== 'checkbox') return {};
  if (typeof checked === 'boolean') return { value: checked };
  // As in HTML, a box's text does not say that it is ticked.
  return typeof value === 'string'
    ? { value: /^(?:true|false)$/.test(value) ? value === 'true' : undefined }
    : {};
}
