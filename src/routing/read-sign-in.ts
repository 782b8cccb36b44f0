// The keys with which an API's own login is named, made ready for use.
import type { ConfigProblem } from '../config/problems.js';
import { keyOfRoute, type RouteConfig } from '../config/route-schema.js';
import type { Config, SessionConfig } from '../config/schema.js';
import { type Json, stringifyJson } from '../formats/json.js';
import { encodeUnsafe } from '../formats/url.js';
import { isSafeMethod } from '../upstream/exchange.js';
import type { Target } from '../upstream/upstream.js';
import { parsePointer } from '../vdp/transform.js';
import { KeyReader, type Means } from './key-reader.js';
import type { Picker, Route, RouteBody, TokenPlaces } from './routes.js';

const SAMPLE = 'a-sample-token';

/** A call that Viewgate makes of its own accord, about a session's tokens. */
export interface TokenCall {
  readonly method: string;
  readonly target: Target;
  readonly body: RouteBody | undefined;
  readonly authorization: string | undefined;
}

export interface TokenCalls {
  readonly refresh?: TokenCall & TokenPlaces;
  readonly revoke?: TokenCall;
}

type WrittenPlaces = Omit<NonNullable<RouteConfig['signIn']>, 'user'>;

export function readSignInKeys(
  { signedIn, signIn, signOut, api, methods }: RouteConfig,
  reader: KeyReader,
): Pick<Route, 'signedIn' | 'signIn' | 'signOut'> {
  const safe = methods?.filter(isSafeMethod).join(' or ');
  if (safe && (signIn || signOut)) {
    const danger = `any link or image could then sign a visitor ${signIn ? 'in' : 'out'}`;
    reader.report(['methods'], `must not have ${safe} beside ${signIn ? 'signIn' : 'signOut'}: ${danger}`);
  }
  if (signIn && signOut) reader.report(['signOut'], 'cannot be in one route with signIn');
  if (signIn && api === false) reader.report(['signIn'], "needs an API's reply, and api is false");
  return {
    // A guest may always sign in, and has nothing to sign in for in order to sign out.
    signedIn: signOut ? false : (signedIn ?? (signIn ? false : undefined)),
    signIn: signIn && { ...placesOf(signIn), user: pickerAt(signIn.user) },
    signOut,
  };
}

export function readTokenCalls(
  { session, routes }: Config,
  means: Means,
  problems: ConfigProblem[],
): TokenCalls {
  const { refresh, revoke } = session ?? {};
  const route = routes.find(({ signIn }) => signIn?.refreshToken !== undefined);
  const login = route?.signIn;
  if (route && !refresh && !revoke) {
    const message = 'is of no use without session.refresh, which names the call to make with it';
    problems.push({ key: keyOfRoute(route, 'signIn', 'refreshToken'), message });
  }
  if (refresh && !login)
    problems.push({ key: ['session', 'refresh'], message: 'needs a route whose signIn has a refreshToken' });
  const read = (key: string, written: SessionConfig['revoke']): TokenCall | undefined =>
    written &&
    readCall(
      written,
      new KeyReader(means, problems, (inner) => ['session', key, ...inner], {}, 'it has no route'),
      means,
    );
  const call = read('refresh', refresh);
  // Most APIs answer a refresh in the same shape as a login.
  const places = login && {
    token: refresh?.token ?? login.token,
    refreshToken: refresh?.refreshToken ?? login.refreshToken,
    expiresIn: refresh?.expiresIn ?? login.expiresIn,
  };
  return { refresh: call && places && { ...call, ...placesOf(places) }, revoke: read('revoke', revoke) };
}

function readCall(
  { api, body, authorization }: NonNullable<SessionConfig['revoke']>,
  reader: KeyReader,
  { mounts }: Means,
): TokenCall | undefined {
  const call = reader.call(api.trim().startsWith('/') ? `POST ${api}` : api);
  if (!call) return undefined;
  if (call.address.text.includes('{'))
    return reader.report(['api'], 'must be a fixed address: URLs get logged, so a token belongs in body');
  const transform = body === undefined ? undefined : reader.body(body as Json);
  const isInBody = transform ? maySendToken(transform) : body !== undefined;
  if (!isInBody && !/\{(?:token|refreshToken)\}/.test(authorization ?? ''))
    reader.report([], 'must send a token, as with body: { refresh: /refreshToken }');
  if (body !== undefined && isSafeMethod(call.method))
    reader.report(['body'], `cannot go with a ${call.method}`);
  const target = mounts.toApi(encodeUnsafe(call.address.text));
  return (
    target && {
      method: call.method,
      target,
      body: transform,
      authorization,
    }
  );
}

/** A pointer to anything but `/token` or `/refreshToken` finds nothing. What a mapper sends cannot be known. */
function maySendToken(body: RouteBody): boolean {
  if (stringifyJson(body.written).includes('"$mapper"')) return true;
  try {
    return stringifyJson(body.make({ token: SAMPLE, refreshToken: SAMPLE }) ?? null).includes(SAMPLE);
  } catch {
    return true;
  }
}

function placesOf({ token, refreshToken, expiresIn }: WrittenPlaces): TokenPlaces {
  return { token: parsePointer(token), refreshToken: pickerAt(refreshToken), expiresIn: pickerAt(expiresIn) };
}

function pickerAt(pointer: string | undefined): Picker | undefined {
  return pointer === undefined ? undefined : parsePointer(pointer);
}
