import type { Headers } from '../formats/headers.js';
import type { Cancellation } from '../upstream/cancellation.js';

/** Where a browser finds the site. Paths have no last slash, so the root is `''`. */
export interface Entrance {
  readonly protocol: string;
  readonly host: string;
  /** What a proxy before us has cut off the path. */
  readonly ingress: string;
  /** That, and then where the host application has put the plugin. */
  readonly prefix: string;
}

/** Whom an API is called for. */
export interface Visitor {
  readonly requestId: string;
  readonly headers: Headers;
  /** Addresses from the visitor's to that of our own peer. */
  readonly addresses: string;
  readonly entrance: Entrance;
  /** Our peer is a proxy under `server.trustProxy`. */
  readonly isProxied: boolean;
  readonly cancellation: Cancellation;
}
