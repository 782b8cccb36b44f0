// @fastify/caching answers 304 to any ETag in its store, before any handler and whatever the URL or the visitor.
// That is right for an asset and would be a leak for a page.
import { randomUUID } from 'node:crypto';
import caching from '@fastify/caching';
import type { FastifyInstance } from 'fastify';
import type { Headers } from '../../formats/headers.js';
import { codingFor } from '../request/negotiation.js';
import { assetHeaders } from '../response/headers.js';
import { sendBody, setHeaders } from '../response/send.js';
import type { Assets } from './assets.js';

const REMEMBERED_MS = 86_400_000;

/** Gives each asset a route, and a store of its own that knows no ETag but that asset's. */
export function addAssetRoutes(app: FastifyInstance, assets: Assets): void {
  for (const [name, body] of assets.bodies) {
    void app.register(async (scope) => {
      // If the application has the plugin already, the store is not ours to write to.
      const isOurs = !scope.hasReplyDecorator('etag');
      if (isOurs) await scope.register(caching);
      const headersAt = (url: string): Headers => assetHeaders(body.etag, url.endsWith(assets.url(name)));
      // The plugin's 304 is bare, and must have the headers of the 200 (RFC 9110 section 15.4.5).
      scope.addHook('onSend', (request, reply, _payload, done) => {
        if (reply.statusCode === 304) setHeaders(reply, headersAt(request.url));
        done();
      });
      scope.get(`/_viewgate/${name}`, async ({ url, headers }, reply) => {
        if (isOurs) void reply.etag(body.etag, REMEMBERED_MS);
        await sendBody(reply, 200, headersAt(url), body, codingFor(headers['accept-encoding'] ?? ''));
        return reply;
      });
    });
  }
}

/** An application's own @fastify/caching watches our routes too. Here it never looks in the same segment twice. */
export function keepShortcutFromPages(app: FastifyInstance): void {
  app.decorate<string>('cacheSegment', {
    getter: () => randomUUID(),
    // For an asset's own scope.
    setter(value) {
      Object.defineProperty(this, 'cacheSegment', { value });
    },
  });
}
