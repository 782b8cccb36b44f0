import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { startApplication } from './applications.js';
import { CookieJar } from './cookie-jar.js';
import { freePort } from './processes.js';
import { closeAfterTest, json, send } from './servers.js';
import { SECRET, TEMPLATES, visitorOf } from './sign-in.js';

const CLIENT = { clientId: 'shop', clientSecret: 'the secret of the shop' };
const KEY = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
const FORM =
  '<!doctype html><title>Provider</title><form method="post"><input name="name" aria-label="Name"><button>Allow</button><button name="cancel" value="1">Cancel</button></form>';

/** Its own store is as good, but warns each time. */
function memoryAdapter() {
  const records = new Map();
  const where = (name, value) => [...records].filter(([, record]) => record[name] === value);
  return (model) => ({
    upsert: async (id, record) => void records.set(`${model} ${id}`, record),
    find: async (id) => records.get(`${model} ${id}`),
    findByUid: async (uid) => where('uid', uid)[0]?.[1],
    consume: async (id) => void (records.get(`${model} ${id}`).consumed = Math.floor(Date.now() / 1000)),
    destroy: async (id) => void records.delete(`${model} ${id}`),
    revokeByGrantId: async (id) => where('grantId', id).forEach(([key]) => records.delete(key)),
  });
}

/** oidc-provider on loopback, for the site at `siteUrl`. It rotates refresh tokens, and a second use revokes the grant. */
export async function startProvider(port, siteUrl, { lifetime = 3600 } = {}) {
  const url = `http://127.0.0.1:${port}`;
  const provider = new Provider(url, {
    adapter: memoryAdapter(),
    clients: [
      {
        client_id: CLIENT.clientId,
        client_secret: CLIENT.clientSecret,
        grant_types: ['authorization_code', 'refresh_token'],
        redirect_uris: [`${siteUrl}/_viewgate/callback`],
        post_logout_redirect_uris: [`${siteUrl}/`],
      },
    ],
    jwks: { keys: [KEY] },
    cookies: { keys: [SECRET] },
    pkce: { required: () => true },
    claims: { openid: ['sub'], profile: ['name'], email: ['email'] },
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, name: `${sub} of UserInfo` }) }),
    issueRefreshToken: () => true,
    rotateRefreshToken: true,
    clockTolerance: 0,
    ttl: {
      AccessToken: lifetime,
      Grant: 3600,
      IdToken: 3600,
      Interaction: 600,
      RefreshToken: 3600,
      Session: 3600,
    },
    // Its own pages load a font from the internet.
    renderError: (context, { error }) => void (context.body = error),
    features: {
      devInteractions: { enabled: false },
      revocation: { enabled: true, allowedPolicy: () => true },
      rpInitiatedLogout: {
        logoutSource: (context, form) =>
          void (context.body = `<!doctype html><title>Provider</title>${form}<button form="op.logoutForm" name="logout" value="yes">Yes</button>`),
      },
    },
  });
  const grants = [];
  provider.on('grant.success', ({ oidc, body }) => grants.push({ type: oidc.params.grant_type, ...body }));
  const interact = async (request, response) => {
    if (request.method === 'GET') return response.writeHead(200, { 'content-type': 'text/html' }).end(FORM);
    const form = new URLSearchParams(String(Buffer.concat(await request.toArray())));
    if (form.has('cancel'))
      return provider.interactionFinished(request, response, { error: 'access_denied' });
    const grant = new provider.Grant({ accountId: form.get('name'), clientId: CLIENT.clientId });
    grant.addOIDCScope('openid profile email offline_access');
    const result = { login: { accountId: form.get('name') }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, result);
  };
  const [overrides, paths, answer] = [{}, [], provider.callback()];
  const server = createServer((request, response) => {
    const path = request.url.split('?')[0];
    paths.push(path);
    (overrides[path] ?? (path.startsWith('/interaction/') ? interact : answer))(request, response);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  closeAfterTest(close);
  return {
    url,
    grants,
    overrides,
    paths,
    close,
    ownerOf: async (token) => (await provider.AccessToken.find(token))?.accountId,
  };
}

/** A site that signs in at a provider, in front of an API that takes its tokens. `isLate` leaves it to `startIt`. */
export async function startOidcSite({
  oidc,
  session,
  lifetime,
  isLate,
  host = '127.0.0.1',
  routes = [],
  templates,
  ...config
} = {}) {
  const port = await freePort();
  const world = {};
  const guarded = (handler) => async (request, response) => {
    const owner = await world.provider.ownerOf(request.headers.authorization?.replace('Bearer ', '') ?? '');
    (owner && !world.isRefusing ? handler(owner) : json({}, {}, 401))(request, response);
  };
  const started = await startApplication(
    { '/me': guarded((owner) => json({ owner })), 'POST /notes': guarded(() => json({}, {}, 201)) },
    [
      ...routes,
      { path: '/', api: false, template: 'home' },
      { path: '/me', api: '/api/me', template: 'me', signedIn: true },
      { path: '/note', api: false, template: 'note', signedIn: true },
      { path: '/note', api: 'POST /api/notes', body: '', redirect: '/me', signedIn: true },
    ],
    {
      session: {
        secret: SECRET,
        oidc: { issuer: `http://127.0.0.1:${port}`, ...CLIENT, ...oidc },
        ...session,
      },
      upstream: { authorization: 'Bearer {token}' },
      templates: { ...TEMPLATES, ...templates },
      ...config,
    },
  );
  world.startIt = async () =>
    (world.provider = await startProvider(port, started.site.url.replace('127.0.0.1', host), { lifetime }));
  if (!isLate) await world.startIt();
  return Object.assign(world, started, { visitor: visitorOf(started.site), guarded });
}

/** Does what a browser does at the provider, from its authorization URL on. Gives the path that it is sent back to. */
export async function atProvider(location, form = 'name=ada', jar = new CookieJar()) {
  const { origin } = new URL(location);
  let url = new URL(location);
  while (url.origin === origin) {
    const post = url.pathname.startsWith('/interaction/') && { method: 'POST', body: form };
    const { headers, text } = await send(origin, url.pathname + url.search, {
      ...post,
      headers: { cookie: jar.header },
    });
    if (!headers.location) throw new Error(`The provider said: ${text}`);
    jar.take(headers['set-cookie']);
    url = new URL(headers.location, origin);
  }
  return url.pathname + url.search;
}

/** Gives the callback's reply. */
export async function signInAtProvider(visitor, { from = '/_viewgate/login', form } = {}) {
  const { headers } = await visitor.get(from);
  return visitor.get(await atProvider(headers.location, form));
}
