import { after, type Eventual } from '../eventual.js';
import { Failure } from '../failure.js';
import { type Json, member } from '../formats/json.js';
import type { PathParameters } from '../formats/path-pattern.js';
import { expandsToNothing, expandUriTemplate } from '../formats/uri-template.js';
import { chooseView, loadChoice, loadDescriptor, type ViewChoice } from '../page/choose-view.js';
import type { Page } from '../page/page.js';
import { takeReserved } from '../routing/reserved-query.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Upstream } from '../upstream/upstream.js';
import { type Descriptor, selectView, type Source, type ViewNode } from '../vdp/descriptor.js';
import { LOCAL } from '../vdp/identifier.js';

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
  return {
    node,
    root: node,
    scope: {
      ...scopeOf(descriptor, choice, page.read('match')?.parameters, reply),
      upstream: target?.upstream,
      paths: reply && page.read('method') === 'GET' ? [reply.browserPath] : [],
    },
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
  subject?: ApiReply,
): ViewScope {
  const isOurs = choice.transport === 'route' && descriptor.base === LOCAL;
  const descriptors = 'url' in choice ? [descriptor.url] : [];
  return { descriptor, upstream: subject?.upstream, isOurs, parameters, subject, descriptors, paths: [] };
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
  const name = /^[\w-]+$/.test(slot) ? slot : encodeURIComponent(slot.toWellFormed());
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

/** The node's data: its source's reply, else that from above. */
export function dataOf(page: Page, frame: Frame): Frame['above'] {
  const { source } = frame.node;
  if (!source) return frame.above;
  let reply: Promise<ApiReply> | undefined;
  const call = async (): Promise<ApiReply> => {
    const browserPath = takeReserved(await sourcePath(source, frame)).url;
    const answer = await page.sources.get({
      browserPath,
      isOurs: frame.scope.isOurs,
      timeoutMs: source.timeoutMs,
    });
    const { data, body, mediaType, url } = answer;
    if (data !== undefined || !/\S/.test(body.toString('latin1', 0, 1000))) return answer;
    throw new Failure('source', `The source answered ${mediaType || 'with no type'}, not data`, { url });
  };
  return () => (reply ??= call());
}

/** A variable is a route's parameter, else a member of the view's data, else one of the source above. */
async function sourcePath(source: Source, { scope, above }: Frame): Promise<string> {
  const known = (name: string): Json | undefined =>
    member(scope.parameters, name) ?? memberAt(scope.subject?.data, name);
  const isComplete = source.variables.every(({ name }) => known(name) !== undefined);
  const outer = isComplete ? undefined : await above();
  return expandSource(source, (name) => known(name) ?? memberAt(outer?.data, name));
}

/** Throws if a value is lacking: `/orders/` is not order number nothing, and `?customer=` may mean everyone's. */
export function expandSource(
  { template, variables }: Source,
  valueOf: (name: string) => Json | undefined,
): string {
  const lacking = variables.find(
    ({ name, optional, inQuery }) =>
      !optional && (inQuery ? valueOf(name) == null : expandsToNothing(valueOf(name))),
  );
  if (lacking) throw new Failure('source', `No value for {${lacking.name}}`, { url: template });
  return expandUriTemplate(template, valueOf);
}

/** `customer.id` is a member of that name, else the `id` of `customer`. */
function memberAt(data: Json | undefined, name: string): Json | undefined {
  return member(data, name) ?? name.split('.').reduce<Json | undefined>(member, data);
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

/** For a source with no template: the view of its own reply, or that reply if its view is to be generated. */
export async function followSource(page: Page, frame: Frame, source: Source): Promise<Frame | ApiReply> {
  const { site } = page;
  const { reading } = page.inputs;
  const { url: path, view } = takeReserved(await sourcePath(source, frame));
  const { paths } = frame.scope;
  if (paths.includes(path)) throw new Failure('cycle', 'The source contains itself', { url: path });
  const reply = (await dataOf(page, frame)()) as ApiReply;
  const match = site.access.routeFor(reply.browserPath, 'GET', reply.upstream);
  const choice = await chooseView(reply, 'GET', match, site, reading);
  page.read('inspector')?.viewChosen(frame.address, choice);
  if (!choice) return reply;
  const descriptor = await loadChoice(choice, reply, site, reading);
  const node = selectView(descriptor, view);
  const scope = { ...scopeOf(descriptor, choice, match?.parameters, reply), paths: [...paths, path] };
  // A view that is only another source would otherwise never get deeper.
  return {
    ...frame,
    node,
    scope,
    level: frame.level + (node.template === undefined ? 1 : 0),
    above: () => reply,
  };
}
