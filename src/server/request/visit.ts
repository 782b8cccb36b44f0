import type { FastifyReply, FastifyRequest } from 'fastify';
import { type Headers, joined, listed } from '../../formats/headers.js';
import { currentUrlOf, type Htmx, readHtmx } from '../../htmx/request.js';
import type { Site } from '../../page/site.js';
import type { Watcher } from '../../page/watcher.js';
import type { Visitor } from '../../routing/visitor.js';
import { Cancellation } from '../../upstream/cancellation.js';
import { localeOf, type Wishes, wishesOf } from './negotiation.js';
import { ingressOf, type PrefixSplitter } from './prefix.js';

const REQUEST_ID = /^[\w.:=+/-]{1,128}$/;
const ABSOLUTE_FORM = /^https?:\/\/[^/?]*\/?/i;

/** What it takes to read a request. */
export interface Reception {
  readonly site: Site;
  readonly watcher: Watcher | undefined;
  readonly trustsPeer: (address: string) => boolean;
  readonly splitPrefix: PrefixSplitter;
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
  };
}

function readVisitor({ trustsPeer }: Reception, request: FastifyRequest, prefix: string): Visitor {
  const headers: Headers = request.headers;
  const { socket } = request.raw;
  const peer = socket.remoteAddress ?? 'unknown';
  const isProxied = trustsPeer(peer);
  const said = (name: string): string | undefined => (isProxied ? listed(headers[name]).at(0) : undefined);
  const earlier = isProxied ? joined(headers['x-forwarded-for']) : '';
  const ingress = isProxied ? ingressOf(headers['x-forwarded-prefix']) : '';
  const requestId = said('x-request-id');
  return {
    requestId: requestId !== undefined && REQUEST_ID.test(requestId) ? requestId : request.id,
    headers,
    addresses: earlier === '' ? peer : `${earlier}, ${peer}`,
    entrance: {
      protocol: said('x-forwarded-proto') ?? ('encrypted' in socket ? 'https' : 'http'),
      host: said('x-forwarded-host') ?? joined(headers.host ?? headers[':authority']),
      ingress,
      prefix: ingress + prefix,
    },
    isProxied,
    cancellation: new Cancellation(),
  };
}

/** The page of this site that the request came from: its path, prefix included, and query. */
export function refererOf({ visitor }: Visit): string | undefined {
  const { headers, entrance } = visitor;
  const url = URL.parse(joined(currentUrlOf(headers) ?? headers.referer));
  // Behind a proxy that rewrites Host, the browser's own word is the only sign.
  const isOurs = url?.host === entrance.host.toLowerCase() || headers['sec-fetch-site'] === 'same-origin';
  return url && isOurs && /^\/(?!\/)/.test(url.pathname) ? url.pathname + url.search : undefined;
}
