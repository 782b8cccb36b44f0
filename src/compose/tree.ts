import { setImmediate } from 'node:timers/promises';
import { asWritten, type WrittenReply } from '../autoview/as-written.js';
import { renderGenerated } from '../autoview/render.js';
import { after, all, type Eventual } from '../eventual.js';
import { asFailure, Failure } from '../failure.js';
import type { Json } from '../formats/json.js';
import type { Page } from '../page/page.js';
import type { Incident, Rendered } from '../page/rendered.js';
import type { FillSlot } from '../page/rendering.js';
import { type Loaded, mayUseSlot } from '../page/templates.js';
import { withoutSecrets } from '../telemetry/log.js';
import type { ApiReply } from '../upstream/reply.js';
import { type Source, tooManyNodes, type ViewNode } from '../vdp/descriptor.js';
import { done, EMPTY, failed, type Filling, type Placer, placerFor } from './filling.js';
import { checkPlace, childFrames, dataOf, followReference, followSource, type Frame } from './frame.js';
import { htmlSlotsOf, mayUseHtmlSlot, renderWithHtmlSlots } from './html-slots.js';
import { wrapLive } from './live.js';

type StartedSlots = ReadonlyMap<string, Eventual<Placer>>;

/** The slots of a node that its template has a place for. */
interface Places {
  /** Those that were started, and what will fill each. */
  readonly names: string[];
  readonly placing: Eventual<Placer>[];
  /** Those that a `<slot>` element may take. */
  readonly inHtml: string[];
}

const NO_PLACES: Places = { names: [], placing: [], inHtml: [] };
const NO_SLOTS: StartedSlots = new Map();
const GENERATED_VIEW = /^(?:local:\/?)?viewgate\/item(?:\.njk)?$/;

/** Renders a node and all below it, children first. It never throws: a failure is a kind of filling. */
export function fill(page: Page, frame: Frame): Eventual<Filling> {
  page.budget.countNode();
  return page.budget.hasTooManyNodes
    ? failed(frame, tooManyNodes(page.config.limits.nodes, frame.scope.descriptor.url))
    : fillCounted(page, frame);
}

/** What a reference or a source stands for takes its place, and is not another node. */
function fillCounted(page: Page, frame: Frame): Eventual<Filling> {
  page.inspector?.nodeReached(frame.address, frame.node, frame.scope.descriptor.url);
  const { load, refresh } = frame.node;
  if (frame.defers !== 'all' || (load === undefined && refresh === undefined)) return fillNow(page, frame);
  // htmx would get the slot by a GET of this URL, which after a write may be another page altogether.
  const canReload = page.read('method') === 'GET';
  if (load === 'lazy' && canReload && !page.read('isEager')) return wrapLive(page, frame, undefined);
  const own = fillNow(page, { ...frame, defers: 'below' });
  const filling = refresh && canReload ? after(own, (content) => wrapLive(page, frame, content)) : own;
  if (load !== 'stream' || page.read('isFragment')) return filling;
  page.streams.wereUsed = true;
  return filling instanceof Promise ? streamed(frame, filling) : filling;
}

/** What needs nothing from the network is done within this turn, and is then sent in place. */
function streamed({ node }: Frame, later: Promise<Filling>): Eventual<Filling> {
  const filling = { state: 'streamed', later } as const;
  return callsSource(node) ? filling : Promise.race([later, setImmediate(filling)]);
}

function callsSource({ source, slots }: ViewNode): boolean {
  const children = [...slots.values()].flat();
  return source !== undefined || children.some((child) => child.load !== 'lazy' && callsSource(child));
}

function fillNow(page: Page, frame: Frame): Eventual<Filling> {
  let filling: Eventual<Filling>;
  try {
    const built = build(page, frame);
    filling =
      built instanceof Promise ? built.then(asFilling, (error) => failed(frame, error)) : asFilling(built);
  } catch (error) {
    filling = failed(frame, error);
  }
  return frame.node.fallback ? after(filling, (own) => withFallback(page, frame, own)) : filling;
}

function asFilling(built: Filling | Rendered): Filling {
  return 'state' in built ? built : done(built);
}

function withFallback(page: Page, frame: Frame, own: Filling): Eventual<Filling> {
  const { fallback } = frame.node;
  if (own.state === 'streamed')
    return { ...own, later: own.later.then((each) => withFallback(page, frame, each)) };
  if (own.state !== 'failed' || !fallback) return own;
  page.inspector?.nodeFailed(frame.address, own.failure);
  // No URL leads to a fallback's slots, so nothing in it is left for later.
  return after(fill(page, { ...frame, node: fallback, defers: 'none' }), (other) => {
    const add = (incidents: readonly Incident[]): Incident[] => [...own.incidents, ...incidents];
    if (other.state === 'done') return done({ ...other.rendered, incidents: add(other.rendered.incidents) });
    return other.state === 'failed' ? { ...own, incidents: add(other.incidents) } : own;
  });
}

function build(page: Page, frame: Frame): Eventual<Filling | Rendered> {
  checkPlace(page, frame);
  const { template, reference, source } = frame.node;
  if (reference !== undefined)
    return after(followReference(page, frame, reference), (inner) => fillCounted(page, inner));
  if (template === undefined && source) return fillSource(page, frame, source);
  if (source && GENERATED_VIEW.test(template ?? ''))
    return after(dataOf(page, frame)(), (reply) =>
      reply ? renderAsGenerated(page, frame, reply).then(done) : EMPTY,
    );
  return renderNode(page, frame);
}

async function fillSource(page: Page, frame: Frame, source: Source): Promise<Filling> {
  const inner = await followSource(page, frame, source);
  if (!inner) return EMPTY;
  return 'node' in inner
    ? fillCounted(page, inner)
    : done(await generate(page, frame, () => asWritten(inner, page.config.limits)));
}

/** `fillSlot` replaces the node's own children, for a render that is only after a slot's default content. */
export function renderNode(page: Page, frame: Frame, fillSlot?: FillSlot): Eventual<Rendered> {
  const { node, scope } = frame;
  const id = node.template as string;
  const data = dataOf(page, frame);
  if (GENERATED_VIEW.test(id)) return after(data(), (reply) => renderAsGenerated(page, frame, reply));

  const templates = page.templatesFor(scope.upstream);
  const loading = templates.load(id, scope.descriptor.base, node.integrity);
  const started = fillSlot ? NO_SLOTS : startSlots(page, frame, data, loading);
  return after(all<Loaded | ApiReply | undefined>([templates.withContext(loading), data()]), (both) => {
    const loaded = both[0] as Loaded;
    const reply = both[1] as ApiReply | undefined;
    const { names, placing, inHtml } =
      node.slots.size === 0 ? NO_PLACES : placesIn(page, frame, loaded, started);
    return after(all(placing), (placers) => {
      const { template, cache } = loaded;
      page.heap.admitRender();
      if (frame.level > 1) page.budget.check(template.name, names.length > 0);
      const model = modelOf(page, frame, reply);
      const place: FillSlot = (name, renderDefault) => placers[names.indexOf(name)]?.(renderDefault);
      page.inspector?.nodeStarted({ address: frame.address, template, cache, model });
      const material = { model, reply, fill: fillSlot ?? place };
      return inspected(page, frame, () =>
        templates.render((load) =>
          inHtml.length === 0
            ? page.renderOnce(template, material, load)
            : renderWithHtmlSlots(page, template, material, load, inHtml),
        ),
      );
    });
  });
}

function placesIn(page: Page, frame: Frame, loaded: Loaded, started: StartedSlots): Places {
  const places: Places = { names: [], placing: [], inHtml: [] };
  for (const name of frame.node.slots.keys()) {
    if (!isMatched(page, frame, loaded, name)) continue;
    if (mayUseHtmlSlot(loaded, name)) places.inHtml.push(name);
    const placer = started.get(name);
    if (!placer) continue;
    places.names.push(name);
    places.placing.push(placer);
  }
  return places;
}

/** While the template is on its way every slot is started, so that round trips do not add up. */
function startSlots(page: Page, frame: Frame, data: Frame['above'], loading: Eventual<Loaded>): StartedSlots {
  if (frame.node.slots.size === 0) return NO_SLOTS;
  const { budget } = page;
  const started = new Map<string, Eventual<Placer>>();
  for (const name of frame.node.slots.keys()) {
    if (!(loading instanceof Promise) && !hasPlaceFor(loading, name)) continue;
    const fillings: Eventual<Filling>[] = [];
    // The first node past the limit has reported it, and references can make millions more.
    for (const child of budget.hasTooManyNodes ? [] : childFrames(frame, name, data))
      if (!budget.hasTooManyNodes) fillings.push(fill(page, child));
    if (fillings.length === 0) break;
    started.set(
      name,
      after(all(fillings), (settled) => placerFor(page, name, settled)),
    );
  }
  return started;
}

function renderAsGenerated(page: Page, frame: Frame, reply: ApiReply | undefined): Promise<Rendered> {
  if (!reply) throw new Failure('source', 'A generated view needs data, and this node has no x-source');
  return generate(page, frame, () => {
    const written = asWritten(reply, page.config.limits);
    return { ...written, data: modelOf(page, frame, written) as Json };
  });
}

async function generate(page: Page, frame: Frame, replyToShow: () => WrittenReply): Promise<Rendered> {
  // A turn for each, or a thousand such nodes would all pass the check before any had spent anything.
  await setImmediate();
  page.heap.admitRender();
  const reply = replyToShow();
  page.budget.check(reply.url, false);
  return inspected(page, frame, () => renderGenerated(reply, page, !frame.node.transform));
}

function inspected(page: Page, { address }: Frame, render: () => Eventual<Rendered>): Eventual<Rendered> {
  const inspector = page.inspector;
  if (!inspector) return render();
  const before = page.budget.renderMs;
  return after(render(), (rendered) => ({
    ...rendered,
    html: inspector.nodeRendered({ address, ms: page.budget.renderMs - before, html: rendered.html }),
  }));
}

function modelOf(page: Page, { node, scope }: Frame, reply: ApiReply | undefined): unknown {
  const { data = {} } = reply ?? { data: { ...scope.parameters } };
  const { transform } = node;
  if (!transform) return data;
  try {
    const exact = (): Json | undefined => reply && asWritten(reply, page.config.limits).data;
    return page.budget.timed(() => transform(data, page.read('mappers') ?? {}, exact));
  } catch (error) {
    const { kind, message } = asFailure(error, 'transform');
    throw new Failure(kind, message, { url: scope.descriptor.url });
  }
}

function hasPlaceFor(loaded: Loaded, slot: string): boolean {
  return mayUseSlot(loaded, slot) || mayUseHtmlSlot(loaded, slot);
}

/** VDP section 9.2: a slot that the template lacks is ignored, with a warning. */
function isMatched(page: Page, frame: Frame, loaded: Loaded, slot: string): boolean {
  if (hasPlaceFor(loaded, slot)) return true;
  const { template, family } = loaded;
  page.site.warnOccasionally({ slot, url: withoutSecrets(template.name) }, 'the template has no such slot');
  const address = frame.address === '' ? slot : `${frame.address}/${slot}`;
  page.inspector?.slotUnmatched(
    address,
    template,
    new Set([...family].flatMap((each) => [...each.slots, ...(htmlSlotsOf(each) ?? [])])),
  );
  return false;
}
