import type { Page } from '../page/page.js';
import type { Rendered } from '../page/rendered.js';
import { withParameter } from '../routing/reserved-query.js';
import type { ViewNode } from '../vdp/descriptor.js';
import { done, failed, type Filling } from './filling.js';
import type { Frame } from './frame.js';

/** As `_slot`: the whole page, with its lazy slots filled. */
export const ALL_SLOTS = '*';

const HOLE = '<!--viewgate:content-->';

/** Puts a node in `viewgate/lazy.njk`, which has htmx load or reload it. A lazy one has no `own` content yet. */
export async function wrapLive(page: Page, frame: Frame, own: Filling | undefined): Promise<Filling> {
  if (own?.state === 'streamed') return wrapLive(page, frame, await own.later);
  const model = {
    url: withParameter(page.read('url'), '_slot', shortestName(frame)),
    pageUrl: withParameter(page.read('url'), '_slot', ALL_SLOTS),
    lazy: own === undefined,
    refresh: frame.node.refresh,
  };
  let html: string;
  try {
    // Rendered ahead with a hole in it, since the default content is known only while the parent renders.
    const slots = { content: { html: HOLE, incidents: [] } };
    ({ html } = await page.render('local:viewgate/lazy.njk', model, { slots }));
  } catch (error) {
    return failed(frame, error);
  }
  const around = (content: Rendered): Rendered => ({
    ...content,
    html: html.replace(HOLE, () => content.html),
  });
  if (own?.state === 'done') return done(around(own.rendered));
  if (own?.state !== 'failed')
    return { state: 'lazy', around: (content) => around({ html: content, incidents: [] }) };
  // It keeps reloading, so that it recovers with its source.
  const { address, failure, incidents } = own;
  const shown = page.inspector?.nodeFailed(address, failure);
  const placeholder = await page.unavailable(frame.slot, failure);
  return {
    state: 'lazy',
    around: (content) => around({ html: shown ?? (/\S/.test(content) ? content : placeholder), incidents }),
  };
}

/** The slot's name if that leads to this node and no other, else its address. */
function shortestName({ node, root, slot, address }: Frame): string {
  const found = nearestSlot(root, slot);
  return found?.length === 1 && found[0] === node && /^[\w.-]+$/.test(slot) ? slot : address;
}

/** The nodes of the slot of that name that is nearest to `root`, without following references. */
function nearestSlot(root: ViewNode, name: string): readonly ViewNode[] | undefined {
  const queue = [root];
  for (const { slots } of queue) {
    if (slots.has(name)) return slots.get(name);
    for (const children of slots.values()) queue.push(...children);
  }
  return undefined;
}
