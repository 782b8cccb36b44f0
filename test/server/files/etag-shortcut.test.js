import caching from '@fastify/caching';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import viewgate from '../../../src/index.js';
import { json, send, startApi } from '../../support/servers.js';

const startUsers = () =>
  startApi({
    '/me': (request, response) =>
      request.headers.cookie
        ? json({ name: 'Ada' })(request, response)
        : json({}, {}, 401)(request, response),
  });

/** An application with Viewgate in it. `handled` lists the requests that got as far as a handler. */
async function startHost({ before, after } = {}) {
  const api = await startUsers();
  const app = Fastify();
  onTestFinished(() => app.close());
  const handled = [];
  app.addHook('preHandler', async ({ url }) => void handled.push(url));
  await before?.(app);
  await app.register(viewgate, { upstreams: { api: { url: api.url } } });
  await after?.(app);
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const get = (path, headers) => send(url, path, { headers });
  const page = await get('/me', { cookie: 'ada' });
  const assets = [...page.text.matchAll(/(?:href|src)="(\/_viewgate\/[^"]+)"/g)].map(([, path]) => path);
  return { get, page, assets, handled };
}

describe('@fastify/caching', () => {
  it("answers for an asset before its handler, with the asset's own headers", async () => {
    const { get, assets, handled } = await startHost();
    const { headers } = await get(assets[0]);
    handled.length = 0;
    const again = await get(assets[0], { 'if-none-match': headers.etag });
    expect([again.status, handled]).toEqual([304, []]);
    for (const name of ['etag', 'cache-control', 'vary']) expect(again.headers[name]).toBe(headers[name]);
  });

  it("takes no asset's ETag for another's", async () => {
    const { get, assets } = await startHost();
    const [first] = await Promise.all(assets.map((path) => get(path)));
    expect((await get(assets[1], { 'if-none-match': first.headers.etag })).status).toBe(200);
  });

  const withOwnRoute = async (app) => {
    await app.register(caching);
    app.get('/own', (_request, reply) => reply.etag('known', 60_000).send('own'));
  };

  const taggingAll = async (app) => {
    await withOwnRoute(app);
    app.addHook('onRequest', async (_request, reply) => void reply.etag('known'));
  };

  it.each([
    ['alone', {}],
    ['in an application that tags every reply', { before: taggingAll }],
    ["with the application's own before it", { before: withOwnRoute }],
    ["with the application's own after it", { after: withOwnRoute }],
  ])('never answers for a page, %s', async (_name, host) => {
    const { get, page, assets } = await startHost(host);
    const asset = await get(assets[0]);
    await get('/own');
    for (const etag of [page.headers.etag, asset.headers.etag, 'known']) {
      expect((await get('/me', { 'if-none-match': etag })).status).toBe(401);
    }
    expect((await get(assets[0], { 'if-none-match': asset.headers.etag })).status).toBe(304);
    const ownStatus = host.before || host.after ? 304 : 404;
    expect((await get('/own', { 'if-none-match': 'known' })).status).toBe(ownStatus);
  });
});
