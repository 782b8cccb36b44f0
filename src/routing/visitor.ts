import type { Headers } from '../formats/headers.js';
import type { Cancellation } from '../upstream/cancellation.js';

/** Whom an API is called for. */
export interface Visitor {
  readonly requestId: string;
  readonly headers: Headers;
  /** Addresses from the visitor's to that of our own peer. */
  readonly addresses: string;
  readonly protocol: string;
  readonly host: string;
  /** Our peer is a proxy under `server.trustProxy`. */
  readonly isProxied: boolean;
  /** Where the host application has put the plugin. */
  readonly prefix: string;
  readonly cancellation: Cancellation;
}
