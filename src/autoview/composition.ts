import type { Config, RouteConfig } from '../config/schema.js';
import type { TemplateRequest } from '../engine/types.js';
import type { Eventual } from '../eventual.js';
import type { Failure } from '../failure.js';
import type { Profile } from '../hypermedia/pod.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Draft } from './forms/draft.js';

/** A part of a page that failed. */
export interface Incident {
  readonly slot: string;
  readonly failure: Failure;
}

/** Finished HTML, and what failed inside it. */
export interface Rendered {
  readonly html: string;
  readonly incidents: readonly Incident[];
  /** For the page wrapper. */
  readonly title?: string;
}

export interface RenderOptions {
  /** The reply whose URLs the `href` filter resolves. */
  readonly reply?: ApiReply;
  readonly slots?: Readonly<Record<string, Rendered>>;
}

/**
 * What generated views may ask of the page being made. A page that calls no `get` may be reused for anyone whose
 * URL, locale and API reply are equal, so nothing else about the visitor is on offer.
 */
export interface Composition {
  readonly config: Config;
  readonly request: TemplateRequest;
  /** The method that the API was sent. */
  readonly method: string;
  /** A form that is to be drawn again as the visitor left it. */
  readonly draft: Draft | undefined;
  /** The page's URL in the browser: path and query, without `_slot`. */
  readonly url: string;
  /** Where `/_viewgate` is in the browser, with no last slash. */
  readonly ownPath: string;
  /** The browser's path, query and fragment for a URL in `reply`; `undefined` if it is on no upstream. */
  browserUrl(url: string, reply: ApiReply): string | undefined;
  /** Whether Viewgate would answer this request from a browser. */
  answers(browserUrl: string, method: string): boolean;
  /**
   * GETs a browser path, if a browser could. Equal calls are one, and `limits.sources` bounds them.
   * Rejects with a Failure unless the answer is a 2xx.
   */
  get(browserUrl: string, headers?: Readonly<Record<string, string>>): Promise<ApiReply>;
  /** The configured route for the path that `reply` answers. */
  routeOf(reply: ApiReply): RouteConfig | undefined;
  /**
   * The POD profile at a URL in `reply`, or (`named by: 'route'`) under `views.dir`.
   * `undefined` if a reply's link leads to no POD document. Throws if it cannot be told, or a route's is unusable.
   */
  profile(id: string, reply: ApiReply, namedBy: 'reply' | 'route'): Eventual<Profile | undefined>;
  /** Whether a `local:` template exists. */
  hasTemplate(id: string): Eventual<boolean>;
  /** Renders a `local:` template. Throws a Failure. */
  render(id: string, model: unknown, options?: RenderOptions): Eventual<Rendered>;
  /** `viewgate/slot-error.njk`, with the failure as its incident. Never throws. */
  placeholder(slot: string, error: unknown): Eventual<Rendered>;
}
