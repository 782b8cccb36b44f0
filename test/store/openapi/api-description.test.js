// Large documents and those of several files are read by `dist`, which `npm test` builds first.
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { Reading } from '../../../src/store/reading.js';
import { folderWith, held, json, reply, startApi, startViewgate } from '../../support/servers.js';

const documentOf = (title, schema = {}, rest = {}) => ({
  openapi: '3.0.3',
  info: { title },
  paths: { '/a': { post: { requestBody: { content: { 'application/json': { schema } } } } } },
  ...rest,
});
const DOCUMENT = documentOf('One');
const referring = (...refs) =>
  documentOf('One', { properties: Object.fromEntries(refs.map(($ref, at) => [`p${at}`, { $ref }])) });
const typesIn = ({ operations }) =>
  [...operations[0].bodies[0].schema.properties.values()].map(({ type }) => type);
const pass = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);

async function start(routes, { path = '', files, config, ...settings } = {}) {
  const api = await startApi(routes);
  const site = await startViewgate(
    { upstreams: { api: { url: api.url + path, ...settings } }, ...config },
    { files },
  );
  const [described] = site.gateway.site.store.descriptions.values();
  return {
    api,
    site,
    described,
    loaded: async () => (await described.settled()).edition?.description,
    asked: (place) => api.discoveryRequests.filter((each) => each.path === place),
    warnings: () => site.logs.filter(({ level }) => level >= 40).map(({ error }) => error),
  };
}

afterEach(() => vi.useRealTimers());

describe('finding the document', () => {
  const utf16 = Buffer.from(`\ufeff${stringify(DOCUMENT)}`, 'utf16le');
  it.each([
    ['in a usual place', { '/api/schema/': DOCUMENT }, {}],
    ["at the origin, above the upstream's URL", { '/v3/api-docs': DOCUMENT }, { path: '/v1' }],
    ['as YAML in UTF-16', { '/openapi.yaml': reply(utf16) }, {}],
    [
      'past pages and other JSON',
      { '/openapi.json': { openapi: 'soon' }, '/schema/': reply('<p>"openapi"'), '/api-json': DOCUMENT },
      {},
    ],
    [
      'where the API links to',
      {
        'OPTIONS /': reply('', { link: '</spec>; rel=service-desc' }),
        '/spec': DOCUMENT,
        '/openapi.json': documentOf('Other'),
      },
      {},
    ],
    [
      'at a named path, without discovery',
      { '/v1/docs/spec': DOCUMENT },
      { path: '/v1', openapi: 'docs/spec', discovery: false },
    ],
    [
      'in a file beside the configuration',
      {},
      { openapi: 'my api.yaml', files: { 'my api.yaml': stringify(DOCUMENT) } },
    ],
  ])('%s', async (_name, routes, settings) => {
    const { loaded, site, warnings } = await start(routes, settings);
    expect((await loaded()).title).toBe('One');
    expect(site.logs).toContainEqual(
      expect.objectContaining({ msg: 'using the OpenAPI document', operations: 1 }),
    );
    expect(warnings()).toEqual([]);
  });

  it('guesses nothing until it is asked, and then not again for minutes', async () => {
    const { api, loaded, asked, warnings } = await start({});
    await vi.waitUntil(() => asked('/openapi.json').length);
    expect(asked('/swagger.json')).toEqual([]);
    expect(await loaded()).toBeUndefined();
    api.routes['/swagger.json'] = DOCUMENT;
    pass(200);
    expect(await loaded()).toBeUndefined();
    pass(200);
    expect((await loaded()).title).toBe('One');
    expect(warnings()).toEqual([]);
  });

  it('is left alone with discovery or operations off', async () => {
    const { api, loaded } = await start({ '/openapi.json': DOCUMENT }, { discovery: false });
    expect([await loaded(), api.discoveryRequests]).toEqual([undefined, []]);
    expect((await start({}, { operations: false })).described).toBeUndefined();
  });

  it('shares its download with VDP discovery', async () => {
    const { loaded, asked } = await start({ '/openapi.json': DOCUMENT });
    await vi.waitUntil(() => asked('/openapi.json').length);
    await loaded();
    expect(asked('/openapi.json')).toHaveLength(1);
  });

  it('opens no breaker, and goes on when the API is back', async () => {
    const down = reply('', {}, 503);
    const routes = { '/a': { n: 1 }, '/openapi.json': down, '/schema/': down, '/api/schema/': down };
    const { api, site, loaded } = await start(routes, { config: { breaker: { failures: 1 } } });
    await loaded();
    expect(site.logs.filter(({ msg }) => msg.includes('breaker'))).toEqual([]);
    api.routes['/schema/'] = DOCUMENT;
    pass(100);
    expect((await loaded()).title).toBe('One');
  });
});

describe('a document that cannot be used', () => {
  it.each([
    [reply('{"openapi": "3.0.0", "paths": {'), {}, 'Invalid JSON'],
    [reply('', {}, 401), {}, 'Name a local copy in upstreams.api.openapi'],
    [
      json({ ...DOCUMENT, x: 'x'.repeat(2000) }),
      { config: { limits: { replyBytes: 1000 } } },
      'limits.replyBytes',
    ],
    [
      json({ ...DOCUMENT, x: Array.from({ length: 99_000 }, () => ({})) }),
      { config: { limits: { objects: 1000 } } },
      'limits.objects',
    ],
    [reply('<html>'), { openapi: '/openapi.json' }, 'it is HTML'],
    [undefined, { openapi: 'typo.yaml' }, '404, and there is no file typo.yaml'],
  ])('is explained once, and pages go on (%#)', async (answer, settings, cause) => {
    const { site, loaded, warnings } = await start({ '/a': { n: 1 }, '/openapi.json': answer }, settings);
    for (let time = 0; time < 2; time++, pass(400)) expect(await loaded()).toBeUndefined();
    expect((await site.get('/a', { accept: 'text/html' })).status).toBe(200);
    expect(warnings()).toEqual([expect.stringContaining(cause)]);
  });
});

describe('keeping it', () => {
  it('gives one object until it changes, keeps the last good one, and forgets on a purge', async () => {
    const { api, site, described, loaded, warnings } = await start({ '/openapi.json': DOCUMENT });
    const first = await loaded();
    for (const answer of [DOCUMENT, reply('', {}, 500), reply('{"openapi"')]) {
      api.routes['/openapi.json'] = answer;
      pass(400);
      expect(await loaded()).toBe(first);
    }
    expect(warnings()).toHaveLength(2);
    api.routes['/openapi.json'] = documentOf('Two');
    pass(400);
    const reading = new Reading();
    expect(await described.current(reading)).toBe(first);
    expect((await loaded()).title).toBe('Two');
    expect([...reading.leases]).toEqual([{ freshUntil: 0 }]);
    api.routes['/openapi.json'] = documentOf('Three');
    site.gateway.purge(`${api.url}/other`);
    expect((await loaded()).title).toBe('Two');
    site.gateway.purge(api.url);
    expect((await loaded()).title).toBe('Three');
  });

  it('leaves no timer that holds a download after it is closed', async () => {
    const { described, loaded } = await start({}, { openapi: 'a.json', files: { 'a.json': DOCUMENT } });
    await loaded();
    const { documents } = described;
    documents.forget();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    await documents.download(documents.named, 'views');
    const before = vi.getTimerCount();
    documents.close();
    expect(vi.getTimerCount()).toBe(before - 1);
  });

  it('revalidates it', async () => {
    const { api, loaded, asked, warnings } = await start(
      { '/spec': json(DOCUMENT, { etag: '"1"' }) },
      { openapi: '/spec' },
    );
    const first = await loaded();
    api.routes['/spec'] = reply('', {}, 304);
    pass(400);
    expect(await loaded()).toBe(first);
    expect([asked('/spec').at(-1).headers['if-none-match'], warnings()]).toEqual(['"1"', []]);
  });

  it('is waited for, but only once and not for ever', async () => {
    const soon = held(json(DOCUMENT));
    const first = (await start({ '/openapi.json': soon })).described.current(new Reading());
    void soon.asked.then(soon.release);
    expect((await first).title).toBe('One');

    const late = held(json(DOCUMENT));
    const { described, loaded } = await start({ '/openapi.json': late });
    const reading = new Reading();
    expect(await described.current(reading)).toBeUndefined();
    expect(
      await Promise.race([described.current(reading), new Promise(setImmediate).then(() => 'held')]),
    ).toBeUndefined();
    late.release();
    await loaded();
    expect([...reading.leases]).toEqual([{ freshUntil: 0 }]);
  });

  it('reads a large one, and its x-vdp, while pages go without', async () => {
    const paths = { '/a': { get: { 'x-vdp': { 'view-descriptor': '/v' } } } };
    const large = stringify(documentOf('One', {}, { paths, x: 'x'.repeat(400_000) }));
    const routes = { '/a': {}, '/v': { template: '/t' }, '/t': 'mine' };
    const { api, site, described, loaded } = await start(routes, {
      openapi: 'a.yaml',
      files: { 'a.yaml': large },
    });
    expect(await described.current(new Reading())).toBeUndefined();
    expect((await loaded()).operations).toHaveLength(1);
    await vi.waitUntil(() => api.to('/t').length, { timeout: 20_000 });
    expect((await site.fragment('/a')).text).toBe('mine');
  });
});

describe('a $ref to another file', () => {
  const text = { type: 'string' };

  it('is followed on the upstream and on the allowlist, and nowhere else', async () => {
    const other = await startApi({ '/ok/a': text, '/no/a': text });
    const { folder } = folderWith({ 'a.json': text });
    const refs = [
      'old#/A',
      `${other.url}/ok/a`,
      `${other.url}/no/a`,
      'away',
      `${other.url}/ok/../no/a`,
      pathToFileURL(join(folder, 'a.json')).href,
    ];
    const routes = {
      '/openapi.json': referring(...refs),
      '/old': reply('', { location: '/parts/a' }, 302),
      '/parts/a': 'A: { $ref: b }',
      '/parts/b': text,
      '/away': reply('', { location: `${other.url}/no/a` }, 302),
    };
    const { loaded, warnings } = await start(routes, {
      config: { templates: { allow: [`${other.url}/ok/`] } },
      headers: { 'x-key': 'k' },
      expose: 'all',
    });
    expect(typesIn(await loaded())).toEqual(['string', 'string', undefined, undefined, undefined, undefined]);
    expect(other.discoveryRequests.map(({ path, headers }) => [path, headers['x-key']])).toEqual([
      ['/ok/a', undefined],
    ]);
    expect(warnings()).toContainEqual(
      expect.stringContaining('/no/a was not followed: The document is not on the allowlist'),
    );
  });

  it.each([
    ['only its routes are open', { expose: 'routes' }, '/v1'],
    [
      "its key is lent, and that is outside the upstream's URL",
      { expose: 'all', headers: { 'x-key': 'k' } },
      '',
    ],
  ])("does not read an API's data where %s", async (_name, settings, folder) => {
    const api = await startApi({
      '/openapi.json': referring(`${folder}/customers/1`, '/parts/away', '/parts/a'),
      [`${folder}/customers/1`]: text,
      '/parts/away': reply('', { location: `${folder}/customers/1` }, 302),
      '/parts/a': text,
    });
    const { gateway } = await startViewgate({
      upstreams: { api: { url: `${api.url}/v1`, ...settings } },
      templates: { allow: [api.url, `${api.url}/parts/`] },
    });
    const [described] = gateway.site.store.descriptions.values();
    const { description, warnings } = (await described.settled()).edition;
    expect(typesIn(description)).toEqual([undefined, undefined, 'string']);
    expect(api.discoveryRequests.filter(({ path }) => path.includes('customers'))).toEqual([]);
    expect(warnings[0]).toContain('templates.allow');
  });

  it("stays within a local document's folder, and is read again when it changes", async () => {
    const { folder, write } = folderWith({
      'api/main.json': referring('parts/a.yaml', '../out.json', 'link.json', '.hidden.json', 'gone.json'),
      'api/parts/a.yaml': '$ref: ../b.json',
      'api/b.json': text,
      'api/.hidden.json': text,
      'out.json': text,
    });
    symlinkSync(join(folder, 'out.json'), join(folder, 'api/link.json'));
    const { loaded, warnings } = await start({}, { openapi: join(folder, 'api/main.json') });
    const first = await loaded();
    expect(typesIn(first)).toEqual(['string', undefined, undefined, undefined, undefined]);
    expect(warnings()).toHaveLength(4);
    pass(400);
    expect(await loaded()).toBe(first);
    write('api/b.json', { type: 'integer' });
    pass(400);
    expect(typesIn(await loaded())[0]).toBe('integer');
  });
});
