import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { loadConfig } from '../src/config/load.js';
import { configSchema } from '../src/config/schema.js';
import { freePort, run } from './support/processes.js';
import { closeAfterTest, folderWith, json, send, startApi, startViewgate } from './support/servers.js';
import { SECRET, visitorOf } from './support/sign-in.js';

const read = (name) => readFileSync(new URL(`../docs/${name}`, import.meta.url), 'utf8');

/** A guide's titled examples. One that repeats a title goes on the end of that file. */
function examplesOf(guide) {
  const files = {};
  for (const [, name, text] of read(`guides/${guide}`).matchAll(/```\w+ title="(.+)"\n([^]*?)```/g)) {
    files[name] = (files[name] ?? '') + text;
  }
  return files;
}

/** The site that those make. */
function startExample(guide, environment) {
  const { folder } = folderWith(examplesOf(guide));
  return startViewgate(loadConfig({ config: `${folder}/viewgate.yaml` }, environment).config);
}

it('the pages of guides/generated-pages.md are as it says', async () => {
  const book = { title: 'Ferns', purchasePrice: 4711, cover: 'https://img.test/ferns.png' };
  const user = { label: 'Ada', type: 'user', properties: [{ name: 'logins', value: 3 }] };
  const api = await startApi({
    '/books/1': book,
    '/users/1': json(user, { 'content-type': 'application/vnd.hyper-item+json' }),
  });
  const site = await startExample('generated-pages.md', { API: api.url });

  const { text } = await site.get('/books/1');
  expect(text).toMatch(/Cover.*<img[^>]*ferns\.png.*Title.*Ferns/s);
  expect(text).not.toContain('4711');
  expect(JSON.parse((await site.get('/books/1', { accept: 'application/json' })).text)).toEqual(book);
  expect((await site.get('/users/1')).text).toMatch(/<h2>Ada.*Signed in 3 times/s);
});

it('the site that guides/own-site.md builds works as it says', async () => {
  const api = await startApi({
    '/tags': ['ferns', 'moss'],
    '/articles': { articles: [{ slug: 'hi', title: 'Hi' }], articlesCount: 31 },
    '/articles/hi': { article: { title: 'Hi', body: '*Green*' } },
    '/articles/hi/comments': [{ text: 'Lush' }],
  });
  const site = await startExample('own-site.md', { API: api.url });

  expect((await site.get('/article/hi')).text).toMatch(/<title>Hi<.*ferns.*moss.*<em>Green<.*Lush/s);
  expect((await site.get('/article/no')).text).toMatch(/ferns.*moss.*Nothing here/s);
  expect((await site.get('/posts/hi')).headers.location).toBe('/article/hi');
  expect((await site.get('/?page=3')).text).toMatch(/ferns.*href="\/article\/hi">Hi.*"\/\?page=4">Older/s);
  expect(api.to('/articles')[0].url).toBe('/articles?limit=10&offset=20');
});

it('the forms of guides/forms.md create, edit and delete', async () => {
  const article = { slug: 'hi', title: 'Hi', body: 'Green', tagList: ['a', 'b'] };
  const api = await startApi({ 'POST /articles': { article }, '/articles/hi': { article } });
  const site = await startExample('forms.md', { API: api.url });
  const typed = { title: 'Hi', 'tags:list': 'a, b', admin: '1' };

  expect((await site.get('/editor')).text).toMatch(/action="\/editor".*Publish/s);
  expect((await site.post('/editor', typed)).headers.location).toBe('/article/hi');
  expect(JSON.parse(api.to('/articles')[0].body)).toEqual({ article: { title: 'Hi', tagList: ['a', 'b'] } });

  expect((await site.get('/editor/hi')).text).toMatch(/action="\/editor\/hi".*"Hi".*Green.*"a, b"/s);
  expect((await site.post('/editor/hi', typed)).headers.location).toBe('/article/hi');
  expect((await site.post('/editor/hi/delete', {})).headers.location).toBe('/');
  expect(api.to('/articles/hi').map(({ method }) => method)).toEqual(['GET', 'PUT', 'DELETE']);

  api.routes['POST /articles'] = json({ errors: { title: ['is taken'] } }, {}, 422);
  const refused = await site.post('/editor', typed, { referer: `${site.url}/editor` });
  expect(refused.text).toMatch(/aria-invalid.*vg-wrong[^<]*is taken.*"a, b".*Publish/s);
});

it('the page that guides/several-apis.md builds works as it says', async () => {
  const catalogue = await startApi({
    '/products/7': { name: 'Fern', sku: 'F-1' },
    '/products/7/related': [{ name: 'Palm' }],
  });
  const [stock, reviews] = [
    await startApi({ '/F-1': { count: 3 } }),
    await startApi({ '/7': [{ text: 'Lush' }] }),
  ];
  const environment = { CATALOGUE: catalogue.url, STOCK: stock.url, REVIEWS: reviews.url };
  const site = await startExample('several-apis.md', environment);

  await expect
    .poll(async () => (await site.get('/products/7')).text)
    .toMatch(/<h1>Fern.*Lush.*Finding related.*3 in stock/s);
  expect((await site.fragment('/products/7?_slot=related')).text).toContain('Palm');
  reviews.routes['/7'] = json({}, {}, 500);
  expect((await site.get('/products/7')).text).toContain('No reviews just now.');
});

it('the slots of guides/htmx.md update as it says', async () => {
  const api = await startApi({ '/queue': [{ id: 7 }], '/shipped': { count: 0 }, 'POST /orders/7/ship': {} });
  const site = await startExample('htmx.md', { API: api.url });
  const htmx = { 'hx-request': 'true', 'hx-target': 'queue' };

  expect((await site.get('/desk')).text).toMatch(/htmx.*Order desk.*Ship 7/s);
  const { text } = await site.get('/desk', htmx);
  const [, action] = /^\s*<button hx-post="(.+?)".*<\/button>\s*$/.exec(text);

  Object.assign(api.routes, { '/queue': [{ id: 8 }], '/shipped': { count: 1 } });
  const shipped = await site.post(action, {}, htmx);
  expect(api.to('/orders/7/ship')).toHaveLength(1);
  expect(shipped.text).toMatch(/^\s*<button.*Ship 8.*id="shipped" hx-swap-oob.*1 shipped/s);

  api.routes['POST /orders/7/flag'] = { order: { id: 7, flags: 2 } };
  const flag = (headers) => site.post('/orders/7/flag', {}, { referer: `${site.url}/desk`, ...headers });
  expect((await flag(htmx)).text).toMatch(/^\s*<form.*hx-post="\/orders\/7\/flag".*Flag \(2\)/s);
  expect((await flag()).headers.location).toBe('/desk');
});

it('the API of guides/api-views.md chooses its view', async () => {
  const replies = examplesOf('api-views.md');
  const api = await startApi({ ...replies, 'GET /orders/7': JSON.parse(replies['GET /orders/7']) });
  const site = await startViewgate(api);

  expect((await site.get('/orders/7')).text).toMatch(/<h1>Order 7.*<ul><li>Fern/s);
});

it('the application of guides/fastify.md serves pages under its prefix', async () => {
  const [api, port] = [await startApi({ '/v1/orders/7': { name: 'Fern' } }), await freePort()];
  const { 'app.mjs': written } = examplesOf('fastify.md');
  const code = written.replace('3000', port).replace('https://api.example.com', api.url);
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  const app = run(process.execPath, ['--input-type=module', '--eval', code], { cwd });
  closeAfterTest(() => app.stop());
  const [, url] = await app.says(/listening at (http:[^"]+)/);

  expect((await send(url, '/shop/orders/7')).text).toMatch(/<!doctype html>.*Fern/s);
});

it('the site that guides/sign-in.md builds works as it says', async () => {
  const api = await startApi({
    'POST /users/login': { user: { name: 'Ada', token: 'for-ada' } },
    '/orders': { orders: [{ title: 'A fern' }] },
  });
  const visitor = visitorOf(await startExample('sign-in.md', { API: api.url, SESSION_SECRET: SECRET }));

  expect((await visitor.get('/orders')).headers.location).toBe('/login');
  expect((await visitor.post('/login', { email: 'a@b.test', password: 'c' })).headers.location).toBe(
    '/orders',
  );
  expect((await visitor.get('/orders')).text).toMatch(/action="\/logout".*Orders of Ada.*A fern/s);
  expect(api.to('/orders')[0].headers.authorization).toBe('Bearer for-ada');
  expect((await visitor.post('/logout')).headers.location).toBe('/login');
});

it('docs/configuration.md names every key', () => {
  const keysOf = (value) =>
    value?.constructor === Object
      ? Object.entries(value).flatMap(([key, inner]) => [key, ...keysOf(inner)])
      : [];
  const { upstreams, ...sections } = configSchema.parse({
    upstreams: { a: { url: 'http://a.test' } },
    session: { oidc: { issuer: 'https://id.test', clientId: 'a', clientSecret: 'b' } },
  });
  const manual = read('configuration.md');
  expect(
    [...keysOf(sections), ...keysOf(upstreams.a)].filter(
      (key) => !new RegExp(`[\`.]${key}[\`.]`).test(manual),
    ),
  ).toEqual([]);
});
