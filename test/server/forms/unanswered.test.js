import { describe, expect, it } from 'vitest';
import { startApplication } from '../../support/applications.js';

const HTML = { accept: 'text/html' };
const TYPED = { text: 'An hour of <work>', password: 'not-to-be-shown' };
const routes = [
  { path: '/new', template: 'form' },
  { path: '/edit', api: '/api/post', template: 'form' },
  { api: 'POST /api/post', body: '', routes: [{ path: '/new' }, { path: '/edit' }] },
];
const form = `<h1>Write</h1><form method="post"><textarea name="text"></textarea><input type="password" name="password"></form>`;
const start = (write) =>
  startApplication({ 'POST /post': write }, routes, { templates: { form }, upstream: { timeoutMs: 200 } });

describe("a route's write that gets no answer", () => {
  it.each([
    ['/new', true],
    ['/edit', false],
  ])('brings back the form of %s as it was typed, while the API is down', async (path, isInItsPage) => {
    const { site, api } = await start({});
    await api.close();
    const { status, text, headers } = await site.post(path, TYPED, HTML);
    expect([status, headers['cache-control']]).toEqual([502, 'no-store']);
    expect(text).toContain('nothing was saved');
    expect(text).toContain('An hour of &lt;work&gt;');
    expect(text).not.toContain(TYPED.password);
    expect(text.includes('<h1>Write</h1>')).toBe(isInItsPage);
    expect(site.logs.filter(({ slot }) => slot === '(root)')).toMatchObject([{ cause: 'fetch' }]);
  });

  it.each([
    [() => {}, 504],
    [(request) => request.socket.destroy(), 502],
  ])('says that it may have been made, if it reached the API', async (write, expected) => {
    const { site, calls } = await start(write);
    const { status, text } = await site.post('/new', TYPED, HTML);
    expect([status, calls()]).toEqual([expected, ['POST /post']]);
    expect(text).toMatch(/Check whether this was saved.*An hour of/s);
  });

  it('is not a form whose route only reads, where nothing is to be saved', async () => {
    const search = { path: '/search', methods: ['POST'], api: 'GET /api/posts', template: 'form' };
    const { site, api } = await startApplication({}, [search], { templates: { form } });
    await api.close();
    const { status, text } = await site.post('/search', TYPED, HTML);
    expect([status, text.includes('saved')]).toEqual([502, false]);
  });

  it('gives a long text room in a plain form', async () => {
    const { site, api } = await start({});
    await api.close();
    const { text } = await site.post('/edit', { title: 'Short', text: 'long '.repeat(30) }, HTML);
    expect(text).toMatch(/<input type="text"[^>]*value="Short".*<textarea[^>]*>\nlong long/s);
  });

  it('is still a problem document for a client that wants JSON', async () => {
    const { site, api } = await start({});
    await api.close();
    const { text } = await site.post('/new', TYPED, { accept: 'application/json' });
    expect(JSON.parse(text)).toMatchObject({ status: 502 });
  });
});
