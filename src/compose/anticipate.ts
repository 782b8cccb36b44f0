import { isFromRequest } from '../address/address.js';
import { callFor, readAddress } from '../page/addressing.js';
import type { Page } from '../page/page.js';
import { nodesOf, type ViewNode } from '../vdp/descriptor.js';
import { rootFrame, type ViewScope } from './frame.js';

/** Starts the context and the sources of a route's view that need nothing from the page's reply, to run beside it. */
export async function anticipateCalls(page: Page): Promise<void> {
  startContext(page);
  const view = page.read('match')?.route.view;
  if (!view) return;
  const [slots, targetId, isEager] = [page.read('slots'), page.read('targetId'), page.read('isEager')];
  try {
    const { node: root, scope } = await rootFrame(page, view, undefined);
    const start = (node: ViewNode, wanted: readonly string[], isAsked: boolean): void => {
      if (node.load === 'lazy' && !isAsked && !isEager && wanted.length === 0) return;
      if (wanted.length === 0 && (node.source || page.context)) startNode(page, node, scope).catch(ignore);
      for (const [name, children] of node.slots) {
        const isNamed = wanted.includes(name);
        for (const child of children) start(child, isNamed ? [] : wanted, isNamed);
      }
    };
    const isTargeted = targetId !== undefined && slots.length === 0 && mayHaveSlot(root, targetId);
    start(root, isTargeted ? [targetId] : slots, true);
  } catch {
    ignore();
  }
}

/** A whole page makes all of its context's calls. A fragment makes each when a template that can use it is loaded. */
export function startContext(page: Page): void {
  if (page.context && !page.read('isFragment')) void page.context.need('all');
}

/** Whatever is wrong is reported when the page comes to need it. */
function ignore(): void {}

async function startNode(
  page: Page,
  { source, template, integrity }: ViewNode,
  scope: ViewScope,
): Promise<void> {
  const { parameters, isOurs, upstream, descriptor } = scope;
  const address = source && readAddress(page, source.address);
  if (address?.names.every((name) => isFromRequest(name, parameters))) {
    const call = callFor(page, address, { parameters }, isOurs, source?.timeoutMs);
    if (call) page.sources.anticipate(call);
  }
  if (template !== undefined && page.context && page.read('isFragment')) {
    const templates = page.templatesFor(upstream);
    await templates.withContext(templates.load(template, descriptor.base, integrity));
  }
}

function mayHaveSlot(root: ViewNode, name: string): boolean {
  return [...nodesOf(root)].some(({ slots, template }) => slots.has(name) || template === undefined);
}
