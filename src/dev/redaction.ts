import type { Config } from '../config/schema.js';
import { type Headers, lines } from '../formats/headers.js';
import { entriesOf, isObject } from '../formats/json.js';
import { decodeLeniently } from '../formats/url.js';

const HIDDEN = '•••';
const SECRET_NAME =
  /pass(?:word|wd|phrase)|secret|token|authorization|cookie|credential|session|signature|(?:api|access|private).?key|^(?:key|sig|pwd|pass|auth|jwt)$/i;
const QUERY_PAIR = /([?&])([^\s"'=&?{}]+)=([^\s"'&#{}]+)/g;
const USER_INFO = /(?<=\/\/)[^\s/@]+(?=@)/g;
// Hiding every "1" or "true" would hide nothing but the data.
const SHORTEST_SECRET = 6;
// A query value as long as this is hidden whatever it is called.
const TOKEN_LENGTH = 20;
const MOST_ELEMENTS = 50;
const MOST_CHARACTERS = 20_000;

/** Takes credentials out of what the developer's tools show: known ones by value, others by their name. */
export class Redaction {
  readonly #secrets: readonly string[];

  /** `exchanged` are the headers of a visitor's request and of the replies to it. */
  constructor({ upstreams }: Config, exchanged: readonly Headers[] = []) {
    const own = Object.values(upstreams).flatMap(({ headers }) => Object.values(headers));
    const theirs = exchanged
      .flatMap((headers) => Object.entries(headers))
      .filter(([name]) => SECRET_NAME.test(name))
      .flatMap(([name, value]) => lines(value).map((line) => withoutAttributes(name, line)));
    this.#secrets = [...new Set([...own, ...theirs].flatMap(partsOf))]
      .filter((secret) => secret.length >= SHORTEST_SECRET)
      .toSorted((a, b) => b.length - a.length);
  }

  text(text: string): string {
    return this.#secrets
      .reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text)
      .replace(USER_INFO, HIDDEN)
      .replace(QUERY_PAIR, (pair, mark: string, name: string, value: string) =>
        SECRET_NAME.test(name) || value.length >= TOKEN_LENGTH ? `${mark}${name}=${HIDDEN}` : pair,
      );
  }

  /** A model as indented JSON, shortened if it is long. */
  model(model: unknown): string {
    const text = this.#write(model, '\n');
    return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}\n…` : text;
  }

  #write(value: unknown, newLine: string): string {
    const inner = `${newLine}  `;
    const enclose = (open: string, parts: string[], close: string): string =>
      parts.length === 0 ? open + close : open + inner + parts.join(`,${inner}`) + newLine + close;
    if (Array.isArray(value)) {
      const shown = value.slice(0, MOST_ELEMENTS).map((element) => this.#write(element, inner));
      const rest = value.length - shown.length;
      return enclose('[', rest > 0 ? [...shown, `… ${rest} more`] : shown, ']');
    }
    if (!isObject(value)) {
      return typeof value === 'string' ? JSON.stringify(this.text(value)) : this.text(String(value));
    }
    const members = entriesOf(value).map(
      ([name, each]) =>
        `${this.#write(name, inner)}: ${SECRET_NAME.test(name) ? HIDDEN : this.#write(each, inner)}`,
    );
    return enclose('{', members, '}');
  }
}

function withoutAttributes(name: string, value: string): string {
  return name === 'set-cookie' ? value.replace(/;.*/s, '') : value;
}

/** A header's value, and the token or cookie values in it, which an API may echo by themselves. */
function partsOf(value: string): string[] {
  const parts = value.split(/;\s*/).map((part) => part.replace(/^[^\s=]+(?: +|=(?=[^=]))/, ''));
  return [value, ...parts, ...parts.map(decodeLeniently)];
}
