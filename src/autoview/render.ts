import { asFailure } from '../failure.js';
import { withDoubles } from '../formats/json.js';
import type { Composition } from '../page/composition.js';
import { join, type Rendered } from '../page/rendered.js';
import type { ApiReply } from '../upstream/reply.js';
import type { WrittenReply } from './as-written.js';
import { ITEM_TEMPLATE, viewItem } from './item-view.js';
import { readDescribed } from './operations/describe.js';
import { guideFor } from './operations/guide.js';
import { readItem } from './read-item.js';
import { Scene } from './scene.js';
import { expand, type ItemNode } from './transclusion.js';
import type { ItemView } from './views.js';

// Types come from the API, and become file names.
const TYPE_NAME = /^\w[\w.-]{0,63}$/;
const MAX_TYPES = 32;

/** The view of a reply that names none. Only one that `isWhole`, as the API gave it, can be matched with its description. */
export async function renderGenerated(
  reply: WrittenReply,
  page: Composition,
  isWhole: boolean,
): Promise<Rendered> {
  const isOfResource = isWhole && page.read('method') === 'GET' && reply.status < 300 && !reply.isAddressed;
  const guide = isOfResource ? await guideFor(page, reply) : undefined;
  const described = guide && (await readDescribed(reply, guide));
  const root = await expand(described ?? (await readItem(reply, page)), reply, page);
  const scene = new Scene(page, pageUrl(root, page), await typeTemplates(root, page));
  const view = viewItem(root, scene);
  await scene.finish();
  if (described?.failures[0]) scene.report('(related)', described.failures[0]);
  const { html, incidents } = await draw(view, reply, scene);
  return { html, incidents: [...scene.incidents, ...incidents], title: view.label };
}

/** The reply to a write is shown at the action's URL, where a GET may find something else. */
function pageUrl({ item, reply }: ItemNode, page: Composition): string {
  const self =
    page.read('method') === 'GET' ? undefined : item.links.find(({ rels }) => rels.includes('self'));
  return (self && page.browserUrl(self.href.replace(/[{#].*/, ''), reply)) ?? page.read('url');
}

async function typeTemplates(root: ItemNode, page: Composition): Promise<Map<string, string>> {
  const types = new Set<string>();
  const collect = ({ item, children, embedded }: ItemNode): void => {
    for (const type of item.types) types.add(type);
    children.forEach(collect);
    embedded.forEach(collect);
  };
  collect(root);
  const wanted = [...types]
    .filter((type) => TYPE_NAME.test(type))
    .slice(0, MAX_TYPES)
    .map((type): [string, string] => [type, `local:viewgate/types/${type}.njk`]);
  const exists = await Promise.all(wanted.map(([, id]) => page.hasTemplate(id)));
  return new Map(wanted.filter((_, index) => exists[index]));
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
