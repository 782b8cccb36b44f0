import { isFromRequest, valueIn } from '../address/address.js';
import { after, type Eventual } from '../eventual.js';
import { Failure } from '../failure.js';
import type { PathParameters } from '../formats/path-pattern.js';
import { type AddressedCall, callFor, readAddress } from '../page/addressing.js';
import { chooseView, loadChoice, loadDescriptor, type ViewChoice } from '../page/choose-view.js';
import type { Page } from '../page/page.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Upstream } from '../upstream/upstream.js';
import { type Descriptor, selectView, type Source, type ViewNode } from '../vdp/descriptor.js';
import { LOCAL } from '../vdp/identifier.js';
import { percentEncoded } from '../formats/url.js';

/** What a whole view is rendered for. */
export interface ViewScope {
  readonly descriptor: Descriptor;
  /** The API whose allowlist applies. */
  readonly upstream: Upstream | undefined;
  /** A route chose it from `views.dir`, so no API had a say in its sources. */
  readonly isOurs: boolean;
  readonly parameters: PathParameters;
  /** The reply that the view is for. A page made only of sources has none. */
  readonly subject: ApiReply | undefined;
  /** The descriptors and the replies that led here, to cut cycles. */
  readonly descriptors: readonly string[];
  readonly paths: readonly string[];
}

/** A node in its place. */
export interface Frame {
  readonly node: ViewNode;
  /** The root of the page's own view. */
  readonly root: ViewNode;
  readonly scope: ViewScope;
  /** The slot that it fills, and the way there from the root; both `''` for the root. */
  readonly slot: string;
  readonly address: string;
  /** The root is level 1. */
  readonly level: number;
  /** The data from above. It is called for only by those who need it, so that sources run side by side. */
  readonly above: () => Eventual<ApiReply | undefined>;
  /** Where `x-load` and `x-refresh` count: from this node on, only below it, or nowhere. */
  readonly defers: 'all' | 'below' | 'none';
}

export async function rootFrame(page: Page, choice: ViewChoice, reply: ApiReply | undefined): Promise<Frame> {
  const target = page.read('target');
  const descriptor = await loadChoice(choice, reply ?? target, page.site, page.inputs.reading);
  const node = selectView(descriptor, page.read('view'));
  const paths = reply && page.read('method') === 'GET' ? [reply.browserPath] : [];
  return {
    node,
    root: node,
    scope: scopeOf(descriptor, choice, page.read('match')?.parameters, reply, target?.upstream, paths),
    slot: '',
    address: '',
    level: 1,
    above: () => reply,
    defers: 'below',
  };
}

function scopeOf(
  descriptor: Descriptor,
  choice: ViewChoice,
  parameters: PathParameters = {},
  subject: ApiReply | undefined,
  upstream: Upstream | undefined,
  paths: readonly string[],
): ViewScope {
  const isOurs = choice.transport === 'route' && descriptor.base === LOCAL;
  const descriptors = 'url' in choice ? [descriptor.url] : [];
  return { descriptor, upstream, isOurs, parameters, subject, descriptors, paths };
}

/** Throws if the node is invalid or too deep. */
export function checkPlace(page: Page, { node, level, scope }: Frame): void {
  const { depth } = page.config.limits;
  if (node.problem) throw node.problem;
  if (level > depth) {
    throw new Failure('depth', `The view nests deeper than limits.depth (${depth})`, {
      url: scope.descriptor.url,
    });
  }
}

/** The frames for one of a node's slots. `data` is the node's own. */
export function childFrames(parent: Frame, slot: string, data: Frame['above']): Frame[] {
  const nodes = parent.node.slots.get(slot) ?? [];
  const name = /^[\w-]+$/.test(slot) ? slot : percentEncoded(slot);
  const address = parent.address === '' ? name : `${parent.address}/${name}`;
  return nodes.map((node, index) => ({
    node,
    root: parent.root,
    scope: parent.scope,
    slot,
    address: nodes.length > 1 ? `${address}:${index}` : address,
    level: parent.level + 1,
    above: data,
    defers: parent.defers === 'none' ? 'none' : 'all',
  }));
}

/** The node's data: its source's reply, else that from above. A source that comes out empty gives none. */
export function dataOf(page: Page, frame: Frame): Frame['above'] {
  const { source } = frame.node;
  if (!source) return frame.above;
  let reply: Promise<ApiReply | undefined> | undefined;
  return () => (reply ??= sourceData(page, source, frame));
}

async function sourceData(page: Page, source: Source, frame: Frame): Promise<ApiReply | undefined> {
  const call = await sourceCall(page, source, frame);
  return call && (await page.sources.getData(call));
}

/** A variable is a route's parameter, else a member of the view's data, else one of the source above. */
function sourceCall(
  page: Page,
  source: Source,
  { scope, above }: Frame,
): Eventual<AddressedCall | undefined> {
  const address = readAddress(page, source.address);
  const { parameters, subject, isOurs } = scope;
  const known = {
    parameters,
    request: page.read('request'),
    user: page.read('user'),
    data: [subject?.data],
    trustsData: true,
  };
  const isKnown = (name: string): boolean =>
    isFromRequest(name, parameters) || valueIn(known, name) !== undefined;
  if (address.names.every(isKnown)) return callFor(page, address, known, isOurs, source.timeoutMs);
  return after(above(), (reply) => {
    known.data.push(reply?.data);
    return callFor(page, address, known, isOurs, source.timeoutMs);
  });
}

/** What a descriptor reference stands for (VDP 0.2 section 3.7). */
export function followReference(page: Page, frame: Frame, reference: string): Eventual<Frame> {
  const { scope } = frame;
  const { site, inputs } = page;
  const loading = loadDescriptor(reference, scope.descriptor.base, scope.upstream, site, inputs.reading);
  return after(loading, (descriptor) => {
    const { url, base } = descriptor;
    if (scope.descriptors.includes(url))
      throw new Failure('cycle', 'The descriptor refers to itself', { url });
    if (descriptor.isMultiView) throw new Failure('descriptor', 'A slot cannot take several views', { url });
    const isOurs = scope.isOurs && base === LOCAL;
    return {
      ...frame,
      node: selectView(descriptor),
      scope: { ...scope, descriptor, isOurs, descriptors: [...scope.descriptors, url] },
      above: dataOf(page, frame),
    };
  });
}

/**
 * For a source with no template: the view of its own reply, that reply if its view is to be generated, or `undefined`
 * if it comes out empty.
 */
export async function followSource(
  page: Page,
  frame: Frame,
  source: Source,
): Promise<Frame | ApiReply | undefined> {
  const { site } = page;
  const { reading } = page.inputs;
  const call = await sourceCall(page, source, frame);
  if (!call) return undefined;
  const { browserPath: path, view } = call;
  const { paths } = frame.scope;
  if (paths.includes(path)) throw new Failure('cycle', 'The source contains itself', { url: path });
  const reply = await page.sources.getData(call);
  const match = site.access.routeOfData(reply);
  const choice = await chooseView(reply, 'GET', match, site, reading);
  page.inspector?.viewChosen(frame.address, choice);
  if (!choice) return reply;
  const descriptor = await loadChoice(choice, reply, site, reading);
  const node = selectView(descriptor, view);
  const scope = scopeOf(descriptor, choice, match?.parameters, reply, reply.upstream, [...paths, path]);
  // A view that is only another source would otherwise never get deeper.
  return {
    ...frame,
    node,
    scope,
    level: frame.level + (node.template === undefined ? 1 : 0),
    above: () => reply,
  };
}
