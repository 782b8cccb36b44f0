import type { Eventual } from '../eventual.js';
import { asFailure, type Failure } from '../failure.js';
import type { Page } from '../page/page.js';
import { type Incident, join, type Rendered } from '../page/rendered.js';
import type { Frame } from './frame.js';

/** What a node has to put in its slot. */
export type Filling =
  | { readonly state: 'done'; readonly rendered: Rendered }
  | Failed
  /** Its source came out empty, and it has no template. That is no failure. */
  | { readonly state: 'empty' }
  /** It goes around the slot's default content. */
  | { readonly state: 'lazy'; readonly around: (content: string) => Rendered }
  | { readonly state: 'streamed'; readonly later: Promise<Filling> };

interface Failed {
  readonly state: 'failed';
  readonly failure: Failure;
  readonly address: string;
  readonly incidents: readonly Incident[];
}

/** A slot's content, given its default content. It is called while the parent renders, so it cannot wait. */
export type Placer = (renderDefault: () => string) => Rendered;

export const EMPTY: Filling = { state: 'empty' };

export function done(rendered: Rendered): Filling {
  return { state: 'done', rendered };
}

export function failed({ slot, address }: Frame, error: unknown): Filling {
  const failure = asFailure(error, 'render');
  return { state: 'failed', failure, address, incidents: [{ slot, failure }] };
}

/** The failure table for a slot: one filling, or those of a slot array. */
export function placerFor(page: Page, slot: string, all: readonly Filling[]): Eventual<Placer> {
  const [only] = all;
  if (only?.state === 'done' && all.length === 1) return () => only.rendered;
  const fillings = all.filter(({ state }) => state !== 'empty');
  if (fillings.length === 0) return (renderDefault) => ({ html: renderDefault(), incidents: [] });
  if (fillings.every((filling) => filling.state === 'failed')) return placerForFailure(page, slot, fillings);
  const mayAllFail = fillings.every(({ state }) => state === 'failed' || state === 'streamed');
  return (renderDefault) => {
    const needsDefault = mayAllFail || fillings.some(({ state }) => state === 'lazy');
    const content = needsDefault ? renderDefault() : '';
    // The default content stands once for the whole slot, not for each element.
    const firstLazy = fillings.find(({ state }) => state === 'lazy');
    const parts = fillings.map((each) => placeElement(page, each, each === firstLazy ? content : ''));
    if (mayAllFail) parts.push(marker(page, ifAllFail(page, slot, fillings, content)));
    return join(parts);
  };
}

async function placerForFailure(page: Page, slot: string, failures: readonly Failed[]): Promise<Placer> {
  const incidents = failures.flatMap((each) => each.incidents);
  const shown = failures.map((each) => inspected(page, each)).join('');
  if (shown !== '') return () => ({ html: shown, incidents });
  const placeholder = await page.unavailable(slot, (failures[0] as Failed).failure);
  return (renderDefault) => {
    const content = renderDefault();
    return { html: /\S/.test(content) ? content : placeholder, incidents };
  };
}

function placeElement(page: Page, filling: Filling, content: string): Rendered {
  switch (filling.state) {
    case 'done':
      return filling.rendered;
    case 'failed':
      return { html: inspected(page, filling), incidents: filling.incidents };
    case 'empty':
      return join([]);
    case 'lazy':
      return filling.around(content);
    case 'streamed':
      return marker(
        page,
        filling.later.then((later) => placeElement(page, later, '')),
      );
  }
}

/** What follows the streamed elements of a slot: nothing, unless every one of them failed or was empty. */
async function ifAllFail(
  page: Page,
  slot: string,
  fillings: readonly Filling[],
  content: string,
): Promise<Rendered> {
  const settled = (await Promise.all(fillings.map(settle))).filter(({ state }) => state !== 'empty');
  if (settled.length === 0) return { html: content, incidents: [] };
  const failures = settled.filter((filling) => filling.state === 'failed');
  if (failures.length < settled.length || failures.some((each) => inspected(page, each) !== ''))
    return join([]);
  const placer = await placerForFailure(page, slot, failures);
  // Each element has reported its own.
  return { html: placer(() => content).html, incidents: [] };
}

async function settle(filling: Filling): Promise<Filling> {
  return filling.state === 'streamed' ? settle(await filling.later) : filling;
}

function marker(page: Page, later: Promise<Rendered>): Rendered {
  return { html: page.streams.markerFor(later), incidents: [] };
}

function inspected(page: Page, { address, failure }: Failed): string {
  return page.inspector?.nodeFailed(address, failure) ?? '';
}
