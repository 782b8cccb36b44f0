import { hash } from 'node:crypto';
import { parseCookie, stringifySetCookie } from 'cookie';
import { memoize } from '../memoize.js';
import type { Entrance } from '../routing/visitor.js';

const AS_IT_IS = { decode: (value: string): string => value, encode: (value: string): string => value };

// A `__Host-` cookie is for every path, so the sites under one host are told apart by its name.
const endingFor = memoize((prefix) => prefix && `-${hash('sha256', prefix, 'hex').slice(0, 8)}`);

/** Viewgate's own cookies in one request and its reply, by short name. `routing/cookie-owners.ts` lists those. */
export class Jar {
  readonly #sent = new Map<string, string>();
  #changes: Map<string, string> | undefined;
  readonly #isSecure: boolean;
  readonly #start: string;
  readonly #ending: string;

  /** `onChange` gets all the `Set-Cookie` lines so far. */
  constructor(
    header: string | undefined,
    { protocol, prefix }: Entrance,
    private readonly onChange: (lines: string[]) => void,
  ) {
    this.#isSecure = protocol === 'https';
    // No other host, and no script, can set a cookie with this name (RFC 10017, cookie security).
    this.#start = this.#isSecure ? '__Host-Http-viewgate-' : 'viewgate-';
    this.#ending = endingFor(prefix);
    for (const [name, value] of Object.entries(header ? parseCookie(header, AS_IT_IS) : {})) {
      if (value && name.startsWith(this.#start) && name.endsWith(this.#ending))
        this.#sent.set(name.slice(this.#start.length, name.length - this.#ending.length), value);
    }
  }

  /** Those that the browser sent. */
  get names(): string[] {
    return [...this.#sent.keys()];
  }

  get(name: string): string | undefined {
    return this.#sent.get(name);
  }

  set(name: string, value: string, lifetimeMs: number): void {
    const line = stringifySetCookie(this.#start + name + this.#ending, value, {
      ...AS_IT_IS,
      maxAge: Math.max(0, Math.ceil(lifetimeMs / 1000)),
      path: '/',
      httpOnly: true,
      secure: this.#isSecure,
      sameSite: 'lax',
    });
    this.onChange([...(this.#changes ??= new Map()).set(name, line).values()]);
  }

  /** Takes back what this reply has set, too. A cookie that another reply is setting is left alone. */
  clear(isMeant: (name: string) => boolean): void {
    for (const name of new Set([...this.#sent.keys(), ...(this.#changes?.keys() ?? [])]))
      if (isMeant(name)) this.set(name, '', 0);
  }
}
