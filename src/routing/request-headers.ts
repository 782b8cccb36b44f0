import { endToEnd, type Headers, joined, listed } from '../formats/headers.js';
import { isHtmxHeader } from '../htmx/request.js';
import { memoize } from '../memoize.js';
import type { Upstream } from '../upstream/upstream.js';
import { isImpersonal, mayForward } from './access.js';
import { cookiesFor } from './cookie-owners.js';
import type { Visitor } from './visitor.js';

const PAGE_ACCEPT =
  'application/vnd.hyper-item+json, application/vnd.siren+json, application/prs.hal-forms+json, ' +
  'application/hal+json, application/json;q=0.9, application/xml;q=0.5, */*;q=0.1';
// Some servers ignore `q`, and a site's own templates are written for what its API gives without these.
const GENERATED_ACCEPT = PAGE_ACCEPT.replace(
  '*/*',
  'application/vnd.api+json;q=0.2, application/ld+json;q=0.2, */*',
);

const ABOUT_THE_PAGE = /^(?:content-|if-|range$|idempotency-key$|accept-profile$)/;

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
    (name) => name !== 'host' && !name.startsWith(':') && mayForward(name, visitor, upstream) && keep(name),
  );
  headers['x-request-id'] = visitor.requestId;
  headers['x-forwarded-for'] = visitor.addresses;
  const { protocol, host, prefix } = visitor.entrance;
  headers['x-forwarded-proto'] = protocol;
  headers['x-forwarded-host'] = host;
  if (prefix || upstream.mount) headers['x-forwarded-prefix'] = prefix + upstream.mount;
  if (headers.cookie !== undefined) headers.cookie = visitor.cookies && cookiesFor(upstream, visitor.cookies);
  return Object.assign(headers, upstream.ownHeaders);
}

/** Changes `headers` to ask for data that Viewgate can render. */
export function askForData(
  headers: Headers,
  upstream: Upstream,
  platform: string,
  isToGenerate = false,
): Headers {
  headers.accept =
    upstream.config.accept ?? upstream.ownHeaders.accept ?? (isToGenerate ? GENERATED_ACCEPT : PAGE_ACCEPT);
  headers['accept-encoding'] = sharedCodings(joined(headers['accept-encoding']));
  headers['vdp-platform'] = platform;
  return headers;
}

/** The headers for a further GET on a page's behalf. Without `withCredentials`, nothing that could be one. */
export function sourceHeaders(visitor: Visitor, upstream: Upstream, withCredentials: boolean): Headers {
  return proxyHeaders(visitor, upstream, (name) =>
    withCredentials ? !ABOUT_THE_PAGE.test(name) && !isHtmxHeader(name) : isImpersonal(name),
  );
}
