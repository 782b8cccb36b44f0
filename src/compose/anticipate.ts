import { routeView } from '../page/choose-view.js';
import type { Page } from '../page/page.js';
import { takeReserved } from '../routing/reserved-query.js';
import type { ViewNode } from '../vdp/descriptor.js';
import { expandSource, rootFrame } from './frame.js';

/** Starts the sources of a route's view that need nothing from the page's reply, so that they run beside it. */
export async function anticipateSources(page: Page): Promise<void> {
  const match = page.read('match');
  const view = routeView(match);
  if (!match || !view) return;
  const [slots, targetId, isEager] = [page.read('slots'), page.read('targetId'), page.read('isEager')];
  const start = (node: ViewNode, isOurs: boolean, wanted: readonly string[], isAsked: boolean): void => {
    if (node.load === 'lazy' && !isAsked && !isEager && wanted.length === 0) return;
    const { source } = node;
    if (wanted.length === 0 && source?.variables.every(({ name }) => name in match.parameters)) {
      const browserPath = takeReserved(expandSource(source, (name) => match.parameters[name])).url;
      page.sources.anticipate({ browserPath, isOurs, timeoutMs: source.timeoutMs });
    }
    for (const [name, children] of node.slots) {
      const isNamed = wanted.includes(name);
      for (const child of children) start(child, isOurs, isNamed ? [] : wanted, isNamed);
    }
  };
  try {
    const { node, scope } = await rootFrame(page, view, undefined);
    const mayBeSlot = targetId !== undefined && slots.length === 0;
    start(node, scope.isOurs, mayBeSlot ? [targetId] : slots, true);
  } catch {
    // Whatever is wrong is reported when the page comes to need it.
  }
}
