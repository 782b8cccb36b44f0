import { isDeepStrictEqual } from 'node:util';
import { endToEnd, first, type Headers, joined } from '../formats/headers.js';
import { ownCopy } from '../formats/own-copy.js';
import type { CacheResult } from '../telemetry/meter.js';
import type { Answer, ReplyStamp } from '../upstream/exchange.js';
import { renderedHeaders } from '../upstream/reply.js';
import { type CacheRequest, askedUrl, variantKey } from './request.js';
import { type Names, resourceNameOf, tagsIn } from './drop.js';
import type { Terms } from './terms.js';

// They are about the bytes as they came, or about the one who asked.
const NOT_KEPT = /^(?:content-(?:length|encoding)$|(?:x-)?ratelimit|authentication-info$)/;
const ABOUT_THE_BODY = ['content-type', 'content-length', 'content-encoding'];

let lastEdition = 0;

/** A reply that may be given again. */
export interface Kept extends Names {
  /** As `CacheRequest.key`. */
  readonly key: string;
  /** That, with the values that it varies by. */
  readonly variant: string;
  readonly status: number;
  readonly headers: Headers;
  readonly body: Buffer;
  readonly terms: Terms;
  readonly stamp: ReplyStamp;
}

/** `earlier` is the one that it replaces. */
export function toKept(
  asked: CacheRequest,
  answer: Answer,
  body: Buffer,
  terms: Terms,
  earlier: Kept | undefined,
): Kept {
  const { status } = answer;
  const { isPublic, vary, bornAt } = terms;
  const url = askedUrl(asked);
  const headers = endToEnd(answer.headers, (name) => !NOT_KEPT.test(name));
  const isSame =
    earlier?.status === status &&
    earlier.body.equals(body) &&
    isDeepStrictEqual(renderedHeaders(earlier.headers), renderedHeaders(headers));
  return {
    key: asked.key,
    variant: variantKey(asked, vary),
    url,
    resource: resourceNameOf(url),
    tags: tagsIn(headers),
    status,
    // With every member that its answers have, which makes them quick to copy.
    headers: { ...headers, age: '0' },
    body: isSame ? earlier.body : ownCopy(body),
    terms,
    stamp: { edition: isSame ? earlier.stamp.edition : ++lastEdition, isPublic, vary, bornAt, freshUntil: 0 },
  };
}

/** Each caller gets headers of its own, to change as it likes. */
export function answerFromKept(kept: Kept, { call }: CacheRequest, result: CacheResult): Answer {
  const { status, body, stamp, terms } = kept;
  const headers = {
    ...kept.headers,
    age: String(Math.max(0, Math.floor((Date.now() - terms.bornAt) / 1000))),
  };
  return { status, headers, body, wasRead: call.reads(status, headers), cached: { result, stamp } };
}

/** The reply that a 304 stands for (RFC 9111 section 4.3.4); `undefined` if it is about another. */
export function confirmed(kept: Kept, { call }: CacheRequest, { headers: sent }: Answer): Answer | undefined {
  if (sent.etag !== undefined && opaqueTag(sent) !== opaqueTag(kept.headers)) return undefined;
  const { age: _age, date: _date, ...lasting } = kept.headers;
  const headers = { ...lasting, ...endToEnd(sent, (name) => !ABOUT_THE_BODY.includes(name)) };
  // A 304 is often made before the code that adds to `Vary` has run.
  if (kept.headers.vary !== undefined) headers.vary = unitedNames(kept.headers.vary, sent.vary);
  return { status: kept.status, headers, body: kept.body, wasRead: call.reads(kept.status, headers) };
}

function opaqueTag({ etag }: Headers): string | undefined {
  return first(etag)?.replace(/^W\//, '');
}

function unitedNames(...fields: Headers[string][]): string {
  return [...new Set(fields.flatMap((field) => joined(field).match(/[^\s,]+/g) ?? []))].join(', ');
}
