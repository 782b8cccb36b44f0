import { appendQuery, pathOf, withoutLastSlash } from '../../formats/url.js';
import type { Api, Spot } from '../../openapi/api.js';
import { defaultQueryOf } from '../../openapi/query.js';
import { pathFor } from '../../openapi/resources.js';
import type { Composition } from '../../page/composition.js';
import type { Target } from '../../upstream/upstream.js';

/** An API's description, as it applies to one visitor at one of its URLs. */
export class Guide {
  /** `undefined` if the description does not have this URL. */
  readonly spot: Spot | undefined;
  /** This URL is the upstream's own. */
  readonly isStart: boolean;
  readonly #prefix: string;

  constructor(
    readonly page: Composition,
    readonly api: Api,
    readonly target: Target,
  ) {
    const found = api.find(target.path);
    this.spot = found?.spot;
    this.isStart = isStartOf(target);
    this.#prefix = (this.isStart ? undefined : found?.prefix) ?? api.prefixes[0];
  }

  get root(): Spot {
    return { resource: this.api.root, segments: [] };
  }

  /** The API's URL for an operation; `undefined` if there is none, or if this visitor could not reach it. */
  href({ resource, segments }: Spot, method = 'GET'): string | undefined {
    const operation = resource.operations.get(method);
    if (!operation) return undefined;
    const href = this.target.upstream.origin + this.#prefix + pathFor(operation, segments);
    const url = this.#sampleUrl(href);
    return url !== undefined && this.page.offers(url, method, this.target.upstream) ? href : undefined;
  }

  /** The same for its page, with the defaults that it cannot be asked for without. */
  pageHref(spot: Spot, except?: string): string | undefined {
    const [href, read] = [this.href(spot), spot.resource.operations.get('GET')];
    return href === undefined || !read ? undefined : appendQuery(href, defaultQueryOf(read, except));
  }

  /** The browser's URL for its page, on the same terms. */
  url(spot: Spot): string | undefined {
    const href = this.pageHref(spot);
    return href === undefined ? undefined : this.page.browserUrl(href, this.target);
  }

  /** The browser's URL for the start page, on the same terms. */
  get startUrl(): string | undefined {
    const { upstream } = this.target;
    const url = this.page.browserUrl(`${upstream.origin}${upstream.basePath}/`, this.target);
    return url !== undefined && this.page.offers(url, 'GET', upstream) ? url : undefined;
  }

  /** Whether this visitor's GET of a browser's URL would get the API's own answer for it. */
  mayRead(url: string): boolean {
    return this.page.offers(url, 'GET', this.target.upstream, 'data');
  }

  /** `reply`, so that the route and the profile for `href` apply to it. */
  asIfFrom<Reply extends Target>(href: string, reply: Reply): Reply {
    const { prefix } = this.page.read('entrance');
    return { ...reply, browserPath: this.#sampleUrl(href)?.slice(prefix.length) ?? reply.browserPath };
  }

  /** Any word stands for a variable. */
  #sampleUrl(href: string): string | undefined {
    return this.page.browserUrl(href.replace(/\{[^{}]*\}/g, 'x'), this.target);
  }
}

/** `undefined` if the upstream has no description that can be used just now. */
export async function guideFor(page: Composition, target: Target): Promise<Guide | undefined> {
  const api = await page.api(target.upstream);
  return api && new Guide(page, api, target);
}

export function isStartOf({ path, upstream }: Target): boolean {
  return withoutLastSlash(pathOf(path)) === upstream.basePath;
}
