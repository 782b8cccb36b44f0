import { endToEnd, type Headers, joined, listed } from '../formats/headers.js';
import { isHtmxHeader } from '../htmx/request.js';
import { memoize } from '../memoize.js';
import type { Cancellation } from '../upstream/cancellation.js';
import type { Upstream } from '../upstream/upstream.js';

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

const PAGE_ACCEPT =
  'application/vnd.hyper-item+json, application/vnd.siren+json, application/prs.hal-forms+json, ' +
  'application/hal+json, application/json;q=0.9, application/xml;q=0.5, */*;q=0.1';

// Some servers read `_` as `-`, so both spellings count.
const FORWARDING =
  /^(?:forwarded|x.forwarded.*|x.real.ip|x.client.ip|true.client.ip|cf.connecting.ip|x.request.id|x.(?:original|rewrite).ur[il])$/;
// These would have the API answer another method or path than the one that was checked.
const OVERRIDE = /^x.(?:http.method(?:.override)?|method.override|(?:original|rewrite).ur[il])$/;
const ABOUT_THE_PAGE = /^(?:content-|if-|range$|idempotency-key$|accept-profile$)/;
const IMPERSONAL = new Set(['accept-language', 'user-agent', 'traceparent', 'tracestate']);

/** The codings that both we and the browser can read, since the answer may be passed on as it is. */
const sharedCodings = memoize((header) => {
  const accepted = listed(header.toLowerCase()).filter((coding) => !/;\s*q=0(?:\.0*)?$/.test(coding));
  const codings = ['gzip', 'deflate', 'br'].filter((name) => accepted.some((each) => each.startsWith(name)));
  return codings.join(', ') || 'identity';
});

/** The headers for the browser's own request. */
export function proxyHeaders(visitor: Visitor, upstream: Upstream, keep = (_name: string) => true): Headers {
  const headers = endToEnd(
    visitor.headers,
    (name) =>
      name !== 'host' &&
      !name.startsWith(':') &&
      (visitor.isProxied || !FORWARDING.test(name)) &&
      !(upstream.isGuarded && (name === 'range' || OVERRIDE.test(name))) &&
      !(name.includes('_') && Object.hasOwn(upstream.ownHeaders, name.replaceAll('_', '-'))) &&
      keep(name),
  );
  headers['x-request-id'] = visitor.requestId;
  headers['x-forwarded-for'] = visitor.addresses;
  headers['x-forwarded-proto'] = visitor.protocol;
  headers['x-forwarded-host'] = visitor.host;
  if (visitor.prefix || upstream.mount) headers['x-forwarded-prefix'] = visitor.prefix + upstream.mount;
  return Object.assign(headers, upstream.ownHeaders);
}

/** Changes `headers` to ask for data that Viewgate can render. */
export function askForData(headers: Headers, upstream: Upstream, platform: string): Headers {
  headers.accept = upstream.config.accept ?? upstream.ownHeaders.accept ?? PAGE_ACCEPT;
  headers['accept-encoding'] = sharedCodings(joined(headers['accept-encoding']));
  headers['vdp-platform'] = platform;
  return headers;
}

/** The headers for a further GET on a page's behalf. Without `withCredentials`, nothing that could be one. */
export function sourceHeaders(visitor: Visitor, upstream: Upstream, withCredentials: boolean): Headers {
  return proxyHeaders(visitor, upstream, (name) =>
    withCredentials ? !ABOUT_THE_PAGE.test(name) && !isHtmxHeader(name) : IMPERSONAL.has(name),
  );
}
