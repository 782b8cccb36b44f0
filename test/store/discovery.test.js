import { afterEach, describe, expect, it, vi } from 'vitest';
import { held, json, reply, startApi, startViewgate } from '../support/servers.js';
import { brief, layout } from '../support/views.js';

const VIEWS = {
  '/v/list': { template: '/t/list' },
  '/v/one': { template: '/t/one' },
  '/t/list': 'list',
  '/t/one': 'one',
  '*': {},
};

describe('the discovery document', () => {
  it.each([
    ['0.1', 'template'],
    ['0.2', 'descriptor'],
  ])('of version %s warms the caches and names views', async (version, member) => {
    const endpoints = {
      '/v1/o/{id}': { [member]: '../v/one', future: 1 },
      '/v1/o/all': { [member]: '/v/list' },
      broken: 7,
    };
    const api = await startApi({ ...VIEWS, '/.well-known/vdp': { version, endpoints, future: true } });
    const site = await startViewgate({ upstreams: { api: { url: `${api.url}/v1`, mount: '/shop' } } });
    await vi.waitUntil(() => api.to('/t/list').length && api.to('/t/one').length, { timeout: 5000 });
    expect([(await site.fragment('/shop/o/7?x')).text, (await site.fragment('/shop/o/all')).text]).toEqual([
      'one',
      'list',
    ]);
    expect((await site.fragment('/shop/o/7/more')).text).not.toBe('one');
    expect(api.requests).toHaveLength(4 + 3);
  });

  it.each(['trustedTemplateUrls', 'trustedTemplateDomains'])(
    'sets the allowlist by %s, for the very first page too',
    async (member) => {
      const cdn = await startApi({ '/t/root': layout('a', 'b') });
      const document = held(json({ [member]: [`${cdn.url}/t/`, 'not a url', 7] }));
      const view = { template: `${cdn.url}/t/root`, slots: { b: { template: `${cdn.url}/other` } } };
      const api = await startApi({
        '/.well-known/vdp': document,
        '/page': { _view: view },
        '/own': { _view: { ...view, slots: { a: { template: '/t' } } } },
        '/t': 'own',
      });
      const site = await startViewgate({
        upstreams: { api: { url: api.url } },
        templates: { timeoutMs: 10_000 },
      });
      const first = site.fragment('/page');
      setTimeout(document.release, 500);
      expect(brief((await first).text)).toBe('[][!allowlist]');
      expect(brief((await site.fragment('/own')).text)).toBe('[!allowlist][]');
    },
  );

  it('warns of mappers that are not registered', async () => {
    const api = await startApi({ '/.well-known/vdp': { mappers: ['urn:known', 'urn:unknown'] } });
    const site = await startViewgate(api, { mappers: { 'urn:known': () => ({}) } });
    await expect.poll(() => site.logs.flatMap(({ mapper }) => mapper ?? [])).toEqual(['urn:unknown']);
  });

  it.each([
    ['absent', undefined],
    ['slow', held(json({}))],
    ['a front page', reply('<!doctype html>', { 'content-type': 'text/html' })],
    ['no-store', json({}, { 'cache-control': 'no-store' })],
  ])('holds up nothing and costs no request per page when it is %s', async (_name, document) => {
    const api = await startApi({
      '/.well-known/vdp': document,
      '/a': json({}, { 'view-template': '/t' }),
      '/t': 'shown',
    });
    const site = await startViewgate({
      upstreams: { api: { url: api.url } },
      templates: { timeoutMs: 600_000 },
    });
    for (let page = 0; page < 10; page++) expect((await site.fragment('/a')).text).toBe('shown');
    expect(api.discoveryRequests.filter(({ path }) => path === '/.well-known/vdp')).toHaveLength(1);
  });

  it('is asked for again when the API was not up at the start', async () => {
    const api = await startApi({ ...VIEWS, '/.well-known/vdp': reply('', {}, 503) });
    const site = await startViewgate(api);
    await vi.waitUntil(() => api.discoveryRequests.length);
    api.routes['/.well-known/vdp'] = { endpoints: { '/a': { descriptor: '/v/one' } } };
    await expect
      .poll(async () => (await site.fragment('/a')).text, { timeout: 10_000, interval: 200 })
      .toBe('one');
  });

  it.each([500, 429])('keeps its allowlist through a %i', async (status) => {
    const api = await startApi({
      '/.well-known/vdp': { trustedTemplateUrls: [] },
      '/a': json({}, { 'view-template': '/upload' }),
      '/upload': 'theirs',
    });
    const site = await startViewgate({ upstreams: { api: { url: api.url } }, log: { level: 'debug' } });
    await vi.waitUntil(() => api.discoveryRequests.length >= 3);
    await site.get('/a');
    api.routes['/.well-known/vdp'] = reply('', {}, status);
    site.gateway.purge();
    await vi.waitUntil(
      async () => (await site.get('/a')) && site.logs.some(({ msg }) => msg === 'discovery failed'),
      { timeout: 10_000 },
    );
    await site.get('/a');
    expect(api.to('/upload')).toEqual([]);
  });

  it('is not asked for under discovery: false', async () => {
    const api = await startApi({ '/a': {} });
    await (await startViewgate({ upstreams: { api: { url: api.url, discovery: false } } })).get('/a');
    expect(api.discoveryRequests).toEqual([]);
  });
});

describe('a failed inquiry', () => {
  afterEach(() => vi.useRealTimers());

  const DOCUMENT = { endpoints: { '/a': { descriptor: '/v/one' } } };
  const OPENAPI = { paths: { '/a': { get: { 'x-vdp': { 'view-descriptor': '/v/one' } } } } };
  const down = reply('', {}, 503);

  async function failing(route, answer) {
    const api = await startApi({ ...VIEWS, '/spec': OPENAPI, [route]: answer });
    const site = await startViewgate({ upstreams: { api: { url: api.url } }, log: { level: 'debug' } });
    const failures = () => site.logs.filter(({ msg }) => msg === 'discovery failed').length;
    /** Lets time pass, and has a page ask once more. */
    const failAgain = async (seconds) => {
      const before = failures();
      vi.setSystemTime(Date.now() + seconds * 1000);
      await site.get('/a');
      await vi.waitUntil(() => failures() > before, { interval: 5 });
    };
    return { api, site, failures, failAgain };
  }

  it.each([
    ['/.well-known/vdp', DOCUMENT],
    ['/openapi.json', OPENAPI],
    ['OPTIONS /', reply('', { link: '</spec>; rel=service-desc' }, 204)],
  ])('of %s is forgotten before the first visitor after a pause', async (route, answer) => {
    const { api, site, failures, failAgain } = await failing(route, down);
    await vi.waitUntil(failures);
    for (let time = 0; time < 5; time++) await failAgain(4);
    api.routes[route] = answer;
    vi.setSystemTime(Date.now() + 4000);
    expect((await site.fragment('/a')).text).toBe('one');
  });

  it('is forgotten as soon if it was slow', async () => {
    const slow = held(down);
    const { api, site, failures } = await failing('/.well-known/vdp', slow);
    await site.get('/a');
    slow.release();
    await vi.waitUntil(failures);
    api.routes['/.well-known/vdp'] = DOCUMENT;
    vi.setSystemTime(Date.now() + 4000);
    expect((await site.fragment('/a')).text).toBe('one');
  });

  it('is repeated less often once it lasts', async () => {
    const { api, site, failures, failAgain } = await failing('/openapi.json', reply('', {}, 500));
    await vi.waitUntil(failures);
    while (failures() < 30) await failAgain(4);
    const asked = api.discoveryRequests.length;
    vi.setSystemTime(Date.now() + 20_000);
    await site.get('/a');
    await site.get('/a');
    expect(api.discoveryRequests).toHaveLength(asked);
  });
});

describe('OpenAPI and OPTIONS', () => {
  const DOCUMENT = {
    openapi: '3.1.0',
    paths: {
      '/o/{id}': {
        parameters: [],
        get: { 'x-vdp': { 'view-descriptor': '/v/one' } },
        post: { 'x-vdp': { 'view-descriptor': '/v/list' } },
      },
    },
  };
  const YAML =
    'paths:\n  /o/{id}:\n    get:\n      x-vdp: { view-descriptor: /v/one }\n    post:\n      x-vdp: { view-descriptor: /v/list }\n';

  it.each([
    ['in its usual place', { '/v1/openapi.json': DOCUMENT }, {}],
    [
      'as YAML, once OPTIONS shows VDP',
      { 'OPTIONS /v1/': reply('', { 'vdp-version': '0.2' }, 204), '/openapi.yaml': YAML },
      {},
    ],
    [
      'where OPTIONS links to',
      { 'OPTIONS /v1/': reply('', { link: '</spec>; rel=service-desc' }, 204), '/spec': DOCUMENT },
      {},
    ],
    ['where the configuration says', { '/v1/docs/spec': YAML }, { openapi: 'docs/spec' }],
  ])('name views by x-vdp in a document %s', async (_name, routes, settings) => {
    const api = await startApi({ ...VIEWS, ...routes });
    const site = await startViewgate({ upstreams: { api: { url: `${api.url}/v1`, ...settings } } });
    await vi.waitUntil(() => api.to('/t/list').length, { timeout: 5000 });
    expect((await site.fragment('/o/7')).text).toBe('one');
    expect((await site.post('/o/7', { a: '1' }, { 'hx-request': 'true' })).text).toBe('list');
  });

  it('warm the view that OPTIONS links to', async () => {
    const api = await startApi({
      ...VIEWS,
      'OPTIONS /': reply('', { 'vdp-support': 'true', link: '</v/one>; rel=view-descriptor' }, 204),
    });
    await startViewgate(api);
    await expect.poll(() => api.to('/t/one'), { timeout: 5000 }).toHaveLength(1);
  });
});
