import { posix } from 'node:path';
import { Failure } from '../failure.js';
import { decodeLeniently, isLoopback, normalisePercents } from '../formats/url.js';

export const LOCAL = 'local:';

// VDP 0.2 section 5.4 (c): a host name with a dot or a port, then a path.
const OPAQUE =
  /^(?:(?:(?:[a-z\d-]+\.)+[a-z][a-z\d-]+|localhost|\d+(?:\.\d+){3}|\[[\da-f:]+\])(?::\d+)?|[a-z\d-]+:\d+)\//i;
const SCHEME = /^[a-z][a-z\d+.-]*:/i;

/** How a name is written: in a descriptor, in a template's `include` and its kin, or as a plain URL reference. */
export type Naming = 'descriptor' | 'include' | 'reference';

/**
 * The URLs that `id` may mean, most likely first. `aliasPrefixes` are identifiers too, even without a dot in
 * their host. Throws when it is no URL.
 */
export function resolveIdentifier(
  id: string,
  base: string,
  naming: Naming,
  aliasPrefixes: readonly string[] = [],
): string[] {
  if (id.startsWith(LOCAL)) return [localUrl(id.slice(LOCAL.length))];
  const isLocal = base.startsWith(LOCAL);
  const isAliased = aliasPrefixes.some((prefix) => id.startsWith(prefix));
  if (isAliased || (OPAQUE.test(id) && (naming === 'descriptor' || (naming === 'reference' && isLocal)))) {
    return [absoluteUrl(id)];
  }
  if (SCHEME.test(id) && !OPAQUE.test(id)) return [normalised(id)];
  if (isLocal && id.startsWith('//')) return [absoluteUrl(id.slice(2))];
  const resolve = (reference: string): string =>
    isLocal
      ? localUrl(posix.resolve(posix.dirname(`/${base.slice(LOCAL.length)}_`), reference))
      : normalised(reference, base);
  if (naming === 'reference' || /^\.{0,2}\//.test(id)) return [resolve(id)];
  if (naming === 'descriptor') return [...new Set([resolve(id), resolve(`/${id}`)])];

  // Nunjucks code names files from its library's root, which may be any folder above the including file.
  const levels = (isLocal ? base : new URL(base).pathname.slice(1)).split('/').length;
  const folders = isLocal ? ['./', '/'] : Array.from({ length: levels }, (_, up) => `./${'../'.repeat(up)}`);
  const urls = new Set(folders.map((folder) => resolve(folder + id)));
  if (OPAQUE.test(id)) urls.add(absoluteUrl(id));
  // `pages/layout` that extends "layout" means the other one, if there is one.
  if (urls.delete(base)) urls.add(base);
  return [...urls];
}

/** The normalised URL for a URL or an opaque identifier, which is fetched over HTTPS unless it is on loopback. */
export function absoluteUrl(id: string): string {
  if (/^https?:\/\//i.test(id)) return normalised(id);
  const secure = normalised(`https://${id}`);
  return isLoopback(new URL(secure).hostname) ? normalised(`http://${id}`) : secure;
}

/** An `http:` or `https:` URL in the form in which URLs are compared. */
export function normalised(reference: string, base?: string): string {
  const url = URL.parse(reference, base);
  if (!url) throw new Failure('descriptor', `Not a URL: ${reference}`);
  if (!/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new Failure('allowlist', `Only plain http and https URLs are fetched, not ${url.href}`);
  }
  return url.origin + normalisePercents(url.pathname) + url.search;
}

/** Resolving against the root drops any `..` that would leave it. */
function localUrl(path: string): string {
  return LOCAL + posix.resolve('/', decodeLeniently(path)).slice(1);
}
