import { all } from '../eventual.js';
import { decodeLeniently } from '../formats/url.js';
import { escapeHtml } from '../formats/html.js';
import type { Rendered } from './composition.js';
import { join, placeAlone, placerFor } from './filling.js';
import { childFrames, dataOf, followReference, followSource, type Frame } from './frame.js';
import type { Page } from './page.js';
import { admit, fill, renderNode } from './tree.js';

/** A slot of the tree, or one element of it. */
export interface FoundSlot {
  readonly parent: Frame;
  readonly name: string;
  readonly frames: readonly Frame[];
}

// An HTML parser drops these unless they are inside the right parent.
const CONTAINERS: Readonly<Record<string, string>> = {
  tr: 'tbody',
  td: 'tr',
  th: 'tr',
  thead: 'table',
  tbody: 'table',
  tfoot: 'table',
  caption: 'table',
  colgroup: 'table',
};

/** The slot with that name nearest to the root, or the one at that address. */
export async function findSlot(page: Page, root: Frame, wanted: string): Promise<FoundSlot | undefined> {
  const byAddress = /[/:%]/.test(wanted) ? await findByAddress(page, root, wanted.split('/')) : undefined;
  return byAddress ?? findByName(page, root, wanted);
}

async function findByAddress(page: Page, start: Frame, steps: string[]): Promise<FoundSlot | undefined> {
  const [step = '', ...rest] = steps;
  let parent: Frame | undefined = start;
  while (parent && parent.node.template === undefined) parent = await open(page, parent);
  if (!parent) return undefined;
  const [written = '', index] = step.split(':');
  const name = decodeLeniently(written);
  const children = childFrames(parent, name, dataOf(page, parent));
  const frames = index === undefined ? children : children.filter((_frame, at) => String(at) === index);
  if (!frames[0]) return undefined;
  return rest.length === 0 ? { parent, name, frames } : findByAddress(page, frames[0], rest);
}

/** Looks first where that is free, then behind references, and only then behind sources. */
async function findByName(page: Page, root: Frame, name: string): Promise<FoundSlot | undefined> {
  let queue = [root];
  let closed: Frame[] = [];
  for (let visited = 0; queue.length > 0 || closed.length > 0;) {
    for (const parent of queue) {
      if (++visited > page.config.limits.nodes) return undefined;
      const { template, slots, load } = parent.node;
      if (template === undefined && (load !== 'lazy' || page.asked.slots.length > 0)) closed.push(parent);
      const data = dataOf(page, parent);
      if (slots.has(name)) return { parent, name, frames: childFrames(parent, name, data) };
      for (const slot of slots.keys()) queue.push(...childFrames(parent, slot, data));
    }
    const references = closed.filter(({ node }) => node.reference !== undefined);
    const next = references.length > 0 ? references : closed;
    closed = closed.filter((frame) => !next.includes(frame));
    queue = (await Promise.all(next.map((frame) => open(page, frame)))).filter(
      (frame) => frame !== undefined,
    );
  }
  return undefined;
}

/** What a node with no template stands for, if that has slots to look in. */
async function open(page: Page, frame: Frame): Promise<Frame | undefined> {
  const { reference, source } = frame.node;
  try {
    admit(page, frame);
    if (reference !== undefined) return await followReference(page, frame, reference);
    const inner = source && (await followSource(page, frame, source));
    return inner && 'node' in inner ? inner : undefined;
  } catch {
    return undefined;
  }
}

/** The first slot's content alone, then the others for htmx to swap out of band. */
export async function renderSlots(page: Page, slots: readonly FoundSlot[]): Promise<Rendered> {
  const parts = slots.map(async (slot, index) => {
    const replacesWrapper = index > 0 || page.asked.targetId === slot.name;
    const rendered = await renderSlot(page, slot, replacesWrapper);
    return index === 0 ? rendered : { ...rendered, html: outOfBand(slot.name, rendered.html) };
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
  const fillings = await all(asked.map((frame) => fill(page, frame)));
  // A lazy slot's default content says that it is loading, which would no longer be true.
  const wantsDefault =
    fillings.every(({ state }) => state === 'failed') && frames.every(({ node }) => node.load !== 'lazy');
  if (!wantsDefault) return placeAlone(page, name, fillings);
  const content = await defaultContent(page, parent, name);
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

function outOfBand(id: string, html: string): string {
  const firstTag = /^\s*(?:<!--.*?-->\s*)?<([a-z]+)/is.exec(html)?.[1]?.toLowerCase() ?? '';
  const container = Object.hasOwn(CONTAINERS, firstTag) ? CONTAINERS[firstTag] : undefined;
  const tag = container ?? 'div';
  const element = `<${tag} id="${escapeHtml(id)}" hx-swap-oob="innerHTML">${html}</${tag}>`;
  return container ? `<template>${element}</template>` : element;
}
