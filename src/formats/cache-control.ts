import { type Headers, joined } from './headers.js';

/** A reply's `Cache-Control`, or what its `Pragma` stands for. */
export function cacheControlOf(headers: Headers): string {
  return joined(headers['cache-control']) || (/no-cache/i.test(joined(headers.pragma)) ? 'no-cache' : '');
}

/** The directives of a `Cache-Control` header by lower-case name. One without a value has `''`. */
export function parseCacheControl(header: string): Map<string, string> {
  const directives = new Map<string, string>();
  for (const [, name = '', quoted, plain] of header.matchAll(
    /([\w-]+)(?:\s*=\s*(?:"([^"]*)"|([^\s,]*)))?/g,
  )) {
    if (!directives.has(name.toLowerCase())) directives.set(name.toLowerCase(), quoted ?? plain ?? '');
  }
  return directives;
}
