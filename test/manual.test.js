import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { loadConfig } from '../src/config/load.js';
import { configSchema } from '../src/config/schema.js';
import { json, folderWith, startApi, startViewgate } from './support/servers.js';
import { SECRET, visitorOf } from './support/sign-in.js';

const read = (name) => readFileSync(new URL(`../docs/${name}`, import.meta.url), 'utf8');

/** The site that a page's titled examples make. */
function startExample(page, environment) {
  const files = [...read(page).matchAll(/```\w+ title="(.+)"\n([^]*?)```/g)].map(([, name, text]) => [
    name,
    text,
  ]);
  const { folder } = folderWith(Object.fromEntries(files));
  return startViewgate(loadConfig({ config: `${folder}/viewgate.yaml` }, environment).config);
}

it('the site that docs/routes.md builds works as it says', async () => {
  const api = await startApi({
    '/tags': ['ferns', 'moss'],
    '/articles/hi': { article: { title: 'Hi', body: '*Green*' } },
    '/articles/hi/comments': [{ text: 'Lush' }],
    'POST /articles': { article: { slug: 'hi' } },
  });
  const site = await startExample('routes.md', { API: api.url });

  expect((await site.get('/article/hi')).text).toMatch(/<title>Hi<.*ferns.*moss.*<em>Green<.*Lush/s);
  expect((await site.get('/article/no')).text).toMatch(/ferns.*moss.*Nothing here/s);
  expect((await site.get('/editor')).text).toContain('Publish');
  expect((await site.post('/editor', { title: 'Hi', 'tags:list': 'a, b' })).headers.location).toBe(
    '/article/hi',
  );
  expect(JSON.parse(api.to('/articles')[0].body)).toEqual({ article: { title: 'Hi', tagList: ['a', 'b'] } });
});

it('the page that docs/composition.md builds works as it says', async () => {
  const catalogue = await startApi({
    '/products/7': { name: 'Fern', sku: 'F-1' },
    '/products/7/related': [{ name: 'Palm' }],
  });
  const [stock, reviews] = [
    await startApi({ '/F-1': { count: 3 } }),
    await startApi({ '/7': [{ text: 'Lush' }] }),
  ];
  const environment = { CATALOGUE: catalogue.url, STOCK: stock.url, REVIEWS: reviews.url };
  const site = await startExample('composition.md', environment);

  await expect
    .poll(async () => (await site.get('/products/7')).text)
    .toMatch(/<h1>Fern.*Lush.*Finding related.*3 in stock/s);
  expect((await site.fragment('/products/7?_slot=related')).text).toContain('Palm');
  reviews.routes['/7'] = json({}, {}, 500);
  expect((await site.get('/products/7')).text).toContain('No reviews just now.');
});

it('the site that docs/sign-in.md builds works as it says', async () => {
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
