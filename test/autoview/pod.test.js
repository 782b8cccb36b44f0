import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { elements, linksIn, pageFor, texts } from '../support/generated.js';
import { json, reply, startApi } from '../support/servers.js';

const PROFILE = {
  plant: {
    name: { prompt: 'Called', vendor: { style: 'bold' } },
    height: {},
    photo: { prompt: 'Photo', render: 'embedded' },
    guide: { render: 'link' },
    home: { render: 'text' },
    cost: { render: 'none' },
    bed: { display: false },
  },
};
const FERN = { cost: 'withheld', bed: 'withheld', supplier: 'withheld', height: 40, name: 'Fern' };
const LINK = { link: '</v1/plant.pod>; rel="profile"' };
const served = (type = 'application/prs.profile-object-desc+json') => ({
  '/v1/plant.pod': reply(JSON.stringify(PROFILE), { 'content-type': type, 'cache-control': 'max-age=60' }),
});

const typed = (body, type) => reply(body, type ? { 'content-type': type } : {});
const WRITTEN = JSON.stringify(PROFILE);
const POD = 'application/prs.pod+json';
const SCHEMA = { $schema: 'urn:draft', type: 'object', properties: { b: { type: 'string' } } };

function expectFern(html) {
  expect(texts(html, 'dt', 'dd')).toEqual(['Called', 'Fern', 'height', '40']);
  expect(html).not.toMatch(/withheld|supplier/);
}

describe('a POD profile', () => {
  it.each([
    ['the Link header', json(FERN, LINK)],
    ["the specification's spelling of it", json(FERN, { link: '<plant.pod;rel=profile>' })],
    ['HAL links', json({ ...FERN, _links: { profile: { href: 'plant.pod' } } })],
    ['plain links', json({ ...FERN, links: [{ rel: 'profile', href: 'plant.pod' }] })],
    [
      'Siren links',
      json({ class: ['plant'], properties: FERN, links: [{ rel: ['profile'], href: 'plant.pod' }] }),
    ],
  ])('is found in %s', async (_where, page) => {
    expectFern((await pageFor(page, served())).text);
  });

  it.each(['application/prs.pod+json', 'application/prs.profile-object-desc.json', 'text/plain'])(
    'is read as %s, asked for by its media type, and cached',
    async (type) => {
      const { api, site } = await pageFor(json(FERN, LINK), served(type));
      expectFern((await site.get('/app/page?again')).text);
      expect(api.to('/v1/plant.pod').map(({ headers }) => headers.accept.split(',')[0])).toEqual([
        'application/prs.profile-object-desc+json',
      ]);
    },
  );

  it('renders as text, as a link, or embedded', async () => {
    const plant = {
      name: 'Fern',
      photo: '/v1/f.jpg',
      guide: 'https://example.com/g',
      home: 'https://example.com/h',
    };
    const { text } = await pageFor(json(plant, LINK), served());
    expect(elements(text, 'img')).toMatchObject([{ src: '/app/f.jpg', alt: 'Photo' }]);
    expect(Object.values(linksIn(text))).toEqual(['https://example.com/g']);

    const other = await pageFor(json({ ...plant, photo: '/v1/p.html', guide: 'javascript:a()' }, LINK), {
      '/v1/plant.pod': { plant: { ...PROFILE.plant, name: { render: 'embedded' } } },
    });
    expect(linksIn(other.text)).toEqual({});
    expect(texts(other.text, 'dd')[0]).toBe('Fern');
    expect(elements(other.text, 'iframe')).toMatchObject([{ src: '/app/p.html', sandbox: '' }]);
  });

  it.each([
    [[FERN, FERN]],
    [{ plants: [FERN, FERN], total: 'withheld' }],
    [{ _embedded: { x: [FERN, FERN] } }],
  ])('makes a table of the list in %j', async (data) => {
    const { text } = await pageFor(json(data, LINK), served());
    expect(texts(text, 'th', 'td')).toEqual(['Called', 'height', 'Fern', '40', 'Fern', '40']);
    expect(text).not.toContain('withheld');
  });

  it.each([
    ['HTML', reply('<p>About</p>', { 'content-type': 'text/html' })],
    ['ALPS', json({ alps: { descriptor: [] } })],
    ['an empty page', typed('', 'text/html')],
    ['a page that quotes a profile', typed(`<pre>${WRITTEN}</pre>`, 'text/html')],
    ['prose', typed('[About](about.md)', 'text/plain')],
    ['XML', typed('<alps/>', 'application/alps+xml')],
    ['broken ALPS', typed('{"alps":', 'application/alps+json')],
    ['a JSON Schema', json(SCHEMA)],
    ['a JSON Schema with prompts', json({ ...SCHEMA, properties: { b: { prompt: 'B' } } })],
    ['a JSON Schema under the type that was asked for', typed(JSON.stringify(SCHEMA), POD)],
    ['JSON-LD', json({ '@context': { a: { '@id': 'urn:a' } } })],
    ["a person's profile", json({ name: 'Ada', settings: {} })],
    ['a 406', json({}, {}, 406)],
    ['a 404', json({}, {}, 404)],
  ])('link that leads to %s is ignored, and not asked for again', async (_what, target) => {
    const { api, site, headers } = await pageFor(json({ a: 1 }, LINK), { '/v1/plant.pod': target });
    expect(texts((await site.get('/app/page?again')).text, 'dd')).toEqual(['1']);
    expect([headers['viewgate-degraded'], api.to('/v1/plant.pod').length]).toEqual([undefined, 1]);
  });

  it('off the allowlist is never requested', async () => {
    const other = await startApi({ '/p': PROFILE });
    const { text } = await pageFor(json({ a: 1 }, { link: `<${other.url}/p>; rel=profile` }));
    expect([texts(text, 'dd'), other.requests]).toEqual([['1'], []]);
  });

  it('that cannot be had hides every property', async () => {
    const { text, headers } = await pageFor(json([FERN], LINK), { '/v1/plant.pod': json({}, {}, 500) });
    expect([headers['viewgate-degraded'], /withheld|Fern|<table/.test(text)]).toEqual(['1', false]);
  });

  it.each([
    [
      'a last comma',
      WRITTEN.replace(/}$/, ',}'),
      ['application/json', 'application/hal+json', 'text/plain', ''],
    ],
    ['no end', WRITTEN.slice(0, 30), ['application/json', 'application/octet-stream', 'text/html']],
    ['nothing in it', '', ['application/json', 'text/plain', POD]],
    ['a comment first', `// Plants\n${WRITTEN}`, ['application/json', 'text/plain']],
    ['a list around it', `[${WRITTEN}]`, ['application/json', POD]],
    ['no object around its properties', JSON.stringify(PROFILE.plant), ['application/json', POD]],
    ['no objects', 'null', [POD]],
  ])('with %s hides every property', async (_fault, body, types) => {
    for (const type of types) {
      const { text, headers } = await pageFor(json(FERN, LINK), { '/v1/plant.pod': typed(body, type) });
      expect([type, headers['viewgate-degraded'], /withheld|Fern/.test(text)]).toEqual([type, '1', false]);
    }
  });

  it.each([
    ['a byte-order mark', `\ufeff${WRITTEN}`],
    ['$schema', JSON.stringify({ $schema: 'urn:pod', ...PROFILE })],
    ['$schema and a type', JSON.stringify({ $schema: 'urn:pod', type: 'profile', ...PROFILE })],
    [
      '@context and no rule that hides',
      JSON.stringify({ '@context': 'urn:c', plant: { name: { prompt: 'Called' }, height: {} } }),
    ],
    ['@context', JSON.stringify({ '@context': { cost: {}, bed: {}, supplier: {} }, ...PROFILE })],
  ])('with %s applies', async (_extra, body) => {
    for (const type of [POD, 'application/json'])
      expectFern((await pageFor(json(FERN, LINK), { '/v1/plant.pod': typed(body, type) })).text);
  });

  it.each([
    [{ $schema: 'urn:pod' }, 'application/json'],
    [{ version: 2 }, POD],
  ])('that only lists names applies beside %j', async (extra, type) => {
    const body = JSON.stringify({ ...extra, plant: { name: {} } });
    const { text } = await pageFor(json(FERN, LINK), { '/v1/plant.pod': typed(body, type) });
    expect(texts(text, 'dd')).toEqual(['Fern']);
  });

  it.each([
    ['a 503', json({}, {}, 503)],
    ['broken', typed('{', 'application/json')],
  ])('that was %s applies for the first visitor after a pause', async (_fault, answer) => {
    const { api, site } = await pageFor(json(FERN, LINK), { '/v1/plant.pod': answer });
    Object.assign(api.routes, served());
    vi.setSystemTime(Date.now() + 4000);
    onTestFinished(() => vi.useRealTimers());
    expectFern((await site.get('/app/page')).text);
  });

  const byRoute = { routes: [{ path: '/app/page', profile: 'p.json' }], files: { 'views/p.json': PROFILE } };

  it("may be a route's", async () => {
    expectFern((await pageFor(json(FERN), {}, byRoute)).text);
  });

  it("is the route's alone where only routes are exposed", async () => {
    const upstream = { expose: 'routes' };
    const lenient = { '/v1/plant.pod': { plant: { cost: {} } } };
    const data = { ...FERN, links: { file: 'https://files.example/withheld' } };
    expectFern((await pageFor(json(data, LINK), lenient, { ...byRoute, upstream })).text);

    const bare = await pageFor(json(FERN, LINK), lenient, { upstream, routes: [{ path: '/app/page' }] });
    expect([bare.status, bare.text.includes('withheld')]).toEqual([502, false]);
  });
});
