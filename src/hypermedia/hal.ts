import { entriesOf, isObject, type Json, type JsonObject, memberNames } from '../formats/json.js';
import { parseNumber } from '../formats/parse-json.js';
import type { Action, Link, Parameter } from './item.js';
import { listOf, text } from './members.js';
import { readChoices, readParameters } from './parameters.js';

export function readHalLinks(source: JsonObject): Link[] {
  const links: Link[] = [];
  for (const rel of memberNames(source)) {
    if (rel === 'curies') continue;
    for (const target of listOf(source[rel])) {
      const link = readHalLink([rel], target);
      if (link) links.push(link);
    }
  }
  return links;
}

export function readHalLink(rels: string[], target: Json): Link | undefined {
  const source = isObject(target) ? target : { href: target };
  const href = text(source.href);
  if (href === undefined) return undefined;
  return {
    rels,
    href,
    label: text(source.title ?? source.name),
    parameters: source.templated === true ? [] : undefined,
    mediaType: text(source.type),
    language: text(source.hreflang),
  };
}

/** HAL-FORMS. A template without a `target` is submitted to `self`. */
export function readHalForms(templates: JsonObject, self: string): Action[] {
  return entriesOf(templates).flatMap(([key, source]) => {
    if (!isObject(source)) return [];
    const parameters = readParameters(source.properties, readProperty);
    return {
      rel: key === 'default' ? undefined : key,
      label: text(source.title),
      href: text(source.target) ?? self,
      method: text(source.method)?.toUpperCase() ?? 'GET',
      encoding: parameters.length > 0 ? (text(source.contentType) ?? 'application/json') : undefined,
      parameters,
      isUnfilled: true,
    };
  });
}

/** HAL-FORMS writes every `value` as a string, whatever the type. */
function readValue({ type, value }: JsonObject): Json | undefined {
  if (typeof value !== 'string' || value === '') return value;
  if (type === 'checkbox') return value === 'true' || value === 'false' ? value === 'true' : undefined;
  return type === 'number' || type === 'range' ? (parseNumber(value) ?? value) : value;
}

function readProperty(source: JsonObject): Partial<Parameter> {
  const { options, value, required } = source;
  if (!isObject(options)) return { value: readValue(source) };
  const keys = { labelKey: text(options.promptField), valueKey: text(options.valueField) };
  const given = options.selectedValues ?? (value === '' ? undefined : value);
  const selected = listOf(given);
  const multiple = Number(options.maxItems) > 1 || selected.length > 1;
  const template = isObject(options.link) ? text(options.link.href) : undefined;
  const isInline = Array.isArray(options.inline);
  return {
    options: isInline ? readChoices(options.inline, keys) : undefined,
    related: isInline || template === undefined ? undefined : { template, dependencies: [], ...keys },
    multiple,
    value: multiple && given !== undefined ? selected : selected[0],
    required: required === true || Number(options.minItems) > 0,
  };
}
