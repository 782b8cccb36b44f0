// An API may say a token back, in "who am I" or in an error. Stars of the same length take its place, so that a
// Content-Length stays true.
import { pipeline, Readable, Transform } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { first, type Headers, isCompressed } from '../formats/headers.js';
import { formatOf, parseMediaType } from '../formats/media-type.js';
import type { Answer } from '../upstream/exchange.js';
import { claimsOf, MIN_RECOGNISED_LENGTH, type Tokens } from './tokens.js';

// It takes a run that is no JWT too, or each `eyJ` in that run would be read to its end.
const MAYBE_JWT = /eyJ[\w-]+(?:\.[\w-]+\.[\w-]*)?/g;
const TEXT_TYPE = /^(?:text|message)\/|json|javascript|yaml|urlencoded/;
// These differ between two issues of one credential.
const ISSUE_CLAIMS = ['iat', 'exp', 'nbf', 'jti'];
const IN_A_TOKEN = /[^\s"'<>,;(){}[\]]/;
const CLUE_LENGTH = 20;
const UNPACKERS = new Map<unknown, () => Transform>([
  ['gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

/** The answer with none of these tokens in it, nor a JWT that is one of them issued again. */
export function maskedAnswer(answer: Answer, { token, refreshToken }: Tokens): Answer {
  const secrets = [token, refreshToken].filter(
    (each): each is string => (each?.length ?? 0) >= MIN_RECOGNISED_LENGTH,
  );
  if (secrets.length === 0) return answer;
  const clues = secrets.map(clueTo);
  const isSuspect = (text: string | Buffer): boolean => clues.some((clue) => text.includes(clue));
  const maskText = (text: string): string => (isSuspect(text) ? secrets.reduce(mask, text) : text);
  const maskBytes = (bytes: Buffer): Buffer =>
    isSuspect(bytes) ? Buffer.from(maskText(bytes.toString('latin1')), 'latin1') : bytes;
  const { headers, body, wasRead } = answer;
  for (const name in headers) {
    const value = headers[name];
    headers[name] = typeof value === 'string' ? maskText(value) : value?.map(maskText);
  }
  if (!wasRead && !isText(headers)) return answer;
  const isPacked = !wasRead && isCompressed(headers);
  if (Buffer.isBuffer(body) && (!isPacked || body.length === 0)) {
    const masked = maskBytes(body);
    return masked === body ? answer : { ...answer, body: masked };
  }
  const plain = isPacked ? unpacked(answer) : (body as Readable);
  if (!plain) return answer;
  const longest = Math.max(...secrets.map(({ length }) => length));
  return { ...answer, body: pipeline(plain, inWholeTokens(maskBytes, longest * 2), () => {}) };
}

/** Whether an answer that was read has anything to mask. */
export function hasTokens(answer: Answer, tokens: Tokens): boolean {
  if (!answer.wasRead) return false;
  const { headers, body } = maskedAnswer({ ...answer, headers: { ...answer.headers } }, tokens);
  return !isDeepStrictEqual([headers, body], [{ ...answer.headers }, answer.body]);
}

/** It changes the headers to match. `undefined` for a range, or a coding that was not asked for. */
function unpacked({ status, headers, body }: Answer): Readable | undefined {
  const unpack = status === 206 ? undefined : UNPACKERS.get(headers['content-encoding']);
  if (!unpack) return undefined;
  for (const name of ['content-encoding', 'content-length', 'accept-ranges']) delete headers[name];
  return pipeline(Buffer.isBuffer(body) ? Readable.from(body) : body, unpack(), () => {});
}

/** A short part that is there however the rest is escaped. Of a JWT it is the header's, which a new issue shares. */
function clueTo(secret: string): string {
  // A search stops at each first letter, and text is full of `e`.
  const start = secret.startsWith('eyJ') ? secret.slice(2, CLUE_LENGTH) : secret.slice(0, CLUE_LENGTH * 2);
  const runs = start.split(/[^\w-]/);
  return runs.reduce((longest, run) => (run.length > longest.length ? run : longest));
}

function mask(text: string, secret: string): string {
  const stars = (found: string): string => '*'.repeat(found.length);
  const masked = spellingsOf(secret).reduce((rest, spelt) => rest.replaceAll(spelt, stars), text);
  const identity = identityIn(secret);
  if (!identity) return masked;
  const isReissue = (jwt: string): boolean => jwt.length * 2 > secret.length && identityIn(jwt) === identity;
  return masked.replace(MAYBE_JWT, (jwt) => (isReissue(jwt) ? stars(jwt) : jwt));
}

/** As it is, in a URL, and as the JSON of PHP, Gson and .NET has it. */
function spellingsOf(secret: string): string[] {
  const json = JSON.stringify(secret).slice(1, -1);
  const escaped = [
    json.replaceAll('/', '\\/'),
    json.replaceAll('=', '\\u003d'),
    json.replaceAll('+', '\\u002B'),
  ];
  return [...new Set([secret, encodeURIComponent(secret), json, ...escaped])];
}

function identityIn(jwt: string): string | undefined {
  const claims = claimsOf(jwt);
  return claims && JSON.stringify(Object.entries(claims).filter(([name]) => !ISSUE_CLAIMS.includes(name)));
}

function isText(headers: Headers): boolean {
  const { essence } = parseMediaType(first(headers['content-type']));
  return essence === '' || formatOf(essence) !== undefined || TEXT_TYPE.test(essence);
}

/** Holds back the end of a chunk where that may be the start of a token. An event or a line ends in none. */
function inWholeTokens(maskBytes: (bytes: Buffer) => Buffer, maxHeld: number): Transform {
  let held: Buffer = Buffer.alloc(0);
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      const sent = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      const bytes = maskBytes(sent);
      const earliest = Math.max(0, bytes.length - maxHeld);
      let end = bytes.length;
      while (end > earliest && IN_A_TOKEN.test(String.fromCharCode(bytes[end - 1] ?? 0))) end--;
      // With stars for its start, the rest of a JWT's signature would not be known.
      held = (end > earliest || end === 0 ? sent : bytes).subarray(end);
      done(null, bytes.subarray(0, end));
    },
    flush: (done) => done(null, maskBytes(held)),
  });
}
