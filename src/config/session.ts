// What the keys of sign-in need of each other.
import { isObject } from '../formats/json.js';
import { encodeUnsafe } from '../formats/url.js';
import type { ConfigProblem, KeyPath } from './problems.js';
import { keyOfRoute } from './route-schema.js';
import type { Config, SessionConfig } from './schema.js';
import { HOW_TO_MAKE_A_SECRET, MIN_SECRET_LENGTH, sessionSection } from './session-schema.js';

/** Viewgate's own paths for signing in and out. */
export const SIGN_IN_PATHS = {
  login: '/_viewgate/login',
  callback: '/_viewgate/callback',
  logout: '/_viewgate/logout',
} as const;

const SESSION_KEYS = ['signIn', 'signOut', 'signedIn', 'authorization'] as const;

/** Fills in `loginPath`, and gives what is wrong. With `identify`, a site has sessions that it does not keep. */
export function settleSession(config: Config, hasIdentify: boolean): ConfigProblem[] {
  if (hasIdentify) config.session ??= sessionSection.parse({});
  const { session, routes, cache } = config;
  if (!session) {
    const message = `needs session.secret, of ${MIN_SECRET_LENGTH} characters or more. ${HOW_TO_MAKE_A_SECRET}`;
    return keysThatNeedSessions(config).map((key) => ({ key, message }));
  }
  const signingIn = routes.filter(({ signIn }) => signIn);
  const keepsSessions = !hasIdentify || session.oidc !== undefined || signingIn.length > 0;
  const problems = keepsSessions || session.secret !== undefined ? secretProblems(session) : [];
  if (session.store === 'redis' && cache.redis === undefined)
    problems.push({ key: ['session', 'store'], message: 'is redis, so cache.redis must say where that is' });
  if (session.loginPath === SIGN_IN_PATHS.login && !session.oidc)
    problems.push({ key: ['session', 'loginPath'], message: 'is there only with session.oidc' });
  session.loginPath = encodeUnsafe(
    session.loginPath ?? (session.oidc ? SIGN_IN_PATHS.login : usualLoginPath(config)),
  );
  return problems;
}

export function secretsOf({ secret = [] }: Pick<SessionConfig, 'secret'>): string[] {
  // One that is read from a file often ends in a line break, and on another replica does not.
  return [secret].flat().map((each) => each.trim());
}

/** For `--dev`: gives the secret to a configuration, as it is written, that needs one. Gives whether it did. */
export function lendSecret(written: Record<string, unknown>, secret: string): boolean {
  const session = isObject(written.session) ? written.session : {};
  const holders = [...Object.values(written.upstreams ?? {}), ...writtenRoutes(written)];
  const isNeeded = 'session' in written || holders.flatMap(sessionKeysOf).length > 0;
  const own = [session.secret].flat().filter((each) => each !== undefined);
  const isSound =
    own.length > 0 &&
    own.every((each) => typeof each === 'string' && each.trim().length >= MIN_SECRET_LENGTH);
  if (isNeeded && !isSound) written.session = { ...session, secret };
  return isNeeded && !isSound;
}

function secretProblems(session: SessionConfig): ConfigProblem[] {
  const secrets = secretsOf(session);
  if (secrets.length > 0 && secrets.every(({ length }) => length >= MIN_SECRET_LENGTH)) return [];
  const fault = secrets.length === 0 ? 'is required' : 'is too short';
  const message = `${fault}: it takes ${MIN_SECRET_LENGTH} random characters or more. ${HOW_TO_MAKE_A_SECRET}`;
  return [{ key: ['session', 'secret'], message }];
}

function keysThatNeedSessions({ routes, upstreams }: Config): KeyPath[] {
  return [
    ...Object.entries(upstreams).flatMap(([name, each]) =>
      sessionKeysOf(each).map((key) => ['upstreams', name, key]),
    ),
    ...routes.flatMap((route) => sessionKeysOf(route).map((key) => keyOfRoute(route, key))),
  ];
}

function sessionKeysOf(holder: unknown): string[] {
  return SESSION_KEYS.filter((key) => isObject(holder) && holder[key]);
}

/** Those of a configuration or a group, as it is written, and of the groups in it. */
function writtenRoutes(holder: unknown): unknown[] {
  const routes = isObject(holder) && Array.isArray(holder.routes) ? holder.routes : [];
  return [...routes, ...routes.flatMap(writtenRoutes)];
}

/** The page at the path of a route that signs in, since a form most often posts to its own. */
function usualLoginPath({ routes }: Config): string {
  const paths = routes.filter(({ signIn, signedIn }) => signIn && !signedIn).map(({ path }) => path);
  const hasPage = (path: string): boolean => routes.some((route) => route.path === path && !route.signIn);
  if (paths.includes('/login')) return '/login';
  return paths.find((path) => hasPage(path) && !/[:{*]/.test(path)) ?? '/login';
}
