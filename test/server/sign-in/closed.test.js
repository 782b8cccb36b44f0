// What a guest can reach where `signedIn` closes a route or an upstream.
import { describe, expect, it } from 'vitest';
import { startSignedSite } from '../../support/sign-in.js';

const JSON_ONLY = { headers: { accept: 'application/json' } };

describe('a closed route', () => {
  it("keeps its own context from a guest's error page", async () => {
    const { visitor, api, calls } = await startSignedSite({
      routes: [
        { path: '/staff', api: false, template: 'home', signedIn: true, context: { pay: '/api/pay' } },
      ],
      templates: { 'viewgate/page': '[{{ $context.pay.sum }}]{% slot "content" %}{% endslot %}' },
    });
    api.routes['/pay'] = { sum: 1000 };
    const { status, text } = await visitor.get('/staff', { headers: { 'sec-fetch-dest': 'image' } });
    expect([status, text.slice(0, 2), calls()]).toEqual([401, '[]', []]);
    await visitor.signIn();
    expect((await visitor.get('/staff')).text).toContain('[1000]');
  });

  it('is closed at the path of the login page too', async () => {
    const { visitor, calls } = await startSignedSite({
      session: { loginPath: '/' },
      routes: [{ path: '/', api: 'POST /api/notes', body: '', signedIn: true }],
    });
    expect([(await visitor.post('/', {}, JSON_ONLY)).status, calls()]).toEqual([401, []]);
  });
});

describe('an open route on a closed upstream', () => {
  const start = async () => {
    const started = await startSignedSite({
      upstream: { signedIn: true },
      routes: [
        { path: '/api/books/:id', methods: ['GET', 'POST'], signedIn: false },
        { path: '/:shop/news', signedIn: false },
        { path: '/book/:id', api: '/api/books/{id}', template: 'home', signedIn: false },
        { path: '/shelf/:id', api: false, template: 'shelf', context: { book: '/api/books/{id}' } },
      ],
      templates: { shelf: '[{{ $context.book.title }}]' },
    });
    started.api.routes['*'] = { title: 'Emma' };
    return started;
  };

  it.each([
    ['/api/books/1%2Floans', 401],
    ['/api/books/1?_method=DELETE', 401],
    ['/api/news', 401],
    ['/book/1%2Floans', 404],
    ['/shelf/1%2Floans', 200],
  ])('does not open %s to a guest', async (path, status) => {
    const { visitor, calls } = await start();
    expect([(await visitor.get(path, JSON_ONLY)).status, calls()]).toEqual([status, []]);
    await visitor.signIn();
    expect([(await visitor.get(path, JSON_ONLY)).status, calls().length]).toEqual([200, 2]);
  });

  it('lets a guest name no other method', async () => {
    const { visitor, api, calls } = await start();
    expect((await visitor.post('/api/books/1', { '.method': 'DELETE' })).status).toBe(400);
    await visitor.get('/api/books/1', { headers: { 'x-http-method-override': 'DELETE' } });
    expect([calls(), api.requests[0].headers['x-http-method-override']]).toEqual([
      ['GET /books/1'],
      undefined,
    ]);
    expect((await visitor.get('/shelf/1')).text).toContain('[Emma]');
  });
});
