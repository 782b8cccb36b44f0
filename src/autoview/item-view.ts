import type { Item } from '../hypermedia/item.js';
import { nameOfRecord } from '../hypermedia/naming.js';
import { unwrap } from '../hypermedia/plain.js';
import { COST, costOf } from './budget.js';
import { type FormView, viewAction } from './forms/form-view.js';
import { humanize, titleFromPath } from './labels.js';
import { viewLinks } from './link-view.js';
import type { Scene } from './scene.js';
import { isTabular, viewTable } from './table-view.js';
import type { ItemNode } from './transclusion.js';
import { viewStamp, viewValue } from './value-view.js';
import type { ItemView, PropertyView } from './views.js';

export const ITEM_TEMPLATE = 'local:viewgate/item.njk';
const MAX_SECTION_LEVEL = 4;
const ENVELOPE = /count|total|page|limit|offset|size|skip|cursor|more|status|success|^ok$|^object$/i;
const ANY_LIST = /^(?:data|items|results?|content|records|rows|list|value)$/i;

export function viewItem(source: ItemNode, scene: Scene, level = 1): ItemView {
  scene.budget.spend(COST.card);
  const node = level < MAX_SECTION_LEVEL ? withSections(source) : source;
  const { item, children, embedded } = node;
  const view = viewRecord(node, scene, level, source);
  view.label ??= nameOf(item, level) ?? (level === 1 ? titleFromPath(node.reply.browserPath) : undefined);
  const hasTemplate = (child: ItemNode): boolean => templateOf(child.item, scene) !== undefined;
  const isTable = isTabular(node) && !children.some(hasTemplate);
  if (isTable)
    view.table = viewTable(
      children.map((child) => viewRecord(child, scene, level + 1)),
      scene.budget,
    );
  view.items = (isTable ? embedded : [...children, ...embedded]).map((each) =>
    viewItem(each, scene, level + 1),
  );
  const template = templateOf(item, scene);
  if (template !== undefined) {
    view.template = template;
    view.values = Object.fromEntries(source.item.properties.map(({ name, value }) => [name, value]));
  }
  if (children.length + embedded.length === 0 && !view.problem && !view.failure) {
    const isBare = [view.properties, view.links, view.forms].every(({ length }) => length === 0);
    view.empty = item.isList ? 'list' : isBare && level === 1 && !item.description ? 'reply' : undefined;
  }
  return view;
}

/** An item without its sub-items, as a card's head and a table's row both need it. Its forms edit the `whole` of it. */
function viewRecord(node: ItemNode, scene: Scene, level: number, whole = node): ItemView {
  const { item, reply, failure } = node;
  const { page, budget } = scene;
  budget.spend(
    item.properties.reduce((sum, { value }) => sum + costOf(value), COST.object + item.links.length),
  );
  const { details, links, paging, forms } = viewLinks(node, scene);
  const properties = item.properties.map((property): PropertyView => ({
    name: property.name,
    label: property.label ?? humanize(property.name),
    description: property.description,
    value: viewValue(property, reply, page),
    updated: viewStamp(property.updated, page),
    forms: [],
  }));
  const unplaced = item.actions.length > 0 ? placeActions(whole, properties, scene) : [];
  return {
    template: ITEM_TEMPLATE,
    level,
    anchor: item.id === undefined ? undefined : scene.uniqueId(item.id),
    label: item.label,
    description: item.description,
    type: item.types[0],
    count: item.count,
    created: viewStamp(item.created, page),
    updated: viewStamp(item.updated, page),
    problem: item.problem,
    failure: failure && scene.report(item.id ?? item.rel ?? 'item', failure),
    properties,
    details,
    links,
    paging,
    forms: unplaced.length > 0 ? [...unplaced, ...forms] : forms,
    items: [],
  };
}

/** Puts each action's form beside the property that is its context, and gives the others. */
function placeActions(node: ItemNode, properties: PropertyView[], scene: Scene): FormView[] {
  const unplaced: FormView[] = [];
  const beside = new Map<string | undefined, FormView[]>(
    properties.toReversed().map(({ name, forms }) => [name, forms]),
  );
  for (const action of node.item.actions)
    (beside.get(action.context) ?? unplaced).push(viewAction(action, node, scene));
  return unplaced;
}

function templateOf({ types }: Item, { templates }: Scene): string | undefined {
  return templates.size === 0 ? undefined : types.map((type) => templates.get(type)).find(Boolean);
}

/** Gives each object in plain JSON a section of its own, and lets a page that wraps one list be that list. */
function withSections(node: ItemNode): ItemNode {
  const { item, reply } = node;
  const sections: ItemNode[] = [];
  const toNode = (each: Item): ItemNode => ({
    item: each,
    reply,
    children: each.items.map(toNode),
    embedded: [],
  });
  const properties = item.properties.filter((property) => {
    const isPlain = (property.type ?? property.display ?? property.label) === undefined;
    const inner = isPlain ? unwrap(property) : undefined;
    if (inner) sections.push(toNode(inner));
    return !inner;
  });
  const split = { ...node, item: { ...item, properties }, embedded: [...sections, ...node.embedded] };
  const parts = [...node.children, ...sections];
  const [list, ...otherLists] = parts.filter((part) => part.item.isList);
  const isWrapper =
    item.label === undefined && !item.isList && properties.every(({ name }) => ENVELOPE.test(name));
  if (!list || otherLists.length > 0 || !isWrapper || !isOnlyRows(list.item) || node.children.length > 1)
    return split;
  return {
    ...split,
    item: {
      ...split.item,
      isList: true,
      rel: item.rel ?? (ANY_LIST.test(list.item.rel ?? '') ? undefined : list.item.rel),
    },
    children: list.children,
    embedded: [...parts.filter((part) => part !== list), ...node.embedded],
  };
}

function isOnlyRows({ label, links, actions, properties }: Item): boolean {
  return label === undefined && links.length + actions.length + properties.length === 0;
}

/** A page is named after its subject, and a section after the part that it plays. */
function nameOf(item: Item, level: number): string | undefined {
  const title =
    level === 1 || item.rel === undefined || item.rel === 'item' ? nameOfRecord(item.properties) : undefined;
  const word = item.rel ?? item.types[0];
  return title ?? (word === undefined ? undefined : humanize(word));
}
