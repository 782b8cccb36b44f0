// Tokens, as replies have them.
import { decodeJwt } from 'jose/jwt/decode';
import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from '../formats/json.js';
import { memoize } from '../memoize.js';
import type { TokenPlaces } from '../routing/routes.js';
import type { Grant } from './record.js';

const FOR_A_HEADER = /^[\x21-\x7e](?:[\x20-\x7e]*[\x21-\x7e])?$/;
const JWT = /^eyJ[\w-]+\.[\w-]+\.[\w-]*$/;
const TOKEN_NAME = /^(?:access|refresh|id)[_-]?token$/i;
/** A shorter one could be any word or number in a reply. */
export const MIN_RECOGNISED_LENGTH = 8;

export type Tokens = Omit<Grant, 'user'>;

/** `undefined` if there is no token that a header could carry. */
export function tokensIn(data: Json, places: TokenPlaces): Tokens | undefined {
  const token = asToken(places.token(data));
  if (token === undefined) return undefined;
  return {
    token,
    refreshToken: asToken(places.refreshToken?.(data)),
    ...lifeOf(token, places.expiresIn?.(data)),
  };
}

export function lifeOf(token: string, expiresIn: Json | undefined): Pick<Grant, 'grantedAt' | 'expiresAt'> {
  const grantedAt = Date.now();
  const told =
    Number(expiresIn) > 0 ? grantedAt + Number(expiresIn) * 1000 : Number(claimsOf(token)?.exp) * 1000;
  // A token that seems to have come expired tells only that a clock is wrong.
  return { grantedAt, expiresAt: Number.isFinite(told) && told > grantedAt ? Math.floor(told) : undefined };
}

/** Unchecked, which is sound only for a token that its issuer has handed to us. */
export function claimsOf(token: string): JsonObject | undefined {
  try {
    return JWT.test(token) ? (decodeJwt(token) as JsonObject) : undefined;
  } catch {
    return undefined;
  }
}

/** A copy without these tokens, and without whatever else is a JWT or is named as OAuth names its tokens. */
export function dataWithoutTokens(data: Json, { token, refreshToken }: Partial<Tokens>): Json {
  const isSecret = (value: Json): boolean =>
    typeof value === 'string' &&
    (JWT.test(value) ||
      [token, refreshToken].some(
        (each) => each === value || (each && each.length >= MIN_RECOGNISED_LENGTH && value.includes(each)),
      ));
  const clean = (value: Json): Json => {
    if (Array.isArray(value)) return value.filter((each) => !isSecret(each)).map(clean);
    if (!isObject(value)) return isSecret(value) ? {} : value;
    const kept = entriesOf(value).filter(([name, each]) => !TOKEN_NAME.test(name) && !isSecret(each));
    return objectFrom(kept.map(([name, each]) => [name, clean(each)]));
  };
  return clean(data);
}

/** `Bearer {token}` as the `Authorization` header, or `X-Token: {token}` as another. */
export function headerWithTokens(written: string, tokens: Partial<Tokens>): Record<string, string> {
  const { name, pieces } = readHeader(written);
  let value = '';
  for (const [index, piece] of pieces.entries())
    value += index % 2 === 0 ? piece : (tokens[piece as 'token' | 'refreshToken'] ?? '');
  return { [name]: value };
}

/** Every second piece names a token. */
const readHeader = memoize((written) => {
  const [, name = 'authorization', value = ''] = /^(?:([\w-]+): +)?(.*)$/s.exec(written) ?? [];
  return { name: name.toLowerCase(), pieces: value.split(/\{(token|refreshToken)\}/) };
});

export function asToken(value: Json | undefined): string | undefined {
  return typeof value === 'string' && FOR_A_HEADER.test(value) ? value : undefined;
}
