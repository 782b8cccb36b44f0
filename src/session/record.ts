// A session, and its stored form. docs/sign-in.md has that format.
import { randomBytes } from 'node:crypto';
import { isObject, type Json, stringifyJson } from '../formats/json.js';
import { parseJson } from '../formats/parse-json.js';

const FORMAT_VERSION = 1;
const MAX_MARGIN_MS = 30_000;
// The highest `limits.nesting`, and the record around it.
const MAX_NESTING = 1001;

/** What a login or a refresh gives. */
export interface Grant {
  readonly token?: string;
  readonly refreshToken?: string;
  /** Kept only to be sent back at sign-out. */
  readonly idToken?: string;
  /** When the token was got, and when it expires, if that is known. */
  readonly grantedAt: number;
  readonly expiresAt?: number;
  readonly user: Json;
}

export interface Session extends Grant {
  /** A secret: what is stored of the session outside its cookie is sealed with it. */
  readonly id: string;
  /** Who gave the tokens, and so takes the refresh token. */
  readonly issuer: 'api' | 'oidc' | 'host';
  /** That of the site, if it has one. The cookie's name has it too, but a visitor can change that. */
  readonly prefix?: string;
  readonly startedAt: number;
  /** How often it has been refreshed. */
  readonly revision: number;
}

export function newSession(issuer: Session['issuer'], grant: Grant, startedAt = Date.now()): Session {
  return { ...grant, id: randomBytes(32).toString('base64url'), issuer, startedAt, revision: 0 };
}

/** A short-lived token is used for half of its life, or every request would refresh it. */
export function isAboutToExpire({ grantedAt, expiresAt }: Grant): boolean {
  if (expiresAt === undefined) return false;
  return Date.now() >= expiresAt - Math.min(MAX_MARGIN_MS, (expiresAt - grantedAt) / 2);
}

export function hasExpired({ expiresAt = Infinity }: Grant): boolean {
  return Date.now() >= expiresAt;
}

/** The stored form of a session, or of any other record of this folder. */
export function writeRecord(record: object): string {
  const members = Object.entries(record).filter(([, value]) => value !== undefined);
  return stringifyJson({ v: FORMAT_VERSION, ...Object.fromEntries(members) });
}

/** Only for text that a seal has vouched for. `undefined` if it is of a later format. */
export function readRecord<Stored>(text: string): Stored | undefined {
  const record = parseJson(text, MAX_NESTING);
  if (!isObject(record) || record.v !== FORMAT_VERSION) return undefined;
  const { v: _version, ...stored } = record;
  return stored as Stored;
}
