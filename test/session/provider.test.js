import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { CookieJar } from '../support/cookie-jar.js';
import { atProvider, signInAtProvider, startOidcSite } from '../support/provider.js';
import { json } from '../support/servers.js';
import { visitorOf } from '../support/sign-in.js';

const queryOf = (url) => Object.fromEntries(new URL(url).searchParams);
const tokensOf = ({ grants }) =>
  grants.flatMap((each) => [each.access_token, each.refresh_token, each.id_token]);

describe('signing in at a provider', () => {
  it('takes a guest there with PKCE, state and nonce, and back to the page with the claims of UserInfo', async () => {
    const { visitor, site, provider } = await startOidcSite({ oidc: { parameters: { ui_locales: 'de' } } });
    const turnedAway = await visitor.get('/me?a=1');
    expect(turnedAway.headers.location).toBe('/_viewgate/login?returnTo=%2Fme%3Fa%3D1');
    const begun = await visitor.get(turnedAway.headers.location);
    const random = expect.stringMatching(/^[\w-]{43}$/);
    expect(queryOf(begun.headers.location)).toEqual({
      client_id: 'shop',
      response_type: 'code',
      scope: 'openid profile email',
      redirect_uri: `${site.url}/_viewgate/callback`,
      state: random,
      nonce: random,
      code_challenge: random,
      code_challenge_method: 'S256',
      ui_locales: 'de',
    });
    const back = await visitor.get(await atProvider(begun.headers.location));
    expect([back.headers.location, [...visitor.jar.keys()]]).toEqual(['/me?a=1', ['viewgate-session']]);
    const page = await visitor.get('/me');
    expect(page.text).toContain('Page of ada for ada of UserInfo');
    const seen = JSON.stringify([back, page, site.logs]);
    expect(tokensOf(provider).filter((token) => seen.includes(token))).toEqual([]);
  });

  it.each([
    ['a-b_c.d', { basic: 'my-shop:a-b_c.d', posted: null }],
    ['a+b/c=', { basic: undefined, posted: 'a+b/c=' }],
  ])('sends the client secret %s so that no provider needs to decode it', async (clientSecret, expected) => {
    const { visitor, provider } = await startOidcSite({ oidc: { clientId: 'my-shop', clientSecret } });
    let seen;
    provider.overrides['/token'] = async (request, response) => {
      const { authorization } = request.headers;
      const form = new URLSearchParams(String(Buffer.concat(await request.toArray())));
      seen = {
        basic: authorization && atob(authorization.slice('Basic '.length)),
        posted: form.get('client_secret'),
      };
      response.destroy();
    };
    const { state } = queryOf((await visitor.get('/_viewgate/login')).headers.location);
    await visitor.get(`/_viewgate/callback?code=a&state=${state}&iss=${provider.url}`);
    expect(seen).toEqual(expected);
  });

  it('tells htmx to leave for the provider', async () => {
    const { visitor, provider } = await startOidcSite();
    const { status, headers } = await visitor.get('/_viewgate/login', {
      headers: { 'hx-request': 'true', 'hx-boosted': 'true' },
    });
    expect([status, headers['hx-redirect'].split('?')[0]]).toEqual([200, `${provider.url}/auth`]);
  });

  it('finishes in several tabs, and no number of them outgrows the request', async () => {
    const { visitor } = await startOidcSite();
    const tabs = [];
    for (let tab = 0; tab < 40; tab++)
      tabs.push((await visitor.get(`/_viewgate/login?returnTo=/tab${tab}`)).headers.location);
    expect(visitor.jar.header.length).toBeLessThan(3000);
    for (const tab of [37, 39])
      expect((await visitor.get(await atProvider(tabs[tab]))).headers.location).toBe(`/tab${tab}`);
  });

  it.each(['a', '\\'])(
    'keeps its cookies small when the pages to return to are long, with %s',
    async (letter) => {
      const { visitor } = await startOidcSite();
      const from = `/_viewgate/login?returnTo=${encodeURIComponent(`/me?${letter.repeat(1490)}`)}`;
      for (let tab = 0; tab < 6; tab++) await visitor.get(from);
      expect(visitor.jar.header.length).toBeLessThan(4200);
      expect((await signInAtProvider(visitor, { from })).headers.location).toMatch(/^\/me/);
    },
  );

  it('says so when it is cancelled, and offers to try again', async () => {
    const { visitor } = await startOidcSite();
    const { status, text } = await signInAtProvider(visitor, {
      from: '/_viewgate/login?returnTo=/me',
      form: 'cancel=1',
    });
    expect([status, visitor.jar.size]).toEqual([403, 0]);
    expect(text).toMatch(/was cancelled.*href="\/_viewgate\/login\?returnTo=%2Fme">Try again/s);
  });

  it("refuses a callback that is another browser's, changed or used before", async () => {
    const { visitor, site, provider } = await startOidcSite();
    const callback = () =>
      visitor.get('/_viewgate/login').then(({ headers }) => atProvider(headers.location));
    const [own, victim] = [await callback(), visitorOf(site)];
    await victim.get('/_viewgate/login');
    expect((await victim.get(own)).status).toBe(400);
    expect(
      (await visitor.get((await callback()).replace(/iss=[^&]*/, 'iss=https://evil.example'))).status,
    ).toBe(400);
    expect(
      (await visitor.get((await callback()).replace(/code=[^&]*/, /code=[^&]*/.exec(await callback())[0])))
        .status,
    ).toBe(400);
    expect([provider.grants, (await victim.get('/me')).status]).toEqual([[], 303]);
    expect([
      (await visitor.get(own)).status,
      (await visitor.get(own)).status,
      (await visitor.get('/me')).status,
    ]).toEqual([303, 400, 200]);
  });

  it("refuses an ID token with another nonce, or that the provider's keys did not sign", async () => {
    const { visitor, provider } = await startOidcSite();
    const { headers } = await visitor.get('/_viewgate/login');
    expect(
      (await visitor.get(await atProvider(headers.location.replace(/nonce=[^&]*/, 'nonce=other')))).status,
    ).toBe(400);
    const [key] = (await (await fetch(`${provider.url}/jwks`)).json()).keys;
    provider.overrides['/jwks'] = json({
      keys: [{ ...key, n: `${key.n.slice(0, 9)}AAAAAAAA${key.n.slice(17)}` }],
    });
    expect([(await signInAtProvider(visitor)).status, visitor.jar.size]).toEqual([400, 0]);
  });

  it("does without UserInfo that fails or is another user's", async () => {
    const { visitor, provider } = await startOidcSite({
      templates: { home: '[{{ $user.sub }}|{{ $user.name }}|{{ $user.nonce }}]' },
    });
    provider.overrides['/me'] = json({ sub: 'eve', name: 'Eve' });
    await signInAtProvider(visitor);
    expect((await visitor.get('/')).text).toContain('[ada||]');
  });

  it('starts without the provider, and finds it later', async () => {
    const world = await startOidcSite({ isLate: true });
    const { visitor } = world;
    expect((await visitor.get('/')).status).toBe(200);
    expect(await visitor.get('/_viewgate/login')).toMatchObject({
      status: 503,
      text: expect.stringContaining('sign-in service is not available'),
    });
    await world.startIt();
    expect((await signInAtProvider(visitor)).headers.location).toBe('/');
  });

  it('sends no secret over plain HTTP beyond loopback', async () => {
    const world = await startOidcSite({ isLate: true });
    const { url, overrides } = await world.startIt();
    overrides['/.well-known/openid-configuration'] = json({
      issuer: url,
      authorization_endpoint: `${url}/auth`,
      token_endpoint: 'http://id.invalid/token',
    });
    expect((await world.visitor.get('/_viewgate/login')).status).toBe(503);
    expect(JSON.stringify(world.site.logs)).toContain('token_endpoint is not https');
  });

  it('does not go round and round if the API takes none of its tokens', async () => {
    const world = await startOidcSite();
    world.isRefusing = true;
    const [atIt, seen] = [new CookieJar(), []];
    let reply = { headers: { location: '/me' } };
    while (reply.headers.location && seen.push(reply.headers.location) < 20) {
      const { location } = reply.headers;
      reply = await world.visitor.get(
        location.startsWith('/') ? location : await atProvider(location, undefined, atIt),
      );
    }
    expect(reply).toMatchObject({
      status: 401,
      text: expect.stringContaining('does not accept that sign-in'),
    });
  });
});

describe("a provider's session", () => {
  it('is refreshed once for many requests, again and again', async () => {
    const { visitor, provider } = await startOidcSite({ lifetime: 3 });
    await signInAtProvider(visitor);
    for (const round of [1, 2]) {
      await sleep(1600);
      const pages = await Promise.all(Array.from({ length: 8 }, () => visitor.get('/me')));
      expect(pages.filter(({ text }) => !text.includes('for ada of UserInfo'))).toEqual([]);
      expect(provider.grants.filter(({ type }) => type === 'refresh_token')).toHaveLength(round);
    }
  }, 20_000);

  it.each([
    ['is kept', json({ error: 'server_error' }, {}, 500), 503],
    ['is kept', (_request, response) => response.destroy(), 503],
    ['ends', json({ error: 'invalid_grant' }, {}, 400), 303],
    ['ends', json({ error: 'invalid_grant' }, { 'www-authenticate': 'Bearer realm="id"' }, 400), 303],
    ['is kept', json({ error: 'invalid_client' }, { 'www-authenticate': 'Basic realm="id"' }, 401), 503],
  ])('%s when the refresh fails in that way', async (_what, answer, status) => {
    const world = await startOidcSite();
    await signInAtProvider(world.visitor);
    world.isRefusing = true;
    world.provider.overrides['/token'] = answer;
    expect([(await world.visitor.get('/me')).status, world.visitor.jar.has('viewgate-session')]).toEqual([
      status,
      status === 503,
    ]);
  });

  it('is revoked at sign-out, which goes on to the provider with no token', async () => {
    const { visitor, provider, site } = await startOidcSite();
    await signInAtProvider(visitor);
    const { headers } = await visitor.post('/_viewgate/logout');
    expect(headers.location.split('?')[0]).toBe(`${provider.url}/session/end`);
    expect(queryOf(headers.location)).toEqual({
      client_id: 'shop',
      post_logout_redirect_uri: `${site.url}/`,
    });
    expect([visitor.jar.size, await provider.ownerOf(provider.grants[0].access_token)]).toEqual([
      0,
      undefined,
    ]);
  });

  it('can end with the ID token as a hint, or here alone, also when the provider is down', async () => {
    const hinting = await startOidcSite({ oidc: { idTokenHint: true } });
    await signInAtProvider(hinting.visitor);
    expect(queryOf((await hinting.visitor.post('/_viewgate/logout')).headers.location).id_token_hint).toBe(
      hinting.provider.grants[0].id_token,
    );
    const { visitor, provider } = await startOidcSite({ oidc: { endSession: false } });
    await signInAtProvider(visitor);
    await provider.close();
    expect([(await visitor.post('/_viewgate/logout')).headers.location, visitor.jar.size]).toEqual(['/', 0]);
  });
});
