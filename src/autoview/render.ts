import { asFailure } from '../failure.js';
import { withDoubles } from '../formats/json.js';
import type { Composition } from '../page/composition.js';
import { join, type Rendered, withIncident } from '../page/rendered.js';
import type { ApiReply } from '../upstream/reply.js';
import type { WrittenReply } from './as-written.js';
import { ITEM_TEMPLATE, viewItem } from './item-view.js';
import { readDescribed } from './operations/describe.js';
import { type Guide, guideFor } from './operations/guide.js';
import { Lookups } from './operations/lookups.js';
import { readItem, type ShownItem } from './read-item.js';
import { Scene } from './scene.js';
import { expand, type ItemNode } from './transclusion.js';
import { templatesOfTypes } from './type-templates.js';
import type { ItemView } from './views.js';

/** For the related records of one page. */
const PATIENCE_MS = 2000;

/** The view of a reply that names none. Only one that `isWhole`, as the API gave it, can be matched with its description. */
export async function renderGenerated(
  reply: WrittenReply,
  page: Composition,
  isWhole: boolean,
): Promise<Rendered> {
  const isOfResource = isWhole && page.read('method') === 'GET' && reply.status < 300 && !reply.isAddressed;
  const plain = async (): Promise<Rendered> => renderItem(await readItem(reply, page), reply, page);
  try {
    const guide = isOfResource ? await guideFor(page, reply) : undefined;
    if (guide) return await renderDescribed(reply, guide);
  } catch (error) {
    return withIncident(await plain(), '(operations)', asFailure(error, 'render'));
  }
  return plain();
}

async function renderDescribed(reply: WrittenReply, guide: Guide): Promise<Rendered> {
  const lookups = new Lookups(guide, PATIENCE_MS);
  const rendered = await renderItem(await readDescribed(reply, lookups), reply, guide.page);
  const [failure] = lookups.failures;
  return failure ? withIncident(rendered, '(related)', failure) : rendered;
}

async function renderItem(shown: ShownItem, reply: ApiReply, page: Composition): Promise<Rendered> {
  const root = await expand(shown, reply, page);
  const scene = new Scene(page, pageUrl(root, page), await typeTemplates(root, page));
  const view = viewItem(root, scene);
  await scene.finish();
  const { html, incidents } = await draw(view, reply, scene);
  return { html, incidents: [...scene.incidents, ...incidents], title: view.label };
}

/** The reply to a write is shown at the action's URL, where a GET may find something else. */
function pageUrl({ item, reply }: ItemNode, page: Composition): string {
  const self =
    page.read('method') === 'GET' ? undefined : item.links.find(({ rels }) => rels.includes('self'));
  return (self && page.browserUrl(self.href.replace(/[{#].*/, ''), reply)) ?? page.read('url');
}

function typeTemplates(root: ItemNode, page: Composition): Promise<Map<string, string>> {
  const types = new Set<string>();
  const collect = ({ item, children, embedded }: ItemNode): void => {
    for (const type of item.types) types.add(type);
    children.forEach(collect);
    embedded.forEach(collect);
  };
  collect(root);
  return templatesOfTypes(types, page);
}

async function draw(view: ItemView, reply: ApiReply, scene: Scene): Promise<Rendered> {
  const parts: Rendered[] = [];
  // One by one, so that the first to overrun its budget is the last.
  for (const item of view.items) parts.push(await draw(item, reply, scene));
  const options = { reply, slots: { items: join(parts) } };
  // A site's own template reckons with these.
  const model = view.values ? { ...view, values: withDoubles(view.values) } : view;
  try {
    return await scene.page.render(view.template, model, options);
  } catch (error) {
    if (view.template === ITEM_TEMPLATE) throw error;
    scene.report(view.type ?? 'item', asFailure(error, 'render'));
    return scene.page.render(ITEM_TEMPLATE, view, options);
  }
}
