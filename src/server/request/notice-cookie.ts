// A notice travels in a cookie, so that any replica can show it, once, and the page's URL stays the API's own.
import { hash } from 'node:crypto';
import { decodeLeniently, pathOf, percentEncoded, withoutLastSlash } from '../../formats/url.js';
import { type Notice, NOTICE_KINDS } from '../../openapi/notice.js';
import type { Entrance } from '../../routing/visitor.js';

const NAME = 'viewgate-notice';
const PAIR = /(?:^|;)\s*viewgate-notice=([^;]*)/g;
const LIFETIME_SECONDS = 30;
const MAX_TEXT = 200;

/** The `Set-Cookie` that shows a notice on the page at `url`. */
export function noticeCookie(
  { kind, subject, message = '' }: Notice,
  url: string,
  entrance: Entrance,
): string {
  const texts = [subject, message].map((text) => percentEncoded(text.slice(0, MAX_TEXT)));
  return cookie([digestOfPage(url), kind, ...texts].join('|'), LIFETIME_SECONDS, entrance);
}

export function spentNoticeCookie(entrance: Entrance): string {
  return cookie('', 0, entrance);
}

/** The notice that a `Cookie` header has for the page at `url`. */
export function noticeIn(header: string | undefined, url: string): Notice | undefined {
  if (!header?.includes(NAME)) return undefined;
  const [page, written, ...texts] = [...header.matchAll(PAIR)][0]?.[1]?.split('|') ?? [];
  const kind = NOTICE_KINDS.find((each) => each === written);
  const [subject = '', message] = texts.map((text) => decodeLeniently(text).slice(0, MAX_TEXT));
  return kind && page === digestOfPage(url) ? { kind, subject, message } : undefined;
}

/** It is none of an API's business. */
export function withoutNotice(header: string | undefined): string | undefined {
  if (!header?.includes(NAME)) return header;
  return header.replace(PAIR, '').replace(/^[;\s]+/, '') || undefined;
}

/** No API may set it. A browser sends `=name=value`, a cookie with no name, as `name=value`. */
export function isNoticeCookie(pair: string): boolean {
  return pair.replace(/^[\s=]+/, '').startsWith(NAME);
}

function cookie(value: string, seconds: number, { protocol }: Entrance): string {
  const secure = protocol === 'https' ? '; Secure' : '';
  return `${NAME}=${value}; Path=/; Max-Age=${seconds}; HttpOnly; SameSite=Lax${secure}`;
}

function digestOfPage(url: string): string {
  return hash('sha1', decodeLeniently(withoutLastSlash(pathOf(url).replace(/#.*/s, ''))), 'base64url').slice(
    0,
    10,
  );
}
