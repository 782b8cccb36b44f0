import { decodeLeniently, percentEncoded } from '../../formats/url.js';

/** The query of a URL. What is not changed in it stays byte for byte. */
export class Query {
  readonly #pairs: { name: string; written: string }[];

  constructor(url: string) {
    const query = /^[^?#]*\?([^#]+)/.exec(url)?.[1];
    this.#pairs = (query?.split('&') ?? []).map((written) => ({
      name: decoded(written.replace(/=.*/s, '')),
      written,
    }));
  }

  get names(): string[] {
    return this.#pairs.map(({ name }) => name);
  }

  /** As they are written. */
  get pairs(): string[] {
    return this.#pairs.map(({ written }) => written);
  }

  /** The last value, as most servers read it. An empty one is none. */
  get(name: string | undefined): string | undefined {
    const written = this.#pairs.findLast((pair) => pair.name === name)?.written ?? '';
    return decoded(written.replace(/^[^=]*=?/, '')) || undefined;
  }

  /** A reference to the same path, where `name` has this value and `others` are left out. */
  with(name: string, value: string | number | undefined, ...others: (string | undefined)[]): string {
    const own = this.#pairs.find((pair) => pair.name === name);
    const key = own?.written.replace(/=.*/s, '') ?? percentEncoded(name).replace(/^%24/, '$');
    const changed = value === undefined ? [] : [`${key}=${percentEncoded(String(value))}`];
    const pairs = this.#pairs.flatMap((pair) => {
      if (pair === own) return changed;
      return pair.name === name || others.includes(pair.name) ? [] : pair.written;
    });
    return `?${[...pairs, ...(own ? [] : changed)].join('&')}`;
  }
}

function decoded(text: string): string {
  return decodeLeniently(text.replaceAll('+', ' '));
}
