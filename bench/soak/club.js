// An API with bearer tokens that expire within seconds, and the part of the site that is for it.
import { randomUUID } from 'node:crypto';
import { restartable } from './hosts.js';

const TOKEN_MS = 4000;

export const CLUB_TEMPLATES = {
  'club.njk':
    '<h1>{{ $user.name }}</h1><p>Card of {{ owner }}</p><p>Locker of {{ $context.locker.owner }}</p><form method="post" action="/club"><input name="id"></form>',
};

export const clubSite = (url, store) => ({
  upstream: { url, mount: '/club-api', authorization: 'Bearer {token}', signedIn: true, cache: true },
  session: {
    secret: ['${SEALING_SECRET}', '${OTHER_SECRET}'],
    store,
    refresh: { api: 'POST /club-api/refresh', body: { refresh: '/refreshToken' } },
  },
  routes: [
    {
      path: '/login',
      api: 'POST /club-api/login',
      body: '',
      signIn: { token: '/token', refreshToken: '/refresh', expiresIn: '/seconds', user: '/user' },
    },
    { path: '/club', api: '/club-api/card', template: 'club', context: { locker: '/club-api/locker' } },
    { path: '/club', api: 'POST /club-api/notes', body: '', redirect: '/club' },
  ],
});

/** Each refresh token is good for one use. With `punishesReuse` a second ends the whole sign-in, as providers do. */
export async function startClub(writes, punishesReuse) {
  const [tokens, refreshTokens] = [new Map(), new Map()];
  const club = { refreshes: 0, reuses: 0, refreshedAt: new Map() };
  function grant(signIn) {
    const [token, refresh] = [`secret-${randomUUID()}`, `secret-${randomUUID()}`];
    tokens.set(token, { signIn, until: Date.now() + TOKEN_MS });
    refreshTokens.set(refresh, { signIn, isUsed: false });
    // Half of the members find out only from a 401.
    const seconds = /[02468]-x/.test(signIn.name) ? TOKEN_MS / 1000 : undefined;
    return { token, refresh, seconds, user: { name: signIn.name } };
  }
  function refresh(known) {
    if (known?.isUsed) {
      club.reuses++;
      known.signIn.isRevoked ||= punishesReuse;
    }
    if (!known || known.isUsed || known.signIn.isRevoked) return undefined;
    known.isUsed = true;
    club.refreshes++;
    club.refreshedAt.set(known.signIn.name, Date.now());
    return grant(known.signIn);
  }
  const host = await restartable(async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (!chunks) return response.destroy();
    const body = chunks.length > 0 ? JSON.parse(Buffer.concat(chunks)) : {};
    const send = (data) =>
      response
        .writeHead(data ? 200 : 401, {
          'content-type': 'application/json',
          'cache-control': 'public, max-age=60',
        })
        .end(JSON.stringify(data ?? {}));
    if (request.url === '/login') return send(grant({ name: body.name }));
    if (request.url === '/refresh') return send(refresh(refreshTokens.get(body.refresh)));
    const token = request.headers.authorization?.slice('Bearer '.length);
    const { signIn, until } = tokens.get(token) ?? {};
    if (!signIn || signIn.isRevoked || until < Date.now()) return send(undefined);
    if (request.url === '/notes') writes.set(body.id, [...(writes.get(body.id) ?? []), signIn.name]);
    // The news has the same bytes for everyone, which tempts the page cache. The rest is public only by mistake,
    // and must stay out of the reply cache for the token in it.
    send(request.url === '/news' ? { title: 'News' } : { owner: signIn.name, token });
  });
  return Object.assign(club, host);
}
