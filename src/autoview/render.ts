import { join } from '../compose/filling.js';
import { after, all, attempt, type Eventual } from '../eventual.js';
import { asFailure } from '../failure.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Composition, Rendered } from './composition.js';
import { ITEM_TEMPLATE, viewItem } from './item-view.js';
import { readItem } from './read-item.js';
import { Scene } from './scene.js';
import { expand, type ItemNode } from './transclusion.js';
import type { ItemView } from './views.js';

// Types come from the API, and become file names.
const TYPE_NAME = /^\w[\w.-]{0,63}$/;
const MAX_TYPES = 32;

/** The view of a reply that names none. */
export function renderGenerated(reply: ApiReply, page: Composition): Eventual<Rendered> {
  const tree = after(readItem(reply, page), (reading) => expand(reading, reply, page));
  return after(tree, (root) =>
    after(typeTemplates(root, page), (templates) => {
      const scene = new Scene(page, pageUrl(root, page), templates);
      const view = viewItem(root, scene);
      const drawn = after(all(scene.pending), () => draw(view, reply, scene));
      return after(drawn, ({ html, incidents }) => ({
        html,
        incidents: [...scene.incidents, ...incidents],
        title: view.label,
      }));
    }),
  );
}

/** The reply to a write is shown at the action's URL, where a GET may find something else. */
function pageUrl({ item, reply }: ItemNode, page: Composition): string {
  const self = page.method === 'GET' ? undefined : item.links.find(({ rels }) => rels.includes('self'));
  return (self && page.browserUrl(self.href.replace(/[{#].*/, ''), reply)) ?? page.url;
}

function typeTemplates(root: ItemNode, page: Composition): Eventual<Map<string, string>> {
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
  const found = all(wanted.map(([, id]) => page.hasTemplate(id)));
  return after(found, (exists) => new Map(wanted.filter((_, index) => exists[index])));
}

function draw(view: ItemView, reply: ApiReply, scene: Scene): Eventual<Rendered> {
  return after(all(view.items.map((item) => draw(item, reply, scene))), (parts) => {
    const items = join(parts);
    const render = (id: string): Eventual<Rendered> =>
      scene.page.render(id, view, { reply, slots: { items } });
    if (view.template === ITEM_TEMPLATE) return render(ITEM_TEMPLATE);
    return attempt(
      () => render(view.template),
      (error) => {
        scene.report(view.type ?? 'item', asFailure(error, 'render'));
        return render(ITEM_TEMPLATE);
      },
    );
  });
}
