import type { FastifyReply, FastifyRequest } from 'fastify';
import { type Headers, joined, listed } from '../../formats/headers.js';
import { withoutLastSlash } from '../../formats/url.js';
import { currentUrlOf, type Htmx, readHtmx } from '../../htmx/request.js';
import type { Site } from '../../page/site.js';
import type { Watcher } from '../../page/watcher.js';
import { withoutSessionCookies } from '../../routing/cookie-owners.js';
import type { Entrance, Visitor } from '../../routing/visitor.js';
import { Cancellation } from '../../upstream/cancellation.js';
import { localeOf, type Wishes, wishesOf } from './negotiation.js';
import { withoutNotice } from './notice-cookie.js';
import { ingressOf, type PrefixSplitter } from './prefix.js';

const REQUEST_ID = /^[\w.:=+/-]{1,128}$/;
const ABSOLUTE_FORM = /^https?:\/\/[^/?]*\/?/i;

/** What it takes to read a request. */
export interface Reception {
  readonly site: Site;
  readonly watcher: Watcher | undefined;
  readonly trustsPeer: (address: string) => boolean;
  readonly splitPrefix: PrefixSplitter;
  /** `server.publicUrl`. */
  readonly publicUrl: URL | undefined;
}

/** One request from a browser, read once. */
export interface Visit {
  readonly site: Site;
  readonly watcher: Watcher | undefined;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  readonly visitor: Visitor;
  /** Path and query as they were sent, without the plugin's prefix. */
  readonly url: string;
  /** If not, what stood for a parameter of that prefix is nothing to build URLs on. */
  readonly hasPlainPrefix: boolean;
  readonly wishes: Wishes;
  readonly htmx: Htmx;
  readonly locale: string;
  readonly started: number;
  /** The name of the upstream that it went to, once that is known. */
  upstream: string;
  /** The reply is made for a session, or sets its cookie. */
  isPersonal: boolean;
}

export function readVisit(reception: Reception, request: FastifyRequest, reply: FastifyReply): Visit {
  const { headers } = request;
  const { site, watcher } = reception;
  const whole = request.url.startsWith('/') ? request.url : request.url.replace(ABSOLUTE_FORM, '/');
  const [prefix, url] = reception.splitPrefix(whole);
  return {
    site,
    watcher,
    request,
    reply,
    visitor: readVisitor(reception, request, prefix ?? ''),
    url,
    hasPlainPrefix: prefix !== undefined,
    wishes: wishesOf(headers.accept ?? ''),
    htmx: readHtmx(headers),
    locale: localeOf(headers['accept-language'] ?? '') || site.config.server.locale,
    started: performance.now(),
    upstream: '',
    isPersonal: false,
  };
}

function readVisitor(
  { site, trustsPeer, publicUrl }: Reception,
  request: FastifyRequest,
  prefix: string,
): Visitor {
  const headers: Headers = request.headers;
  const { socket } = request.raw;
  const peer = socket.remoteAddress ?? 'unknown';
  const isProxied = trustsPeer(peer);
  const said = (name: string): string | undefined => (isProxied ? listed(headers[name]).at(0) : undefined);
  const earlier = isProxied ? joined(headers['x-forwarded-for']) : '';
  const ingress = isProxied ? ingressOf(headers['x-forwarded-prefix']) : '';
  const requestId = said('x-request-id');
  const cookie = withoutNotice(request.headers.cookie);
  return {
    requestId: requestId !== undefined && REQUEST_ID.test(requestId) ? requestId : request.id,
    headers,
    cookies: cookie && site.access.hasSessions ? withoutSessionCookies(cookie) : cookie,
    addresses: earlier === '' ? peer : `${earlier}, ${peer}`,
    entrance: publicUrl
      ? entranceAt(publicUrl, prefix)
      : {
          protocol: said('x-forwarded-proto') ?? ('encrypted' in socket ? 'https' : 'http'),
          host: said('x-forwarded-host') ?? joined(headers.host ?? headers[':authority']),
          ingress,
          prefix: ingress + prefix,
        },
    isProxied,
    cancellation: new Cancellation(),
    identity: undefined,
  };
}

/** The URL's path may end in the plugin's prefix, or stop before it. */
function entranceAt({ protocol, host, pathname }: URL, prefix: string): Entrance {
  const path = withoutLastSlash(pathname);
  const ingress = path.endsWith(prefix) ? path.slice(0, path.length - prefix.length) : path;
  return { protocol: protocol.slice(0, -1), host, ingress, prefix: ingress + prefix };
}

/** The page of this site that the request came from: its path, prefix included, and query. */
export function refererOf({ visitor }: Visit): string | undefined {
  const { headers, entrance } = visitor;
  const url = URL.parse(joined(currentUrlOf(headers) ?? headers.referer));
  // Behind a proxy that rewrites Host, the browser's own word is the only sign.
  const isOurs = url?.host === entrance.host.toLowerCase() || headers['sec-fetch-site'] === 'same-origin';
  return url && isOurs && /^\/(?!\/)/.test(url.pathname) ? url.pathname + url.search : undefined;
}
