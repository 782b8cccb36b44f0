import type { Config } from '../config/schema.js';
import type { PageNotes, RenderHost, Template } from '../engine/types.js';
import { asFailure, type Failure } from '../failure.js';
import { isUnder } from '../formats/url.js';
import type { Profile } from '../hypermedia/pod.js';
import { type Api, apiOf } from '../openapi/api.js';
import type { WantedOfGet } from '../routing/access.js';
import { takeReserved } from '../routing/reserved-query.js';
import type { Route } from '../routing/routes.js';
import { isGone } from '../store/resource-cache.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Target, Upstream } from '../upstream/upstream.js';
import { LOCAL } from '../vdp/identifier.js';
import { callFor } from './addressing.js';
import { PageBudget } from './budget.js';
import type { Composition, RenderOptions } from './composition.js';
import { PageContext } from './context.js';
import { HeapShare } from './heap.js';
import { type InputName, Inputs, type InputValues } from './inputs.js';
import type { Rendered } from './rendered.js';
import { type FillSlot, type Material, Rendering } from './rendering.js';
import type { Site } from './site.js';
import { Sources } from './sources/sources.js';
import { Streams } from './streams.js';
import { Templates } from './templates.js';

/** One page being made. It knows of the request only what it reads from its inputs. */
export class Page implements Composition {
  readonly config: Config;
  readonly inputs: Inputs;
  readonly budget: PageBudget;
  readonly heap: HeapShare;
  readonly sources: Sources;
  /** `undefined` on a site that has none. */
  readonly context: PageContext | undefined;
  readonly inspector: InputValues['inspector'];
  readonly streams = new Streams();
  readonly #notes: PageNotes = {};
  #templates: Map<Upstream | undefined, Templates> | undefined;

  /** A page that is to be a part of another shares its `sources`. */
  constructor(
    readonly site: Site,
    values: InputValues,
    sources?: Sources,
  ) {
    this.config = site.config;
    this.inputs = new Inputs(values, site.mounts);
    this.inspector = this.read('inspector');
    this.budget = new PageBudget(site.config.limits);
    this.heap = new HeapShare(site.heap, values.visitor.cancellation);
    this.sources = sources ?? new Sources(site, this.inputs, this.heap);
    this.context = site.hasContext ? this.#newContext() : undefined;
  }

  read<Name extends InputName>(name: Name): InputValues[Name] {
    return this.inputs.read(name);
  }

  get ownPath(): string {
    return `${this.read('entrance').prefix}/_viewgate`;
  }

  browserUrl(url: string, reply: Target): string | undefined {
    return this.site.mounts.toBrowser(url, reply, this.read('entrance'));
  }

  answers(browserUrl: string, method: string): boolean {
    const { prefix } = this.read('entrance');
    return this.site.access.leadsSomewhere(browserUrl.slice(prefix.length).replace(/#.*/s, ''), method);
  }

  offers(browserUrl: string, method: string, upstream: Upstream, wanted: WantedOfGet = 'page'): boolean {
    const { access } = this.site;
    const isGuest = access.hasSessions && this.read('user') === undefined;
    const browserPath = browserUrl.slice(this.read('entrance').prefix.length).replace(/#.*/s, '');
    return access.offers(browserPath, method, upstream, isGuest, wanted);
  }

  async api(upstream: Upstream): Promise<Api | undefined> {
    const description = await this.site.store.descriptions.get(upstream)?.current(this.inputs.reading);
    return description && apiOf(description, upstream.basePath);
  }

  get(browserUrl: string, headers?: Readonly<Record<string, string>>, timeoutMs?: number): Promise<ApiReply> {
    const { prefix } = this.read('entrance');
    const browserPath = isUnder(browserUrl, prefix) ? takeReserved(browserUrl.slice(prefix.length)).url : '';
    return this.sources.get({ browserPath, isOurs: false, headers, timeoutMs });
  }

  markProvisional(): void {
    this.inputs.reading.isProvisional = true;
  }

  routeOf(reply: ApiReply): Route | undefined {
    if (reply.browserPath === this.read('target')?.browserPath) return this.read('match')?.route;
    return this.site.access.routeOfData(reply)?.route;
  }

  async profile(id: string, reply: ApiReply, namedBy: 'reply' | 'route'): Promise<Profile | undefined> {
    const { store } = this.site;
    const mayBeAbsent = namedBy === 'reply';
    const base = mayBeAbsent ? reply.url : LOCAL;
    const { resource, failure } = await store.find(
      { kind: store.kinds.profile, id, base, naming: 'reference', upstream: reply.upstream, mayBeAbsent },
      this.inputs.reading,
    );
    if (resource) return resource.value;
    const isOther = isGone(failure) || failure.kind === 'syntax' || failure.details.status === 406;
    if (mayBeAbsent && isOther) return undefined;
    throw failure;
  }

  async hasTemplate(id: string): Promise<boolean> {
    const { store } = this.site;
    const kind = store.kinds.template;
    const { failure } = await store.find(
      { kind, id, base: LOCAL, naming: 'descriptor', upstream: undefined, mayBeAbsent: true },
      this.inputs.reading,
    );
    return failure?.kind !== 'missing';
  }

  async render(id: string, model: unknown, { reply, slots = {} }: RenderOptions = {}): Promise<Rendered> {
    const templates = this.templatesFor((reply ?? this.read('target'))?.upstream);
    const { template } = await templates.withContext(templates.load(id, LOCAL));
    const fill: FillSlot = (name) => (Object.hasOwn(slots, name) ? slots[name] : undefined);
    return templates.render((load) => this.renderOnce(template, { model, reply, fill }, load));
  }

  async placeholder(slot: string, error: unknown): Promise<Rendered> {
    const failure = asFailure(error, 'render');
    const html = this.inspector?.nodeFailed(slot, failure) ?? (await this.unavailable(slot, failure));
    return { html, incidents: [{ slot, failure }] };
  }

  /** `viewgate/slot-error.njk`, or the least that stands for it. */
  async unavailable(slot: string, { kind }: Failure): Promise<string> {
    try {
      return (await this.render('local:viewgate/slot-error.njk', { slot, cause: kind })).html;
    } catch (error) {
      this.site.warnOccasionally({ error: asFailure(error, 'render').message }, 'slot-error.njk failed');
      return `<p data-viewgate-error="${kind}">This part of the page is unavailable.</p>`;
    }
  }

  templatesFor(upstream: Upstream | undefined): Templates {
    let templates = (this.#templates ??= new Map<Upstream | undefined, Templates>()).get(upstream);
    if (!templates) {
      templates = new Templates(this.site, upstream, this.inputs.reading, this.context);
      this.#templates.set(upstream, templates);
    }
    return templates;
  }

  /** For `Templates.render`, which gives `load`. */
  renderOnce(template: Template, material: Material, load: RenderHost['load']): Rendered {
    const host = new Rendering(this.site, this.inputs, this.#notes, material, load, this.context?.values);
    const html = this.budget.timed(() => this.site.engine.render(template, host));
    const written = Math.max(0, html.length - host.placedCharacters);
    this.budget.countOutput(written);
    this.heap.countOutput(written);
    return { html, incidents: host.incidents };
  }

  #newContext(): PageContext {
    const match = this.read('match');
    return new PageContext((match?.route ?? this.site.routing).context, async (address) => {
      const request = callFor(this, address, { parameters: match?.parameters ?? {} }, true);
      // A layout may well ask for a visitor's own data, and a guest's page lacks nothing without it.
      if (!request || this.sources.isClosedToGuest(request.browserPath)) return undefined;
      return this.sources.getContext(request);
    });
  }
}
