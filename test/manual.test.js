import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { loadConfig } from '../src/config/load.js';
import { configSchema } from '../src/config/schema.js';
import { json, folderWith, startApi, startViewgate } from './support/servers.js';

const read = (name) => readFileSync(new URL(`../docs/${name}`, import.meta.url), 'utf8');

it('the page that docs/composition.md builds works as it says', async () => {
  const files = Object.fromEntries(
    [...read('composition.md').matchAll(/```\w+ title="(.+)"\n([^]*?)```/g)].map(([, name, text]) => [
      name,
      text,
    ]),
  );
  const catalogue = await startApi({
    '/products/7': { name: 'Fern', sku: 'F-1' },
    '/products/7/related': [{ name: 'Palm' }],
  });
  const [stock, reviews] = [
    await startApi({ '/F-1': { count: 3 } }),
    await startApi({ '/7': [{ text: 'Lush' }] }),
  ];
  const environment = { CATALOGUE: catalogue.url, STOCK: stock.url, REVIEWS: reviews.url };
  const site = await startViewgate(
    loadConfig({ config: `${folderWith(files).folder}/viewgate.yaml` }, environment).config,
  );

  await expect
    .poll(async () => (await site.get('/products/7')).text)
    .toMatch(/<h1>Fern.*Lush.*Finding related.*3 in stock/s);
  expect((await site.fragment('/products/7?_slot=related')).text).toContain('Palm');
  reviews.routes['/7'] = json({}, {}, 500);
  expect((await site.get('/products/7')).text).toContain('No reviews just now.');
});

it('docs/configuration.md names every key', () => {
  const keysOf = (value) =>
    value?.constructor === Object
      ? Object.entries(value).flatMap(([key, inner]) => [key, ...keysOf(inner)])
      : [];
  const { upstreams, ...sections } = configSchema.parse({ upstreams: { a: { url: 'http://a.test' } } });
  const manual = read('configuration.md');
  expect(
    [...keysOf(sections), ...keysOf(upstreams.a)].filter(
      (key) => !new RegExp(`[\`.]${key}[\`.]`).test(manual),
    ),
  ).toEqual([]);
});
