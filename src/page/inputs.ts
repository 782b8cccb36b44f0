import type { TemplateRequest } from '../engine/types.js';
import type { Headers } from '../formats/headers.js';
import type { Json } from '../formats/json.js';
import type { HtmxVersion } from '../htmx/request.js';
import type { Notice } from '../openapi/notice.js';
import { getsCredentials } from '../routing/access.js';
import { cookiesFor } from '../routing/cookie-owners.js';
import type { Mounts } from '../routing/mounts.js';
import type { RouteMatch } from '../routing/routes.js';
import type { Entrance, Visitor } from '../routing/visitor.js';
import { Reading } from '../store/reading.js';
import type { Target, Upstream } from '../upstream/upstream.js';
import type { Mappers } from '../vdp/transform.js';
import type { Draft } from './draft.js';
import type { Inspector } from './inspector.js';
import { keyOfData } from './key.js';

/**
 * All that a page can read, beside its reply and the store. Plain data that it reads becomes part of its key. If it
 * reads anything else, such as the visitor, it has no key and is never reused.
 */
export interface InputValues {
  /** The one that the API is sent; `GET` for a `HEAD` too. */
  readonly method: string;
  /** Path and query in the browser, without `_slot`. */
  readonly url: string;
  readonly entrance: Entrance;
  /** `undefined` where no upstream is mounted. */
  readonly target?: Target;
  /** The upstream that the browser sent its credentials for. */
  readonly home?: Upstream;
  readonly match?: RouteMatch;
  /** `$request`. */
  readonly request: TemplateRequest;
  /** `$user`. */
  readonly user?: Json;
  /** `_view`. */
  readonly view?: string;
  /** `_slot`. */
  readonly slots: readonly string[];
  /** The element that htmx will swap, which may have a slot's name. */
  readonly targetId?: string;
  /** It will be put into a page that is there already. */
  readonly isFragment: boolean;
  readonly htmxVersion?: HtmxVersion;
  /** Lazy slots are to be filled at once. */
  readonly isEager: boolean;
  /** `Accept` and its kin, as a link that was followed asks for them. */
  readonly negotiation?: Headers;
  /** A form that is to be drawn again as the visitor left it. */
  readonly draft?: Draft;
  readonly notice?: Notice;
  readonly visitor: Visitor;
  /** A mapper is someone's code, and may read a clock. */
  readonly mappers?: Mappers;
  readonly inspector?: Inspector;
}

export type InputName = keyof InputValues;

/** The only way into a page, and so the record of what it was made from. */
export class Inputs {
  /** Its use of the store. */
  readonly reading = new Reading(
    (upstream) => this.#credentialsFor(upstream),
    (upstream, url, base) => this.mounts.ownUrl(url, upstream, base, this.read('entrance')),
    (bytes) => this.read('visitor').identity?.masked(bytes) ?? bytes,
  );
  readonly #values: InputValues;
  readonly #read = new Set<InputName>();

  constructor(
    values: InputValues,
    private readonly mounts: Mounts,
  ) {
    this.#values = values;
  }

  read<Name extends InputName>(name: Name): InputValues[Name] {
    this.#read.add(name);
    return this.#values[name];
  }

  /** It does not count as read: a page is reused only once its sources have been asked again, for the new visitor. */
  get visitorForSources(): Visitor {
    return this.#values.visitor;
  }

  get namesRead(): ReadonlySet<InputName> {
    return this.#read;
  }

  /** Equal for two pages only if they have equal values under these names. It does not count as reading them. */
  keyFor(names: readonly InputName[]): string | undefined {
    let key = '';
    for (const name of names) {
      const value = keyOfData(this.#values[name]);
      if (value === undefined) return undefined;
      key += `${name}=${value}`;
    }
    return key;
  }

  #credentialsFor(upstream: Upstream): Headers | undefined {
    const { cookies, headers, identity } = this.read('visitor');
    const { authorization } = headers;
    const cookie = cookies && cookiesFor(upstream, cookies);
    const token = identity?.tokenHeaderFor(upstream);
    return (cookie ?? authorization) && getsCredentials(upstream, this.read('home'))
      ? { cookie, authorization, ...token }
      : token;
  }
}
