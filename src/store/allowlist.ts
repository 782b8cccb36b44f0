import { climbs, isUnder, pathOf, withoutLastSlash } from '../formats/url.js';
import { absoluteUrl } from '../vdp/identifier.js';

/** URL prefixes, compared normalised and on whole path segments. */
export class Allowlist {
  readonly #prefixes: readonly string[];

  /** An entry is a URL prefix, or a host with an optional path. Throws if it is neither. */
  constructor(entries: readonly string[]) {
    this.#prefixes = entries.map(prefixOf);
  }

  /** `url` must be normalised. */
  allows(url: string): boolean {
    return this.#prefixes.some((prefix) => isUnder(url, prefix)) && !climbs(pathOf(url));
  }
}

export function prefixOf(entry: string): string {
  return withoutLastSlash(absoluteUrl(entry));
}
