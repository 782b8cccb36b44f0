import type { Composition, Incident, Rendered, RenderOptions } from '../autoview/composition.js';
import type { Draft } from '../autoview/forms/draft.js';
import type { Config, RouteConfig } from '../config/schema.js';
import type { TemplateRequest } from '../engine/types.js';
import { after, attempt, type Eventual } from '../eventual.js';
import { asFailure, Failure } from '../failure.js';
import type { Headers } from '../formats/headers.js';
import { isUnder, onThisSite } from '../formats/url.js';
import type { HtmxVersion } from '../htmx/request.js';
import type { Profile } from '../hypermedia/pod.js';
import { getsCredentials } from '../routing/access.js';
import { takeReserved } from '../routing/reserved-query.js';
import type { RouteMatch } from '../routing/routes.js';
import type { Visitor } from '../routing/visitor.js';
import { Reading } from '../store/reading.js';
import { isGone } from '../store/resource-cache.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Target, Upstream } from '../upstream/upstream.js';
import type { ViewNode } from '../vdp/descriptor.js';
import { LOCAL } from '../vdp/identifier.js';
import type { Inspector } from './inspector.js';
import type { Site } from './site.js';
import { Sources } from './sources.js';
import { Streams } from './streams.js';
import { type Loaded, Templates } from './templates.js';

/** All of a page's templates together get this many times `limits.renderMs`. */
const PAGE_TIME_FACTOR = 5;
const NO_INCIDENTS: readonly Incident[] = [];

/** What a browser asked for. */
export interface PageRequest {
  readonly visitor: Visitor;
  /** `GET` for a `HEAD` too. */
  readonly method: string;
  /** Path and query in the browser, without `_slot`. */
  readonly url: string;
  /** `undefined` where no upstream is mounted. */
  readonly target: Target | undefined;
  /** The upstream that the browser sent its credentials for. */
  readonly home?: Upstream;
  readonly match: RouteMatch | undefined;
  readonly template: TemplateRequest;
  /** `_view`. */
  readonly view: string | undefined;
  /** `_slot`. */
  readonly slots: readonly string[];
  /** The element that htmx will swap, which may have a slot's name. */
  readonly targetId: string | undefined;
  /** It will be put into a page that is there already. */
  readonly isFragment: boolean;
  readonly htmxVersion?: HtmxVersion;
  /** Lazy slots are to be filled at once. */
  readonly isEager: boolean;
  /** `Accept` and its kin, as a link that was followed asks for them. */
  readonly negotiation?: Headers;
  readonly draft?: Draft;
  readonly inspector?: Inspector;
}

/** Gives a slot's HTML during its parent's render, or `undefined` for the default content. */
export type FillSlot = (name: string, renderDefault: () => string) => Rendered | undefined;

/** One page being made. */
export class Page implements Composition {
  readonly config: Config;
  readonly request: TemplateRequest;
  readonly url: string;
  readonly method: string;
  readonly draft: Draft | undefined;
  readonly reading: Reading;
  readonly sources: Sources;
  readonly streams = new Streams();
  /** The view's root, once it is known. */
  root: ViewNode | undefined;
  /** Descriptor nodes visited. */
  nodes = 0;
  renderMs = 0;
  /** Something outside the reply and the store went into it. */
  isVolatile = false;
  #renderedCharacters = 0;
  readonly #templates = new Map<Upstream | undefined, Templates>();

  constructor(
    readonly site: Site,
    readonly asked: PageRequest,
  ) {
    this.config = site.config;
    this.request = asked.template;
    this.url = onThisSite(asked.url);
    this.method = asked.method;
    this.draft = asked.draft;
    this.sources = new Sources(site, asked.visitor, asked.home);
    this.reading = new Reading((upstream) => this.#credentialsFor(upstream));
  }

  get ownPath(): string {
    return `${this.site.mounts.prefix}/_viewgate`;
  }

  /** Whether the same reply would give the same page again, to anyone. */
  get isRepeatable(): boolean {
    if (this.isVolatile || this.reading.isPrivate || this.sources.wereUsed || this.streams.wereUsed)
      return false;
    return !this.asked.inspector && [...this.#templates.values()].every(({ sawVolatile }) => !sawVolatile);
  }

  browserUrl(url: string, reply: ApiReply): string | undefined {
    return this.site.mounts.toBrowser(url, reply);
  }

  answers(browserUrl: string, method: string): boolean {
    const { mounts, access } = this.site;
    return access.leadsSomewhere(browserUrl.slice(mounts.prefix.length).replace(/#.*/s, ''), method);
  }

  get(browserUrl: string, headers?: Readonly<Record<string, string>>): Promise<ApiReply> {
    const { prefix } = this.site.mounts;
    const browserPath = isUnder(browserUrl, prefix) ? takeReserved(browserUrl.slice(prefix.length)).url : '';
    this.isVolatile = true;
    return this.sources.get({ browserPath, isOurs: false, headers });
  }

  routeOf(reply: ApiReply): RouteConfig | undefined {
    const { target, match } = this.asked;
    if (reply.browserPath === target?.browserPath) return match?.route;
    return this.site.access.routeFor(reply.browserPath, 'GET', reply.upstream)?.route;
  }

  profile(id: string, reply: ApiReply, namedBy: 'reply' | 'route'): Eventual<Profile | undefined> {
    const { store } = this.site;
    const mayBeAbsent = namedBy === 'reply';
    const base = mayBeAbsent ? reply.url : LOCAL;
    const lookup = {
      kind: store.kinds.profile,
      id,
      base,
      naming: 'reference',
      upstream: reply.upstream,
      mayBeAbsent,
    } as const;
    return after(store.find(lookup, this.reading), ({ resource, failure }) => {
      if (resource) return resource.value;
      const isOther = isGone(failure) || failure.kind === 'syntax' || failure.details.status === 406;
      if (mayBeAbsent && isOther) return undefined;
      throw failure;
    });
  }

  hasTemplate(id: string): Eventual<boolean> {
    const { store } = this.site;
    const lookup = {
      kind: store.kinds.template,
      id,
      base: LOCAL,
      naming: 'descriptor',
      upstream: undefined,
      mayBeAbsent: true,
    } as const;
    return after(store.find(lookup, this.reading), ({ failure }) => failure?.kind !== 'missing');
  }

  render(id: string, model: unknown, { reply, slots = {} }: RenderOptions = {}): Eventual<Rendered> {
    const templates = this.templatesFor(reply?.upstream ?? this.asked.target?.upstream);
    const fill: FillSlot = (name) => (Object.hasOwn(slots, name) ? slots[name] : undefined);
    return after(templates.load(id, LOCAL), (loaded) =>
      this.renderLoaded(templates, loaded, model, reply, fill),
    );
  }

  placeholder(slot: string, error: unknown): Eventual<Rendered> {
    const failure = asFailure(error, 'render');
    const incidents = [{ slot, failure }];
    const shown = this.asked.inspector?.nodeFailed(slot, failure);
    if (shown !== undefined) return { html: shown, incidents };
    return after(this.unavailable(slot, failure), (html) => ({ html, incidents }));
  }

  /** `viewgate/slot-error.njk`, or the least that stands for it. */
  unavailable(slot: string, { kind }: Failure): Eventual<string> {
    return attempt(
      () => after(this.render('local:viewgate/slot-error.njk', { slot, cause: kind }), ({ html }) => html),
      (error) => {
        this.site.warnOccasionally({ error: asFailure(error, 'render').message }, 'slot-error.njk failed');
        return `<p data-viewgate-error="${kind}">This part of the page is unavailable.</p>`;
      },
    );
  }

  templatesFor(upstream: Upstream | undefined): Templates {
    let templates = this.#templates.get(upstream);
    if (!templates) {
      templates = new Templates(this.site, upstream, this.reading);
      this.#templates.set(upstream, templates);
    }
    return templates;
  }

  /** Its incidents are those of the slots that the template really placed. */
  renderLoaded(
    templates: Templates,
    { template }: Loaded,
    model: unknown,
    reply: ApiReply | undefined,
    fill: FillSlot,
  ): Eventual<Rendered> {
    const { engine, mounts, options } = this.site;
    const { request } = this;
    const href = (url: string): string => mounts.href(url, reply ?? this.asked.target);
    return templates.render((load) => {
      let incidents = NO_INCIDENTS;
      let placed = 0;
      const slot = (name: string, renderDefault: () => string): string => {
        const filled = fill(name, renderDefault);
        if (!filled) return renderDefault();
        if (filled.incidents.length > 0) incidents = [...new Set([...incidents, ...filled.incidents])];
        placed += filled.html.length;
        return filled.html;
      };
      const started = performance.now();
      try {
        const html = engine.render(template, { model, request, load, slot, href, asset: options.assetUrl });
        this.#renderedCharacters += Math.max(0, html.length - placed);
        return { html, incidents };
      } finally {
        this.renderMs += performance.now() - started;
      }
    });
  }

  /**
   * Each template has a budget, but a descriptor can name a thousand of them. A parent gets twice the room, so
   * that it can still place the children that were in time.
   */
  checkBudget(url: string, isParent: boolean): void {
    const room = isParent ? 2 : 1;
    const { renderMs, renderBytes } = this.config.limits;
    if (this.renderMs > renderMs * PAGE_TIME_FACTOR * room) {
      throw new Failure('budget', `The page took ${PAGE_TIME_FACTOR} times limits.renderMs (${renderMs})`, {
        url,
      });
    }
    if (this.#renderedCharacters > renderBytes * room) {
      throw new Failure('budget', `The page is larger than limits.renderBytes (${renderBytes})`, { url });
    }
  }

  #credentialsFor(upstream: Upstream): Headers | undefined {
    const { cookie, authorization } = this.asked.visitor.headers;
    return (cookie ?? authorization) && getsCredentials(upstream, this.asked.home)
      ? { cookie, authorization }
      : undefined;
  }
}
