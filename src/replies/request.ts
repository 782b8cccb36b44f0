import { type Headers, joined } from '../formats/headers.js';
import { memoize } from '../memoize.js';
import type { Call } from '../upstream/exchange.js';
import type { Upstream } from '../upstream/upstream.js';

// With these the API answers for a part, another state, or another resource than the URL names.
const CHANGES_THE_QUESTION =
  /^(?:range|if-.*|x.(?:http.)?method(?:.override)?|x.(?:original|rewrite).ur[il])$/;
// API keys, and what a proxy that signs people in adds.
const MAY_IDENTIFY =
  /^(?!sec-|user-agent$).*(?:auth|token|key|session|secret|signature|passw|credential|login|user|consumer|email|jwt|oidc|identity|principal|cert|ssl.client)/;
// APIs act on these without naming them in `Vary`, so one visitor could choose what all the others get.
const ALWAYS_IN_KEY =
  /^(?:accept(?:-profile)?|prefer|forwarded|x.forwarded(?!.for$).*|x.(?:original.)?host|x.(?:url.)?scheme|x.script.name|x.requested.with|x.fields|(?!sec-).*version)$/;
const PEER = /\b(?:for|by)=(?:"[^"]*"|[^;,]*)/gi;
const NONE: readonly string[] = [];

const roleOf = memoize((name) => {
  if (CHANGES_THE_QUESTION.test(name)) return 'uncached';
  if (name === 'cookie' || name === 'authorization') return 'credential';
  return MAY_IDENTIFY.test(name) ? 'identifier' : ALWAYS_IN_KEY.test(name) ? 'key' : 'other';
});

/** Of an upstream's `authorization`, if that names a header. A visitor may send it too. */
const tokenHeaderIn = memoize((written) => /^([\w-]+): /.exec(written)?.[1]?.toLowerCase() ?? '');

/** A call, as the cache sees it. */
export interface CacheRequest {
  readonly upstream: Upstream;
  readonly call: Call;
  /** Equal for the calls that only a reply's `Vary` tells apart. */
  readonly key: string;
  /** It has the visitor's cookie, `Authorization` or token. Viewgate's own are the same for everyone. */
  readonly hasCredentials: boolean;
  /** Its other headers that may say who the visitor is. */
  readonly identifiers: readonly string[];
}

/** `undefined` for a call that the cache must leave alone. */
export function readRequest(upstream: Upstream, call: Call): CacheRequest | undefined {
  const { headers } = call;
  const { authorization } = upstream.config;
  const tokenHeader = authorization && tokenHeaderIn(authorization);
  let key = keyPart(upstream.name) + keyPart(call.path);
  let hasCredentials = call.token !== undefined;
  let identifiers = NONE;
  for (const name in headers) {
    const value = headers[name];
    if (value === undefined || value === upstream.ownHeaders[name]) continue;
    const role = name === tokenHeader ? 'credential' : roleOf(name);
    if (role === 'uncached') return undefined;
    if (role === 'credential') hasCredentials = true;
    else if (role === 'identifier') identifiers = [...identifiers, name];
    else if (role === 'key')
      key += name + keyPart(name === 'forwarded' ? joined(value).replace(PEER, '') : joined(value));
  }
  return { upstream, call, key, hasCredentials, identifiers };
}

/** The key among the replies that vary by these names (RFC 9111 section 4.1). */
export function variantKey({ key, call }: CacheRequest, vary: readonly string[]): string {
  return key + valuesOf(call.headers, vary);
}

export function valuesOf(headers: Headers, names: readonly string[]): string {
  let values = '';
  for (const name of names) {
    const value = Object.hasOwn(headers, name) ? headers[name] : undefined;
    values += `\n${name}${value === undefined ? ' absent' : keyPart(joined(value))}`;
  }
  return values;
}

export function askedUrl({ upstream, call }: CacheRequest): string {
  return upstream.origin + call.path;
}

export function isPersonal({ hasCredentials, identifiers }: CacheRequest): boolean {
  return hasCredentials || identifiers.length > 0;
}

function keyPart(text: string): string {
  return ` ${text.length} ${text}`;
}
