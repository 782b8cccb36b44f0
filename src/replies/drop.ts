// What a write or a purge takes out of the cache.
import { hash } from 'node:crypto';
import { type Headers, joined } from '../formats/headers.js';
import { decodeLeniently, pathOf, withoutLastSlash } from '../formats/url.js';

export const DROP_KINDS = ['resource', 'tag', 'prefix'] as const;

/** Plain data, so that workers and replicas can be told. */
export interface Drop {
  readonly by: (typeof DROP_KINDS)[number];
  readonly names: readonly string[];
}

export const EVERYTHING: Drop = { by: 'prefix', names: [''] };

/** What a reply can be dropped by. */
export interface Names {
  readonly url: string;
  readonly resource: string;
  readonly tags: readonly string[];
}

export function isDropped({ url, resource, tags }: Names, { by, names }: Drop): boolean {
  if (by === 'resource') return names.includes(resource);
  if (by === 'tag') return tags.some((tag) => names.includes(tag));
  // A prefix has been through the URL parser, and a browser's path is sent as it came.
  return names.some((prefix) => url.startsWith(prefix) || URL.parse(url)?.href.startsWith(prefix));
}

/**
 * One name for a URL with any query, and in the spellings that frameworks take for the same: dropping too much costs
 * only a call. It is a digest, since a path may hold a secret and Redis is told.
 */
export function resourceNameOf(url: string): string {
  const path = withoutLastSlash(decodeLeniently(pathOf(url))).toLowerCase();
  return hash('sha1', path.replace(/\.(?:json|xml)$/, ''), 'base64url');
}

/** The URL less its last segment, and less what may be a key as in OData's `/Books(7)`. */
export function collectionsAbove(url: string): string[] {
  const path = withoutLastSlash(pathOf(url));
  const parent = path.replace(/(?<!\/)\/[^/]*$/, '');
  const keyAt = path.endsWith(')') ? path.indexOf('(', parent.length) : -1;
  return keyAt === -1 ? [parent] : [parent, path.slice(0, keyAt)];
}

export function tagsIn(headers: Headers): string[] {
  return splitTags(`${joined(headers['surrogate-key'])} ${joined(headers['cache-tag'])}`);
}

/** One header has spaces between its tags and the other commas, and APIs mix them up. */
export function splitTags(text: string): string[] {
  return text.match(/[^ \t\r\n,]+/g) ?? [];
}
