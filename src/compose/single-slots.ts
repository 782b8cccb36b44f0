import { mainPart, outOfBand } from '../htmx/markup.js';
import type { Page } from '../page/page.js';
import { join, type Rendered } from '../page/rendered.js';
import { placerFor } from './filling.js';
import type { FoundSlot } from './find-slot.js';
import type { Frame } from './frame.js';
import { fill, renderNode } from './tree.js';

/** The first slot's content alone, then the others for htmx to swap out of band. */
export async function renderSlots(page: Page, slots: readonly FoundSlot[]): Promise<Rendered> {
  const addresses = slots.map(({ frames }) => frames.map(({ address }) => address).join());
  const distinct = slots.filter((_slot, index) => addresses.indexOf(addresses[index] ?? '') === index);
  const parts = distinct.map(async (slot, index) => {
    const replacesWrapper = index > 0 || page.read('targetId') === slot.name;
    const rendered = await renderSlot(page, slot, replacesWrapper);
    if (distinct.length === 1) return rendered;
    const [{ html }, version] = [rendered, page.read('htmxVersion')];
    return { ...rendered, html: index === 0 ? mainPart(html, version) : outOfBand(slot.name, html, version) };
  });
  return join(await Promise.all(parts));
}

async function renderSlot(
  page: Page,
  { parent, name, frames }: FoundSlot,
  replacesWrapper: boolean,
): Promise<Rendered> {
  const asked = frames.map((frame): Frame => {
    // What is asked for comes now; what reloads it is sent again only if the swap would remove it.
    const keepsReloading = replacesWrapper && frame.node.refresh !== undefined;
    return keepsReloading
      ? { ...frame, node: { ...frame.node, load: 'inline' } }
      : { ...frame, defers: 'below' };
  });
  const fillings = await Promise.all(asked.map(async (frame) => fill(page, frame)));
  // A lazy slot's default content says that it is loading, which would no longer be true.
  const wantsDefault =
    fillings.every(({ state }) => state !== 'done') && frames.every(({ node }) => node.load !== 'lazy');
  const content = wantsDefault ? await defaultContent(page, parent, name) : '';
  return (await placerFor(page, name, fillings))(() => content);
}

async function defaultContent(page: Page, parent: Frame, name: string): Promise<string> {
  let content = '';
  try {
    await renderNode(page, parent, (slot, renderDefault) => {
      if (slot === name) content = renderDefault();
      return undefined;
    });
    return content;
  } catch {
    return '';
  }
}
