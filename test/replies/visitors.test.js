import { describe, expect, it } from 'vitest';
import { json } from '../support/servers.js';
import { startSignedIn, tokenApi, visitorOf } from '../support/sign-in.js';
import { counting, PUBLIC, saying, startCached } from './caching.js';

const FRESH = { 'cache-control': 'max-age=60' };
const CREDENTIALS = [
  { cookie: 'id=ada' },
  { authorization: 'Bearer ada' },
  { 'x-api-key': 'ada' },
  { 'remote-user': 'ada' },
  { 'x-amzn-oidc-data': 'ada' },
  { 'x-password': 'ada' },
  { 'x-consumer-id': 'ada' },
];

describe('a request with credentials', () => {
  it.each(CREDENTIALS)('neither stores nor uses a reply that is not public: %j', async (own) => {
    for (const headers of [FRESH, { 'cache-control': 'max-age=60, must-revalidate' }, {}]) {
      const { inTurn } = await startCached(
        { '/a': counting(headers) },
        { upstream: { cache: { ttlMs: 60_000 } } },
      );
      expect(await inTurn('/a', own, own, {}, own, {})).toEqual(['1', '2', '3', '4', '3']);
    }
  });

  it.each(['public, max-age=60', 's-maxage=60'])('shares one that says %s', async (policy) => {
    const { inTurn } = await startCached({ '/a': counting({ 'cache-control': policy }) });
    expect(new Set(await inTurn('/a', ...CREDENTIALS, {}))).toEqual(new Set(['1']));
  });

  it("does not ask about a guest's copy", async () => {
    const { api, inTurn } = await startCached({ '/a': counting({ etag: '"1"' }) });
    await inTurn('/a', {}, CREDENTIALS[0], {});
    expect(api.to('/a').map(({ headers }) => headers['if-none-match'])).toEqual([
      undefined,
      undefined,
      '"1"',
    ]);
  });

  it("is none for Viewgate's own credentials, or a browser's usual headers", async () => {
    const upstream = { headers: { Authorization: 'Bearer site', 'X-Api-Key': 'site' }, expose: 'all' };
    const { inTurn } = await startCached({ '/a': counting(FRESH) }, { upstream });
    const browser = {
      'user-agent': 'A browser',
      'sec-fetch-user': '?1',
      referer: 'http://elsewhere.example/',
    };
    expect(await inTurn('/a', {}, browser)).toEqual(['1', '1']);
  });
});

describe("a session's token", () => {
  const signedIn = (replies, authorization = 'Bearer {token}') => {
    const issuer = tokenApi();
    Object.assign(issuer.replies, replies(issuer));
    const routes = [{ path: '/page', api: '/api/page', template: 'page' }];
    return startSignedIn({
      issuer,
      routes,
      templates: { page: '<p>[{{ text }}]</p>' },
      upstream: { cache: true, authorization },
    });
  };
  const shownTo = async (visitor) => /\[(.*)\]/.exec((await visitor.get('/page')).text)[1];

  it.each(['Bearer {token}', 'X-Pass: {token}'])('counts as credentials: %s', async (authorization) => {
    const { site, visitor } = await signedIn(
      () => ({ '/page': counting({ ...FRESH, 'view-template': [] }) }),
      authorization,
    );
    const guest = visitorOf(site);
    expect([
      await shownTo(visitor),
      await shownTo(guest),
      await shownTo(visitor),
      await shownTo(guest),
    ]).toEqual(['1', '2', '3', '2']);
  });

  it('makes a credential of its header, if a visitor sends that', async () => {
    const about = (headers) => headers['x-pass'] ?? 'guest';
    const { site } = await signedIn(
      () => ({ '/page': counting({ ...FRESH, 'view-template': [] }, { about }) }),
      'X-Pass: {token}',
    );
    const sending = (headers) => shownTo({ get: (path) => site.get(path, headers) });
    expect([await sending({ 'x-pass': 'ada' }), await sending({})]).toEqual(['ada1', 'guest2']);
  });

  it('shares a public reply, on a page that stays private', async () => {
    const { site, visitor } = await signedIn(() => ({
      '/page': counting({ ...PUBLIC, 'view-template': [] }),
    }));
    expect([await shownTo(visitor), await shownTo(visitorOf(site))]).toEqual(['1', '1']);
    expect((await visitor.get('/page')).headers['cache-control']).toMatch(/^private/);
  });

  it('is not kept in a reply that calls itself public', async () => {
    const echo = ({ headers }, response) =>
      json({ text: headers.authorization ?? 'none' }, PUBLIC)({}, response);
    const { site, visitor } = await signedIn(() => ({ '/page': echo }));
    expect(await shownTo(visitor)).toMatch(/^Bearer \*+$/);
    expect(await shownTo(visitorOf(site))).toBe('none');
  });
});

describe('variants', () => {
  it.each([
    ['accept-language', { ...FRESH, vary: 'Accept-Encoding, ACCEPT-LANGUAGE' }],
    ['accept-language', { ...FRESH, 'content-language': 'de' }],
    ['x-tenant', { ...FRESH, vary: ['Origin', 'X-Tenant'] }],
    ['x-api-key', { ...FRESH, vary: 'X-Api-Key' }],
    ['authorization', { ...PUBLIC, vary: 'Authorization' }],
    ['cookie', { ...PUBLIC, vary: 'Cookie' }],
    ['host', PUBLIC],
    ['x-api-version', PUBLIC],
    ['x-requested-with', PUBLIC],
    ['x-fields', PUBLIC],
  ])('are kept side by side, by %s under %j', async (name, headers) => {
    const { inTurn } = await startCached({ '/a': counting(headers) });
    const [de, fr] = [{ [name]: 'de' }, { [name]: 'fr' }];
    expect(await inTurn('/a', de, fr, {}, de, fr, {})).toEqual(['1', '2', '3', '1', '2', '3']);
  });

  it('stay apart if the API leaves Vary off its default reply', async () => {
    const [plain, varying] = [saying('default', PUBLIC), saying('north', { ...PUBLIC, vary: 'X-Tenant' })];
    const { inTurn } = await startCached({
      '/a': (request, response) => (request.headers['x-tenant'] ? varying : plain)(request, response),
    });
    const north = { 'x-tenant': 'north' };
    expect(await inTurn('/a', north, {}, north, {})).toEqual(['north', 'default', 'north', 'default']);
  });

  it('are not made for codings, or for the address of a visitor behind a proxy', async () => {
    const routes = { '/a': counting({ ...FRESH, vary: 'Accept-Encoding' }) };
    const { inTurn } = await startCached(routes, { config: { server: { trustProxy: true } } });
    const from = (address, others) => ({
      'x-forwarded-for': address,
      forwarded: `for=${address};proto=https`,
      ...others,
    });
    expect(
      await inTurn(
        '/a',
        from('10.0.0.1'),
        from('10.0.0.2', { 'accept-encoding': 'gzip' }),
        from('10.0.0.1', { 'x-forwarded-port': '1' }),
      ),
    ).toEqual(['1', '1', '2']);
  });

  it('go by what the API was sent, which lacks a header that Connection names', async () => {
    const about = (headers) => headers['x-tenant'] ?? 'none';
    const { inTurn } = await startCached({ '/a': counting({ ...FRESH, vary: 'X-Tenant' }, { about }) });
    expect(await inTurn('/a', { 'x-tenant': 'a', connection: 'x-tenant' }, { 'x-tenant': 'a' })).toEqual([
      'none1',
      'a2',
    ]);
  });

  it('include the query, and leave out a request that overrides its method', async () => {
    const { shown, inTurn } = await startCached({ '/a': counting(PUBLIC) });
    expect(await inTurn('/a', { 'x-http-method-override': 'HEAD' }, {}, {})).toEqual(['1', '2', '2']);
    expect(await shown('/a?page=2')).toBe('3');
  });

  it("do not repeat one visitor's rate limit", async () => {
    const { site } = await startCached({ '/a': counting({ ...PUBLIC, 'x-ratelimit-remaining': '7' }) });
    const left = async () => (await site.get('/a')).headers['x-ratelimit-remaining'];
    expect([await left(), await left()]).toEqual(['7', undefined]);
  });
});
