import { describe, expect, it } from 'vitest';
import { startApplication } from '../support/applications.js';

const start = (routes, upstream) => startApplication({}, [routes].flat(), { upstream });
const UNLIKE = { path: '/like/:id', api: 'DELETE /api/likes/{id}' };
const LIKE = { path: '/like/:slug', api: 'POST /api/likes/{slug}' };

describe('routes', () => {
  it.each([
    [{ path: '/p/:id', api: '/api/a/{id}?n={{ 1 }}' }, 'api: is a Nunjucks template'],
    [{ path: '/p/:id', api: '/api/a/{{ id }}{?n}' }, 'api: is a Nunjucks template'],
    [{ path: '/p/:id', api: '/api/a/:id' }, 'api: has :id, which in an address is written {id}'],
    [{ path: '/p/:id', api: false, redirect: '/a/:id/b' }, 'redirect: has :id'],
    [{ path: '/editor', methods: ['POST'], body: '', redirect: '/' }, 'body: is for a write'],
    [[UNLIKE, LIKE], 'routes.1.api: is never called'],
  ])('do not start as %j', async (routes, message) => {
    await expect(start(routes)).rejects.toThrow(message);
  });

  it.each([
    [{ path: '/p/:id', api: '/api/a/{id}:cancel/:all' }],
    [{ path: '/p/:id', api: '/api/a?where={"id":{{ id }} }' }],
    [{ path: '/*', body: '' }],
    [{ path: '/:service/a', body: '' }],
    [{ path: '/a', body: '' }, { mount: '/' }],
    [[LIKE, UNLIKE]],
    [[{ ...UNLIKE, methods: ['DELETE'] }, LIKE]],
  ])('start as %j', async (routes, upstream) => {
    await expect(start(routes, upstream)).resolves.toBeDefined();
  });
});
