// OpenID Connect. openid-client does the protocol, and is loaded only with this file.
import * as client from 'openid-client';
import type { SessionConfig } from '../config/schema.js';
import { Failure, messageOf } from '../failure.js';
import { isObject, type JsonObject, member } from '../formats/json.js';
import { isLoopback } from '../formats/url.js';
import type { Log } from '../telemetry/log.js';
import type { Issuer } from './issuer.js';
import type { PendingLogin } from './pending-logins.js';
import type { Grant, Session } from './record.js';
import { dataWithoutTokens, lifeOf } from './tokens.js';

const DISCOVERY_MS = 3_600_000;
// They bind one ID token to one exchange, and say nothing of the user.
const BINDING_CLAIMS = ['nonce', 'at_hash', 'c_hash', 's_hash'];
// With these a provider speaks of itself or of us, and nothing is wrong with the visitor's grant.
const NOT_THE_GRANTS_FAULT = ['invalid_client', 'server_error', 'temporarily_unavailable', 'slow_down'];

type Settings = NonNullable<SessionConfig['oidc']>;
type TokenReply = client.TokenEndpointResponse & client.TokenEndpointResponseHelpers;

interface Clients {
  /** It checks the ID token's signature. */
  readonly forLogin: client.Configuration;
  /** It trusts the connection, as OpenID Connect Core 3.1.3.7 allows: a failed fetch of keys would lose a refresh. */
  readonly plain: client.Configuration;
}

export class Provider implements Issuer {
  readonly timeoutMs: number;
  #clients: Clients | undefined;
  #discovering: Promise<Clients> | undefined;
  #discoveredAt = 0;

  constructor(
    private readonly settings: Settings,
    private readonly log: Log,
  ) {
    // A refresh may have to discover the provider first.
    this.timeoutMs = settings.timeoutMs * 2;
  }

  /** So that a mistake shows at the start. It never rejects. */
  async warm(): Promise<void> {
    await this.#known().catch((error: unknown) => {
      const fields = { issuer: this.settings.issuer, error: messageOf(error) };
      this.log.warn(fields, 'the OpenID Connect provider is out of reach, so nobody can sign in yet');
    });
  }

  /** Where to send the browser, and what to keep until it is back. */
  async begin(callbackUrl: string, returnTo: string): Promise<{ url: string; login: PendingLogin }> {
    const { plain } = await this.#known();
    const { scope, parameters } = this.settings;
    const [state, nonce, verifier] = [
      client.randomState(),
      client.randomNonce(),
      client.randomPKCECodeVerifier(),
    ];
    // Without it a provider ignores that scope (OpenID Connect Core section 11).
    const consent = scope.split(/\s+/).includes('offline_access') ? { prompt: 'consent' } : {};
    const url = client.buildAuthorizationUrl(plain, {
      ...Object.fromEntries(
        Object.entries({ ...consent, ...parameters }).filter(([, value]) => value !== ''),
      ),
      redirect_uri: callbackUrl,
      scope,
      state,
      nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    });
    return { url: url.href, login: { state, nonce, verifier, returnTo, startedAt: Date.now() } };
  }

  /** `arrivedAt` is the callback's URL with its query. Rejects with a Failure that has a message for the visitor. */
  async finish(arrivedAt: URL, { state, nonce, verifier }: PendingLogin): Promise<Grant> {
    const { forLogin, plain } = await this.#known();
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const reply = await client.authorizationCodeGrant(forLogin, arrivedAt, checks).catch((error: unknown) => {
      throw loginFailure(error);
    });
    // With a nonce expected, there is an ID token.
    const { sub } = reply.claims() as client.IDToken;
    return this.#grantOf(reply, {}, await this.#userInfo(plain, reply.access_token, sub));
  }

  async refresh(session: Session): Promise<Grant> {
    const { plain } = await this.#known();
    const reply = await client
      .refreshTokenGrant(plain, session.refreshToken ?? '')
      .catch((error: unknown) => {
        throw new Failure('source', describe(error), { status: isPassing(error) ? 503 : 401 });
      });
    const subject = reply.claims()?.sub;
    if (subject !== undefined && subject !== member(session.user, 'sub'))
      throw new Failure('source', 'The new ID token is for another user', { status: 401 });
    const grant = this.#grantOf(reply, isObject(session.user) ? session.user : {}, {});
    const { refreshToken = session.refreshToken, idToken = session.idToken } = grant;
    return { ...grant, refreshToken, idToken };
  }

  async revoke({ token, refreshToken }: Session): Promise<void> {
    const { plain } = await this.#known();
    if (!plain.serverMetadata().revocation_endpoint) return;
    const revoke = (each: string | undefined, hint: string): Promise<void> =>
      each === undefined ? Promise.resolve() : client.tokenRevocation(plain, each, { token_type_hint: hint });
    // A provider need not be able to revoke an access token (RFC 7009 section 2).
    await Promise.all([
      revoke(refreshToken, 'refresh_token'),
      revoke(token, 'access_token').catch(() => {}),
    ]).catch((error: unknown) => Promise.reject(new Failure('source', describe(error))));
  }

  /** Where the browser ends its session at the provider; `undefined` if there is no such place to go to. */
  endSessionUrl({ idToken }: Session, returnUrl: string): string | undefined {
    const plain = this.#clients?.plain;
    if (!this.settings.endSession || !plain?.serverMetadata().end_session_endpoint) return undefined;
    const hint = idToken === undefined ? undefined : { id_token_hint: idToken };
    return client.buildEndSessionUrl(plain, { post_logout_redirect_uri: returnUrl, ...hint }).href;
  }

  #grantOf(reply: TokenReply, earlier: JsonObject, info: JsonObject): Grant {
    const {
      access_token: token,
      refresh_token: refreshToken,
      id_token: idToken,
      expires_in: expiresIn,
    } = reply;
    const claims = Object.entries({ ...earlier, ...(reply.claims() as JsonObject | undefined), ...info });
    const user = Object.fromEntries(claims.filter(([name]) => !BINDING_CLAIMS.includes(name)));
    return {
      token,
      refreshToken,
      idToken: this.settings.idTokenHint ? idToken : undefined,
      ...lifeOf(token, expiresIn),
      user: dataWithoutTokens(user, { token, refreshToken }),
    };
  }

  /** Some providers refuse a token that is meant for an API here, and the ID token is then all there is. */
  async #userInfo(plain: client.Configuration, token: string, subject: string): Promise<JsonObject> {
    if (!plain.serverMetadata().userinfo_endpoint) return {};
    try {
      return (await client.fetchUserInfo(plain, token, subject)) as JsonObject;
    } catch (error) {
      this.log.warn({ error: describe(error) }, "UserInfo failed, so $user has only the ID token's claims");
      return {};
    }
  }

  /** What was discovered before serves while it is being asked for again. */
  async #known(): Promise<Clients> {
    if (this.#clients && Date.now() - this.#discoveredAt < DISCOVERY_MS) return this.#clients;
    const discovering = (this.#discovering ??= this.#discover().finally(
      () => (this.#discovering = undefined),
    ));
    discovering.catch(() => {});
    return this.#clients ?? discovering;
  }

  async #discover(): Promise<Clients> {
    const { issuer, clientId, timeoutMs } = this.settings;
    const execute = new URL(issuer).protocol === 'http:' ? [client.allowInsecureRequests] : [];
    const timeout = Math.ceil(timeoutMs / 1000);
    this.#discoveredAt = Date.now();
    let server: client.ServerMetadata;
    try {
      const found = await client.discovery(new URL(issuer), clientId, undefined, undefined, {
        execute,
        timeout,
      });
      server = found.serverMetadata();
      refusePlainHttp(server);
    } catch (error) {
      throw unreachable(`Discovery failed: ${describe(error)}`);
    }
    const configure = (...extensions: ((config: client.Configuration) => void)[]): client.Configuration => {
      const config = new client.Configuration(
        server,
        clientId,
        undefined,
        authenticationFor(server, this.settings),
      );
      config.timeout = timeout;
      for (const extend of [...execute, ...extensions]) extend(config);
      return config;
    };
    return (this.#clients = { forLogin: configure(client.enableNonRepudiationChecks), plain: configure() });
  }
}

/** RFC 6749 has the id and secret form-encoded in a Basic header, which many providers do not undo. So that comes last. */
function authenticationFor(
  server: client.ServerMetadata,
  { clientId, clientSecret }: Settings,
): client.ClientAuth {
  const methods = server.token_endpoint_auth_methods_supported ?? ['client_secret_basic'];
  if (methods.includes('client_secret_basic') && /^[\w.~-]+$/.test(clientId + clientSecret))
    return (_server, _client, _body, headers) =>
      headers.set('authorization', `Basic ${btoa(`${clientId}:${clientSecret}`)}`);
  return (methods.includes('client_secret_post') ? client.ClientSecretPost : client.ClientSecretBasic)(
    clientSecret,
  );
}

/** Allowing it for an issuer on loopback would allow it for wherever that points. */
function refusePlainHttp(server: client.ServerMetadata): void {
  for (const name of ['authorization', 'token', 'userinfo', 'revocation', 'end_session']
    .map((each) => `${each}_endpoint`)
    .concat('jwks_uri')) {
    const written = server[name];
    const url = typeof written === 'string' ? new URL(written) : undefined;
    if (url && url.protocol !== 'https:' && !isLoopback(url.hostname))
      throw new Error(`${name} is not https://`);
  }
}

function loginFailure(error: unknown): Failure {
  const failure = (status: number, publicMessage: string): Failure =>
    new Failure('source', describe(error), { status, publicMessage });
  if (error instanceof client.AuthorizationResponseError && error.error === 'access_denied')
    return failure(403, 'Signing in was cancelled, or was not allowed.');
  return isPassing(error) &&
    !(error instanceof client.ResponseBodyError || error instanceof client.WWWAuthenticateChallengeError)
    ? unreachable(describe(error))
    : failure(400, 'Signing in failed.');
}

function unreachable(message: string): Failure {
  const publicMessage = 'The sign-in service is not available just now. Please try again in a moment.';
  return new Failure('fetch', message, { status: 503, publicMessage });
}

/** Whether the same request may succeed later. */
function isPassing(error: unknown): boolean {
  if (error instanceof client.ResponseBodyError)
    return error.status === 429 || error.status >= 500 || NOT_THE_GRANTS_FAULT.includes(error.error);
  // With this header the body is not read. A client that is refused gets a 401 (RFC 6749 section 5.2).
  if (error instanceof client.WWWAuthenticateChallengeError) return error.status !== 400;
  if (error instanceof client.AuthorizationResponseError) return false;
  if (!(error instanceof client.ClientError)) return true;
  return error.cause instanceof Response || error.code === 'OAUTH_TIMEOUT' || error.code === undefined;
}

/** Only messages and codes: an error's other fields hold the reply, tokens included. */
function describe(error: unknown): string {
  const { cause, error: code } = error as { cause?: unknown; error?: unknown };
  const inner =
    cause instanceof Response
      ? `status ${cause.status}`
      : cause instanceof Error
        ? messageOf(cause)
        : undefined;
  return [messageOf(error), typeof code === 'string' ? code.slice(0, 100) : inner].filter(Boolean).join(': ');
}
