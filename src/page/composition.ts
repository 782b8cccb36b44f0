import type { Config } from '../config/schema.js';
import type { Profile } from '../hypermedia/pod.js';
import type { Api } from '../openapi/api.js';
import type { WantedOfGet } from '../routing/access.js';
import type { Route } from '../routing/routes.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Target, Upstream } from '../upstream/upstream.js';
import type { InputValues } from './inputs.js';
import type { Rendered } from './rendered.js';

export interface RenderOptions {
  /** The reply whose URLs the `href` filter resolves. */
  readonly reply?: ApiReply;
  readonly slots?: Readonly<Record<string, Rendered>>;
}

/** What generated views may ask of the page being made. */
export interface Composition {
  readonly config: Config;
  /** Where `/_viewgate` is in the browser, with no last slash. */
  readonly ownPath: string;
  read<Name extends 'request' | 'method' | 'url' | 'entrance' | 'draft'>(name: Name): InputValues[Name];
  /** The browser's path, query and fragment for a URL in `reply`; `undefined` if it is on no upstream. */
  browserUrl(url: string, reply: Target): string | undefined;
  /** Whether Viewgate would answer this request from a browser. */
  answers(browserUrl: string, method: string): boolean;
  /** Whether this visitor could make this request of an upstream, as its description has it. */
  offers(browserUrl: string, method: string, upstream: Upstream, wanted?: WantedOfGet): boolean;
  /** What an upstream's OpenAPI document says, if it has one that can be used just now. Never rejects. */
  api(upstream: Upstream): Promise<Api | undefined>;
  /**
   * GETs a browser path, if a browser could. Equal calls are one, and `limits.sources` bounds them.
   * Rejects with a Failure unless the answer is a 2xx.
   */
  get(browserUrl: string, headers?: Readonly<Record<string, string>>, timeoutMs?: number): Promise<ApiReply>;
  /** Says that the page lacks something for want of time, so that no cache keeps it. */
  markProvisional(): void;
  /** The configured route for the path that `reply` answers. */
  routeOf(reply: ApiReply): Route | undefined;
  /**
   * The POD profile at a URL in `reply`, or (`named by: 'route'`) under `views.dir`.
   * `undefined` if a reply's link leads to no POD document. Rejects if it cannot be told, or a route's is unusable.
   */
  profile(id: string, reply: ApiReply, namedBy: 'reply' | 'route'): Promise<Profile | undefined>;
  /** Whether a `local:` template exists. */
  hasTemplate(id: string): Promise<boolean>;
  /** Renders a `local:` template. Rejects with a Failure. */
  render(id: string, model: unknown, options?: RenderOptions): Promise<Rendered>;
  /** `viewgate/slot-error.njk`, with the failure as its incident. Never rejects. */
  placeholder(slot: string, error: unknown): Promise<Rendered>;
}
