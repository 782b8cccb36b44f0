import { expect, test } from 'vitest';
import { formBehind } from '../support/described.js';
import { submit } from '../support/forms.js';
import { elements, linksIn, texts } from '../support/generated.js';
import { BLOG_OPENAPI, startJsonServer } from '../support/real-servers.js';
import { startViewgate } from '../support/servers.js';

test('json-server with no document has readable lists that page', async () => {
  const site = await startViewgate(await startJsonServer());
  const { text } = await site.get('/posts?_page=2&_limit=10');
  expect(texts(text, 'td')).toContain('Sowing apples');
  expect(text).toContain('11–20 of 25');
  expect(linksIn(text).Next).toBe('/posts?_page=3&_limit=10');
});

test('with a document in a local file, a post is made, changed and deleted', async () => {
  const api = await startJsonServer();
  const site = await startViewgate({ upstreams: { api: { url: api.url, openapi: BLOG_OPENAPI } } });
  const send = async (path, label, changes) => {
    const form = formBehind((await site.get(path)).text, label);
    return (await submit(site, form.replaceAll(' required', ''), changes?.(form))).headers.location;
  };
  expect(linksIn((await site.get('/posts/2')).text)['Pavel Novak']).toBe('/users/2');
  const written = (form) => ({ title: 'Digging', body: 'Deep.', [elements(form, 'select')[0].name]: '4' });
  expect(await send('/posts', 'New', written)).toBe('/posts/26');
  const made = await api.read('/posts/26');
  expect(made).toMatchObject({ title: 'Digging', userId: 4 });
  await send('/posts/26', 'Edit', () => ({ title: 'Raking' }));
  expect(await api.read('/posts/26')).toEqual({ ...made, title: 'Raking' });
  expect(await send('/posts/26', 'Delete')).toBe('/posts');
  expect((await site.get('/posts/26')).status).toBe(404);
});
