import type { FastifyReply, FastifyRequest } from 'fastify';
import type { TemplateRequest } from '../../engine/types.js';
import { type Headers, joined, listed } from '../../formats/headers.js';
import { onThisSite, pathOf } from '../../formats/url.js';
import { currentUrlOf, type Htmx, readHtmx } from '../../htmx/request.js';
import type { Visitor } from '../../routing/visitor.js';
import { Cancellation } from '../../upstream/cancellation.js';
import type { Gateway } from '../gateway.js';
import { localeOf, type Wishes, wishesOf } from './negotiation.js';

const REQUEST_ID = /^[\w.:=+/-]{1,128}$/;
const ABSOLUTE_FORM = /^https?:\/\/[^/?]*\/?/i;
const NO_QUERY: TemplateRequest['query'] = Object.freeze({});

/** One request from a browser, read once. */
export interface Visit {
  readonly gateway: Gateway;
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  readonly visitor: Visitor;
  /** Path and query as they were sent, without the plugin's prefix. */
  readonly url: string;
  readonly wishes: Wishes;
  readonly htmx: Htmx;
  readonly locale: string;
  readonly started: number;
  /** The name of the upstream that it went to, once that is known. */
  upstream: string;
}

export function readVisit(gateway: Gateway, request: FastifyRequest, reply: FastifyReply): Visit {
  const { headers } = request;
  const { mounts, config } = gateway.site;
  const whole = request.url.startsWith('/') ? request.url : request.url.replace(ABSOLUTE_FORM, '/');
  const rest = whole.slice(mounts.prefix.length);
  return {
    gateway,
    request,
    reply,
    visitor: readVisitor(gateway, request),
    url: rest.startsWith('/') ? rest : `/${rest}`,
    wishes: wishesOf(headers.accept ?? ''),
    htmx: readHtmx(headers),
    locale: localeOf(headers['accept-language'] ?? '') || config.server.locale,
    started: performance.now(),
    upstream: '',
  };
}

function readVisitor({ trustsPeer, site }: Gateway, request: FastifyRequest): Visitor {
  const headers: Headers = request.headers;
  const { socket } = request.raw;
  const peer = socket.remoteAddress ?? 'unknown';
  const isProxied = trustsPeer(peer);
  const said = (name: string): string | undefined => (isProxied ? listed(headers[name]).at(0) : undefined);
  const earlier = isProxied ? joined(headers['x-forwarded-for']) : '';
  const requestId = said('x-request-id');
  return {
    requestId: requestId !== undefined && REQUEST_ID.test(requestId) ? requestId : request.id,
    headers,
    addresses: earlier === '' ? peer : `${earlier}, ${peer}`,
    protocol: said('x-forwarded-proto') ?? ('encrypted' in socket ? 'https' : 'http'),
    host: said('x-forwarded-host') ?? joined(headers.host ?? headers[':authority']),
    isProxied,
    prefix: site.mounts.prefix,
    cancellation: new Cancellation(),
  };
}

/** `$request` for the page at `url`, which has none of our own query parameters. */
export function templateRequest({ visitor, locale }: Visit, url: string): TemplateRequest {
  const path = pathOf(url);
  return {
    path: onThisSite(visitor.prefix + path),
    query: path === url ? NO_QUERY : parseQuery(url.slice(path.length)),
    locale,
  };
}

function parseQuery(search: string): TemplateRequest['query'] {
  const values = new Map<string, string[]>();
  for (const [name, value] of new URLSearchParams(search)) {
    if (!values.get(name)?.push(value)) values.set(name, [value]);
  }
  return Object.fromEntries([...values].map(([name, all]) => [name, all.length > 1 ? all : (all[0] ?? '')]));
}

/** The page of this site that the request came from: its path, prefix included, and query. */
export function refererOf({ visitor }: Visit): string | undefined {
  const { headers, host } = visitor;
  const url = URL.parse(joined(currentUrlOf(headers) ?? headers.referer));
  // Behind a proxy that rewrites Host, the browser's own word is the only sign.
  const isOurs = url?.host === host.toLowerCase() || headers['sec-fetch-site'] === 'same-origin';
  return url && isOurs && /^\/(?!\/)/.test(url.pathname) ? url.pathname + url.search : undefined;
}
