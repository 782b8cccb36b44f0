import type { Headers } from '../formats/headers.js';
import type { Upstream } from '../upstream/upstream.js';

/** How long something cached may be used without asking. It drops to 0 when that is replaced, evicted or purged. */
export interface Lease {
  freshUntil: number;
}

/** One page's use of the store. */
export class Reading {
  /** Of everything read, so that a cached page lives no longer than its ingredients. */
  readonly leases = new Set<Lease>();
  /** Something was fetched with the user's credentials. */
  isPrivate = false;
  /** A template was read that may give other output for equal input. */
  isVolatile = false;
  /** Something was done without because it is still on its way, so the next page may be another. */
  isProvisional = false;
  /** The memory of what had to be parsed for it. */
  parsedBytes = 0;
  #fetches: Map<string, Promise<unknown>> | undefined;

  constructor(
    /** The user's credentials, if that upstream may have them. */
    readonly credentialsFor: (upstream: Upstream) => Headers | undefined = () => undefined,
    /** Where a URL in the reply from `base` is on that upstream, if it was built from the forwarding headers. */
    readonly ownUrlFor: (upstream: Upstream, url: string, base: string) => string | undefined = () =>
      undefined,
    /** What was fetched with those credentials, less the session's tokens. */
    readonly masked: (bytes: Buffer) => Buffer = (bytes) => bytes,
  ) {}

  /** What cannot come from the cache is still fetched only once for a page. */
  once<T>(key: string, fetch: () => Promise<T>): Promise<T> {
    const fetches = (this.#fetches ??= new Map());
    if (!fetches.has(key)) fetches.set(key, fetch());
    return fetches.get(key) as Promise<T>;
  }
}
