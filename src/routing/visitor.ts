import type { Headers } from '../formats/headers.js';
import type { Json } from '../formats/json.js';
import type { Cancellation } from '../upstream/cancellation.js';
import type { Answer, Call } from '../upstream/exchange.js';
import type { Upstream } from '../upstream/upstream.js';

/** Where a browser finds the site. Paths have no last slash, so the root is `''`. */
export interface Entrance {
  readonly protocol: string;
  readonly host: string;
  /** What a proxy before us has cut off the path. */
  readonly ingress: string;
  /** That, and then where the host application has put the plugin. */
  readonly prefix: string;
}

/** A visitor's session, as far as pages and their calls may know it. */
export interface Identity {
  /** `$user`. */
  readonly user: Json;
  /** `undefined` unless that upstream is to get the token. */
  tokenHeaderFor(upstream: Upstream): Headers | undefined;
  /** As `Upstream.send`, but it adds the token to the call's headers where that belongs, and hides it in the answer. */
  send(upstream: Upstream, call: Call): Promise<Answer>;
  /** For what was fetched with `tokenHeaderFor`: the same bytes, less the tokens. */
  masked(bytes: Buffer): Buffer;
  /** For just before the reply's head is sent, after which no new token could reach the browser. */
  settle(): Promise<unknown> | undefined;
}

/** Whom an API is called for. */
export interface Visitor {
  readonly requestId: string;
  readonly headers: Headers;
  /** The `Cookie` header, less Viewgate's own cookies. */
  readonly cookies: string | undefined;
  /** Addresses from the visitor's to that of our own peer. */
  readonly addresses: string;
  readonly entrance: Entrance;
  /** Our peer is a proxy under `server.trustProxy`. */
  readonly isProxied: boolean;
  readonly cancellation: Cancellation;
  /** While the visitor is signed in. */
  identity: Identity | undefined;
}

/** Every call on a visitor's behalf goes through here. */
export function sendFor({ identity }: Visitor, upstream: Upstream, call: Call): Promise<Answer> {
  return identity ? identity.send(upstream, call) : upstream.send(call);
}
