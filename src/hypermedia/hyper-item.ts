import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from '../formats/json.js';
import {
  type Action,
  type Item,
  type Link,
  NEGOTIATION_HEADERS,
  type Negotiation,
  type Operator,
  type Parameter,
  type Property,
  type Stamp,
} from './item.js';
import { hasOnlyKeys, isObjectList, objects, readEach, text, tokens } from './members.js';
import { readChoices, readParameters } from './parameters.js';
import { readProblem } from './problem.js';

export const HYPER_ITEM_KEYS: ReadonlySet<string> = new Set(
  'rel id type properties data links actions items render label description created updated'.split(' '),
);
const ERROR_KEYS: ReadonlySet<string> = new Set(['label', 'description', 'message', 'code']);

/** Whether JSON that is not labelled as Hyper-Item can be read as one without losing anything. */
export function looksLikeHyperItem(source: JsonObject): boolean {
  const { data, label, properties, items, actions } = source;
  // Many APIs put all that they have to say in `data`, beside their `links`.
  const isEnvelope = data !== undefined && (label ?? properties ?? items ?? actions) === undefined;
  return hasOnlyKeys(source, HYPER_ITEM_KEYS) && !isEnvelope && hasHyperItemParts(source);
}

function hasHyperItemParts({ properties, links, actions, items }: JsonObject): boolean {
  if (properties !== undefined && !Array.isArray(properties)) return false;
  if (isObjectList(properties)) return properties.every((each) => 'name' in each && 'value' in each);
  if (isObjectList(items)) return items.some(looksLikeHyperItem);
  return [...objects(links), ...objects(actions)].some((each) => 'label' in each && 'rel' in each);
}

/** Whether it marks anything as not to be shown, which reading it as plain JSON would show. */
export function concealsSomething(source: JsonObject): boolean {
  const { label, properties, links, actions, items } = source;
  return (
    (isUnrendered(source) && (label ?? properties ?? items) !== undefined) ||
    (Array.isArray(properties) &&
      objects(properties).some(
        (each) => 'name' in each && (!isShown(each) || typeOf(each) === 'password'),
      )) ||
    [links, actions].some((list) => objects(list).some(isUnrendered)) ||
    objects(items).some(concealsSomething)
  );
}

export function isHyperItemError(source: JsonObject): boolean {
  if (!('message' in source)) return false;
  const keys = Object.keys(source);
  if ('code' in source) return !('properties' in source || 'items' in source);
  const isItem = keys.some((key) => HYPER_ITEM_KEYS.has(key) && !ERROR_KEYS.has(key));
  // A message among nothing but unknown members is more likely some other JSON.
  return !isItem && (keys.length === 1 || 'label' in source || 'description' in source);
}

export function fromHyperItem(source: JsonObject): Item {
  const render = tokens(source.render);
  const type = text(source.type);
  const problem = isHyperItemError(source)
    ? readProblem(objectFrom(entriesOf(source).filter(([key]) => ERROR_KEYS.has(key))))
    : undefined;
  return {
    label: text(source.label),
    description: problem ? undefined : text(source.description),
    id: text(source.id),
    rel: text(source.rel),
    types: type === undefined ? [] : [type],
    properties: readEach(source.properties, readProperty),
    links: readEach(source.links, readLink),
    actions: readEach(source.actions, (action) => (isShown(action) ? readAction(action) : undefined)),
    items: readEach(source.items, fromHyperItem),
    created: readStamp(source.created),
    updated: readStamp(source.updated),
    hidden: render.includes('none'),
    transclude: render.includes('transclude'),
    isList: Array.isArray(source.items) && source.properties === undefined,
    problem: problem && { ...problem, title: undefined },
  };
}

function isShown(source: JsonObject, type = typeOf(source)): boolean {
  return type !== 'hidden' && !isUnrendered(source);
}

function isUnrendered({ render }: JsonObject): boolean {
  return render !== undefined && tokens(render).includes('none');
}

function typeOf({ type }: JsonObject): string | undefined {
  return text(type)?.toLowerCase();
}

function readProperty(source: JsonObject): Property | undefined {
  const type = typeOf(source);
  if (!isShown(source, type)) return undefined;
  // A password keeps its row, for the action that changes it, but its value goes no further than here.
  const isSecret = type === 'password';
  return {
    name: text(source.name) ?? '',
    label: text(source.label),
    description: text(source.description),
    type,
    value: isSecret ? null : (source.value ?? null),
    display: isSecret ? undefined : text(source.display),
    isChosen: true,
    updated: readStamp(source.updated),
  };
}

function readStamp(source: Json | undefined): Stamp | undefined {
  if (!isObject(source)) return undefined;
  const stamp = { by: text(source.by), date: text(source.date) };
  return (stamp.by ?? stamp.date) ? stamp : undefined;
}

function readLink(source: JsonObject): Link | undefined {
  const template = text(source.template);
  const href = template ?? text(source.href);
  if (href === undefined) return undefined;
  const render = tokens(source.render);
  return {
    rels: tokens(source.rel),
    href,
    label: text(source.label),
    description: text(source.description),
    parameters: template === undefined ? undefined : readParameters(source.parameters, readParameter),
    mediaType: text(source.type),
    language: text(source.language),
    negotiation: readNegotiation(source),
    hidden: render.includes('none'),
    transclude: render.includes('transclude'),
  };
}

function readNegotiation(source: JsonObject): Negotiation | undefined {
  let negotiation: Negotiation | undefined;
  for (const header of NEGOTIATION_HEADERS) {
    const value = text(source[header]);
    if (value !== undefined) (negotiation ??= {})[header] = value;
  }
  return negotiation;
}

function readAction(source: JsonObject): Action {
  return {
    rel: text(source.rel),
    href: text(source.href) ?? '',
    method: text(source.method)?.toUpperCase() ?? 'POST',
    encoding: text(source.encoding),
    parameters: readParameters(source.parameters, readParameter),
    context: text(source.context),
    label: text(source.label),
    description: text(source.description),
    ok: text(source.ok),
    cancel: text(source.cancel),
  };
}

function readParameter(source: JsonObject): Partial<Parameter> {
  const template = text(source.related);
  return {
    options: Array.isArray(source.options) ? readChoices(source.options) : undefined,
    related: template === undefined ? undefined : { template, dependencies: tokens(source.dependencies) },
    components: Array.isArray(source.components)
      ? readParameters(source.components, (component) => ({
          ...readParameter(component),
          operators: objects(component.operators ?? component.orders).flatMap(readOperator),
        }))
      : undefined,
  };
}

function readOperator(source: JsonObject): Operator[] {
  const operator = text(source.operator ?? source.order);
  if (operator === undefined) return [];
  const { label, description, infix } = source;
  return [{ operator, label: text(label), description: text(description), infix: text(infix) }];
}
