// The keys of sign-in.
import { z } from 'zod';
import { isLoopback } from '../formats/url.js';
import { flag, headerText, integer, milliseconds, someText, webUrl } from './fields.js';

export const MIN_SECRET_LENGTH = 32;
export const HOW_TO_MAKE_A_SECRET = '"openssl rand -base64 32" makes one';
const FORTNIGHT_MS = 14 * 24 * 3_600_000;
// They make the flow safe, and are Viewgate's to choose.
const OWN_PARAMETERS =
  /^(?:state|nonce|scope|client_id|redirect_uri|response_(?:type|mode)|code_challenge.*)$/;

const pointer = z.string().regex(/^(?:\/(?:[^~]|~[01])*)?$/, 'must be a JSON Pointer, such as /user/token');

export const authorizationKey = headerText.refine(
  (value) => value.includes('{token}'),
  'must have {token} in it, as in "Bearer {token}"',
);

const tokenPlaces = {
  token: pointer.describe('Where the reply has the token'),
  refreshToken: pointer.optional().describe('Where it has a refresh token'),
  expiresIn: pointer.optional().describe("Where it has the token's lifetime in seconds. A JWT tells its own"),
};

export const signInKey = z.strictObject({
  ...tokenPlaces,
  user: pointer.optional().describe('Where it has $user. Without it, that is the claims of a JWT'),
});

const tokenCall = {
  api: someText.describe('The call, as [METHOD ]ADDRESS'),
  body: z.unknown().optional().describe('A transform from { token, refreshToken } to the JSON that it gets'),
  authorization: headerText.optional().describe('A header for it, with {token} or {refreshToken}'),
};

const oidc = z.strictObject({
  issuer: webUrl
    .refine((url) => {
      const parsed = URL.parse(url);
      return parsed?.protocol !== 'http:' || isLoopback(parsed.hostname);
    }, 'must be https://, unless it is on loopback')
    .describe('The OpenID Connect provider'),
  clientId: someText,
  clientSecret: someText,
  scope: someText
    .refine((scope) => scope.split(/\s+/).includes('openid'), 'must include openid')
    .default('openid profile email'),
  parameters: z
    .record(
      z.string().refine((name) => !OWN_PARAMETERS.test(name), 'is set by Viewgate'),
      z.string(),
    )
    .default({})
    .describe('More parameters for the authorization request, such as audience'),
  endSession: flag.default(true).describe('Signs the visitor out at the provider too'),
  idTokenHint: flag.default(false).describe('Sends the ID token along then, by way of the browser'),
  timeoutMs: milliseconds.default(5000).describe('Time for each call to the provider'),
});

export const sessionSection = z.preprocess(
  (value) => value ?? {},
  z.strictObject({
    secret: z
      .preprocess(
        // `${OLD_SECRET:-}` leaves a gap in the list.
        (value) => (Array.isArray(value) ? value.filter((each) => each !== undefined) : value),
        z.union([z.string(), z.array(z.string())], 'must be text in quotes, or a list of such'),
      )
      .optional()
      .describe('Seals the cookies. Of a list, the first seals and all open'),
    store: z.enum(['cookie', 'redis']).default('cookie').describe('Where sessions are kept'),
    maxAgeMs: integer(1).default(FORTNIGHT_MS).describe('Time from signing in until a session ends'),
    loginPath: z
      .string()
      .regex(/^\/(?![/\\])[^?#\s]*$/, 'must be a path of this site, such as /login')
      .optional()
      .describe('Where a visitor is sent to sign in'),
    refresh: z
      .strictObject({ ...tokenCall, ...tokenPlaces, token: tokenPlaces.token.optional() })
      .optional()
      .describe("The API's call that gives a new token for a refresh token"),
    revoke: z.strictObject(tokenCall).optional().describe("The API's call that ends a session's tokens"),
    oidc: oidc.optional(),
  }),
);
