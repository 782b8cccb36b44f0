// What stands before the site's own paths. It goes into every URL and cookie path, so it must be a plain path.
import { type Headers, listed } from '../../formats/headers.js';
import { withoutLastSlash } from '../../formats/url.js';

const PLAIN_PATH = /^(?:\/(?!(?:\.|%2e){1,2}(?:\/|$))(?:[\w.~@:+=!$*-]|%[\da-f]{2})+)*$/i;
const MAX_LENGTH = 500;

/** A request's path and query as the plugin's prefix and the rest. `undefined` if the prefix is not plain. */
export type PrefixSplitter = (url: string) => [prefix: string | undefined, rest: string];

/** By segments, since the router also takes `/%73hop` for `/shop`, and anything for `/:tenant`. */
export function prefixSplitter(pattern: string): PrefixSplitter {
  if (pattern === '') return (url) => ['', url];
  const hasParameters = /(?<!:):(?!:)/.test(pattern);
  const start = new RegExp(`^(?:/${hasParameters ? '' : '+'}[^/?]*){0,${pattern.split('/').length - 1}}`);
  return (url) => {
    const asked = start.exec(url)?.[0] ?? '';
    const rest = url.slice(asked.length);
    const prefix = !hasParameters ? pattern.replaceAll('::', ':') : isPlain(asked) ? asked : undefined;
    return [prefix, rest.startsWith('/') ? rest : `/${rest}`];
  };
}

/** `X-Forwarded-Prefix`, to which each proxy adds what it has cut off. One that is not plain counts for nothing. */
export function ingressOf(header: Headers[string]): string {
  if (header === undefined) return '';
  const prefix = listed(header).map(withoutLastSlash).join('');
  return isPlain(prefix) ? prefix : '';
}

function isPlain(path: string): boolean {
  return path.length <= MAX_LENGTH && PLAIN_PATH.test(path);
}
