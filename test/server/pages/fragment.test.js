import { describe, expect, it } from 'vitest';
import { startApplication, startAsPlugin } from '../../support/applications.js';
import { json, reply, send, startApi } from '../../support/servers.js';

const HTML = { accept: 'text/html' };
const HTMX = { 'hx-request': 'true' };
const templates = {
  post: '<h1>Post</h1>{% slot "likes" %}{% endslot %}',
  likes: '{{ likes or "no" }} likes',
};
const POST = { path: '/post/:id', api: '/api/posts/{id}', template: 'post' };
const LIKE = { path: '/post/:id/like', api: 'POST /api/posts/{id}/like', fragment: 'likes' };
const PASSED_ON = { path: '/api/posts/:id/like', methods: ['POST'], fragment: 'likes' };

const start = (routes, { like = { likes: 3 }, ...options } = {}) =>
  startApplication({ '/posts/7': { likes: 2 }, '/posts/7/like': like }, routes, { templates, ...options });

describe("a route's fragment", () => {
  describe.each([
    ['all', LIKE, '/post/7/like'],
    ['routes', LIKE, '/post/7/like'],
    ['all', PASSED_ON, '/api/posts/7/like'],
    ['routes', PASSED_ON, '/api/posts/7/like'],
  ])('under expose: %s, with %j', (expose, route, path) => {
    it.each([
      [{ likes: 3 }, '3 likes'],
      [reply('', {}, 204), 'no likes'],
    ])("is what htmx gets, while a browser goes back to the form's page", async (like, text) => {
      const { site, calls } = await start([POST, route], { like, upstream: { expose } });
      expect(await site.post(path, {}, HTMX)).toMatchObject({ status: 200, text });
      expect(calls()).toEqual(['POST /posts/7/like']);
      for (const headers of [HTML, { ...HTMX, 'hx-boosted': 'true' }]) {
        const { status, headers: got } = await site.post(
          path,
          {},
          { ...headers, referer: `${site.url}/?a=1` },
        );
        expect([status, got.location]).toEqual([303, '/?a=1']);
      }
    });
  });

  it('takes the place of the redirect, for htmx alone', async () => {
    const { site } = await start([{ ...LIKE, redirect: '/thanks/{id}' }]);
    const swapped = await site.post('/post/7/like', {}, HTMX);
    expect([swapped.text, swapped.headers['hx-redirect']]).toEqual(['3 likes', undefined]);
    expect((await site.post('/post/7/like', {}, HTML)).headers.location).toBe('/thanks/7');
  });

  it('is not for an error', async () => {
    const { site } = await start([POST, LIKE], { like: json({ detail: 'Closed' }, {}, 409) });
    const { status, text } = await site.post('/post/7/like', {}, HTMX);
    expect([status, text.includes('Closed'), text.includes('likes')]).toEqual([409, true, false]);
  });

  it('leaves the page and its slots as they are, also when they are reused', async () => {
    const { site } = await start([{ ...POST, template: undefined, view: 'post.json', fragment: 'short' }], {
      views: { post: { template: 'post', slots: { likes: { template: 'likes' } } } },
      templates: { ...templates, short: 'short' },
    });
    for (let turn = 0; turn < 5; turn++) {
      expect((await site.fragment('/post/7')).text).toBe('short');
      expect((await site.fragment('/post/7?_slot=likes')).text).toBe('2 likes');
      expect((await site.fragment('/post/7?_slot=*')).text).toBe('<h1>Post</h1>2 likes');
      expect((await site.get('/post/7', HTML)).text).toMatch(/^<!doctype.*<h1>Post<\/h1>2 likes/s);
    }
  });

  it('is drawn with the new $user after signing in and out', async () => {
    const { site } = await startApplication(
      { '/login': { token: 'a-token-of-some-length', user: { name: 'Ada' } } },
      [
        {
          fragment: 'who',
          redirect: '/',
          routes: [
            { path: '/login', api: 'POST /api/login', signIn: { token: '/token', user: '/user' } },
            { path: '/logout', signOut: true },
          ],
        },
      ],
      { session: { secret: 'x'.repeat(32) }, templates: { who: '{{ $user.name or "guest" }}' } },
    );
    const { text, headers } = await site.post('/login', {}, HTMX);
    const cookie = headers['set-cookie'][0].split(';')[0];
    expect([text, (await site.post('/logout', {}, { ...HTMX, cookie })).text]).toEqual(['Ada', 'guest']);
  });
});

describe('a write with nothing to show, from a browser that sends no Referer', () => {
  it.each([
    [[POST, LIKE], '/post/7'],
    [[POST, { ...LIKE, api: 'DELETE /api/posts/{id}/like' }], '/post/7'],
    [[LIKE], '/'],
  ])('leads to the nearest page above it: %j', async (routes, location) => {
    const { site } = await start(routes);
    expect((await site.post('/post/7/like', {}, HTML)).headers.location).toBe(location);
  });

  it.each([
    [[POST, { path: '/post/:id', api: 'DELETE /api/posts/{id}' }], '/post/7', '/'],
    [[{ path: '/api/posts', api: 'POST /api/posts' }], '/api/posts', '/api/posts'],
    [[{ ...PASSED_ON, methods: undefined }], '/api/posts/7/like', '/api/posts/7'],
    [[PASSED_ON], '/api/posts/7/like', '/api/posts/7'],
    [[PASSED_ON, { path: '/', template: 'post' }], '/api/posts/7/like', '/'],
  ])('passes over what is no page: %j', async (routes, path, location) => {
    const { site } = await startApplication({ '*': reply('', {}, 204) }, routes, { templates });
    expect((await site.post(path, {}, HTML)).headers.location).toBe(location);
  });

  it("stays under a plugin's prefix", async () => {
    const api = await startApi({ '*': {} });
    const url = await startAsPlugin(
      { prefix: '/blog', upstreams: { api: { url: api.url, mount: '/api' } }, routes: [POST, LIKE] },
      {},
    );
    const headers = { ...HTML, 'content-type': 'application/x-www-form-urlencoded' };
    const answer = await send(url, '/blog/post/7/like', { method: 'POST', headers, body: '' });
    expect(answer.headers.location).toBe('/blog/post/7');
  });
});
