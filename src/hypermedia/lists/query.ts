import { decodeLeniently, percentEncoded } from '../../formats/url.js';

/** The query of a URL. What is not changed in it stays byte for byte. */
export class Query {
  readonly names: readonly string[];
  /** As they are written. */
  readonly pairs: readonly string[];

  constructor(url: string) {
    const query = url.includes('?') ? /^[^?#]*\?([^#]+)/.exec(url)?.[1] : undefined;
    this.pairs = query?.split('&') ?? [];
    this.names = this.pairs.map((pair) => decoded(keyIn(pair)));
  }

  /** The last value, as most servers read it. An empty one is none. */
  get(name: string | undefined): string | undefined {
    const at = name === undefined ? -1 : this.names.lastIndexOf(name);
    const pair = at === -1 ? undefined : this.pairs[at];
    return (pair && decoded(pair.slice(keyIn(pair).length + 1))) || undefined;
  }

  /** A reference to the same path, where `name` has this value and `others` are left out. */
  with(name: string, value: string | number | undefined, ...others: (string | undefined)[]): string {
    const own = this.names.indexOf(name);
    const key = own === -1 ? percentEncoded(name).replace(/^%24/, '$') : keyIn(this.pairs[own] ?? '');
    const changed = value === undefined ? undefined : `${key}=${percentEncoded(String(value))}`;
    const pairs = this.pairs.map((pair, at) => {
      if (at === own) return changed;
      return this.names[at] === name || others.includes(this.names[at]) ? undefined : pair;
    });
    if (own === -1) pairs.push(changed);
    return `?${pairs.filter((pair) => pair !== undefined).join('&')}`;
  }
}

function keyIn(pair: string): string {
  const end = pair.indexOf('=');
  return end === -1 ? pair : pair.slice(0, end);
}

function decoded(text: string): string {
  return /[%+]/.test(text) ? decodeLeniently(text.replaceAll('+', ' ')) : text;
}
