import { copyWith } from '../formats/copy-with.js';
import { isObject } from '../formats/json.js';
import { type Subject, subjectOf } from '../hypermedia/lists/envelope.js';
import type { Item } from '../hypermedia/item.js';
import { nameOfRecord } from '../hypermedia/naming.js';
import { isFiltered, withUnusedFacts } from '../hypermedia/paging.js';
import { isPlainJson, unwrap } from '../hypermedia/plain.js';
import type { ApiReply } from '../upstream/reply.js';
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

export function viewItem(source: ItemNode, scene: Scene, level = 1): ItemView {
  scene.budget.spend(COST.card);
  const node = level < MAX_SECTION_LEVEL ? withSections(level > 1 ? asList(source) : source) : source;
  const { item, children, embedded } = node;
  const view = viewRecord(node, scene, level, source);
  view.label ??= nameOf(item, level) ?? (level === 1 ? titleFromPath(node.reply.browserPath) : undefined);
  if (level === 1 && item.isList) view.isFiltered = isFiltered(scene.pageUrl) && isFiltered(node.reply.url);
  const hasTemplate = (child: ItemNode): boolean => templateOf(child.item, scene) !== undefined;
  const isTable = isTabular(node) && !children.some(hasTemplate);
  if (isTable)
    view.table = viewTable(
      children.map((child) => viewRecord(child, scene, level + 1)),
      scene.budget,
      {
        url: scene.page.browserUrl(node.reply.url, node.reply) ?? '',
        isPartial: view.paging.length > 0 || view.isFiltered === true,
      },
    );
  view.items = (isTable ? embedded : [...children, ...embedded]).map((each) =>
    viewItem(each, scene, level + 1),
  );
  const template = templateOf(item, scene);
  if (template !== undefined) {
    view.template = template;
    const { envelope, properties } = source.item;
    view.values = Object.fromEntries((envelope ?? properties).map(({ name, value }) => [name, value]));
  }
  if (children.length === 0 && !view.problem && !view.failure) {
    const isBare = [view.properties, view.links, view.forms, embedded].every(({ length }) => length === 0);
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
    shownRows:
      item.firstRow === undefined
        ? undefined
        : { first: item.firstRow, last: item.firstRow + item.items.length - 1 },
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

function nodeOf(item: Item, reply: ApiReply): ItemNode {
  return { item, reply, children: item.items.map((each) => nodeOf(each, reply)), embedded: [] };
}

/** A section that wraps a list is that list. A reply's own item has been unwrapped as it was read. */
function asList(node: ItemNode): ItemNode {
  if (node.item.envelope) return node;
  const item = withUnusedFacts(subjectOf(node.item));
  if (!item.isList || node.item.isList) return node;
  const [wrapped] = node.children;
  const children = wrapped?.children ?? item.items.map((row) => nodeOf(row, node.reply));
  return { ...node, item: { ...item, rel: node.item.rel ?? item.rel }, children };
}

/** Gives each object in plain JSON a section of its own. */
function withSections(node: ItemNode): ItemNode {
  const { item, reply } = node;
  const sections: ItemNode[] = [];
  const properties = item.properties.filter((property) => {
    const isEmpty = isObject(property.value) && Object.keys(property.value).length === 0;
    const inner = isPlainJson(property) && !isEmpty ? unwrap(property) : undefined;
    if (inner) sections.push(nodeOf(inner, reply));
    return !inner;
  });
  if (sections.length === 0) return node;
  return copyWith(node, { item: copyWith(item, { properties }), embedded: [...sections, ...node.embedded] });
}

/** A page is named after its subject, and a section after the part that it plays. */
function nameOf(item: Subject, level: number): string | undefined {
  const title =
    level === 1 || item.rel === undefined || item.rel === 'item' ? nameOfRecord(item.properties) : undefined;
  const word = item.rel ?? (level === 1 && item.envelope && item.isList ? undefined : item.types[0]);
  return title ?? (word === undefined ? undefined : humanize(word));
}
