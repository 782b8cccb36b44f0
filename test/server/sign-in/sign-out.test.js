import { describe, expect, it } from 'vitest';
import { json } from '../../support/servers.js';
import { startSignedIn } from '../../support/sign-in.js';

describe('a route that signs out', () => {
  it.each([
    ['a page', {}],
    ['a 204', { accept: 'application/json' }],
  ])('lets the API clear its own cookie with %s', async (_what, headers) => {
    const { visitor, api } = await startSignedIn({
      routes: [{ path: '/bye', api: 'POST /api/out', signOut: true, template: 'home' }],
    });
    api.routes['/out'] = json({}, { 'set-cookie': 'theirs=; Max-Age=0; Path=/' });
    visitor.jar.set('theirs', '1');
    await visitor.post('/bye', {}, { headers });
    expect([...visitor.jar.keys()]).toEqual([]);
  });

  it("has the browser drop the session's pages, and no guest's", async () => {
    const { visitor } = await startSignedIn({ routes: [{ path: '/bye', signOut: true }] });
    expect((await visitor.post('/bye')).headers['clear-site-data']).toBe('"cache"');
    expect((await visitor.post('/bye')).headers['clear-site-data']).toBeUndefined();
  });

  it('ends the session though its address cannot be filled', async () => {
    const { visitor, site } = await startSignedIn({
      routes: [{ path: '/bye', api: 'DELETE /api/sessions/{$user.sid}', signOut: true }],
    });
    expect([(await visitor.post('/bye')).status, visitor.jar.size]).toEqual([303, 0]);
    expect(JSON.stringify(site.logs)).toContain('not told of a sign-out');
  });

  it('carries no other method to a guarded upstream', async () => {
    const { visitor, api } = await startSignedIn({
      upstream: { expose: 'routes' },
      routes: [{ path: '/api/out', signOut: true }],
    });
    await visitor.post('/api/out', { '.method': 'DELETE' });
    expect([api.to('/out'), visitor.jar.size]).toEqual([[], 0]);
  });
});
