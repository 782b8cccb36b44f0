import { randomInt } from 'node:crypto';
import type { Jar } from './jar.js';
import { Seal } from './seal.js';

const LIFETIME_MS = 30 * 60_000;
// Each tab that begins a login needs a cookie. With a fixed set of names, no number of tabs can lead to a 431.
const NAMES = Array.from({ length: 6 }, (_, index) => `login.${index}`);
// Of them all together. Each has its page to return to, and nginx takes a header of 8 kB.
const MAX_BYTES = 4000;

/** A visit to the provider, from which the browser has not come back yet. */
export interface PendingLogin {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
  readonly returnTo: string;
  readonly startedAt: number;
}

/** They are kept in sealed cookies, which binds each to its browser and lets any replica finish it. */
export class PendingLogins {
  readonly #seal: Seal<PendingLogin>;

  constructor(secrets: readonly string[]) {
    this.#seal = new Seal(secrets, 'login');
  }

  /** If there is no name or no room left, the oldest give way. */
  async keep(login: PendingLogin, jar: Jar): Promise<void> {
    const sealed = await this.#seal.close(login);
    const newestFirst = (await this.#in(jar)).toSorted((a, b) => b.login.startedAt - a.login.startedAt);
    let bytes = sealed.length;
    const kept = newestFirst
      .slice(0, NAMES.length - 1)
      .map(({ name }) => name)
      .filter((name) => (bytes += jar.get(name)?.length ?? 0) <= MAX_BYTES);
    const free = NAMES.filter((name) => !kept.includes(name));
    jar.clear((name) => free.includes(name));
    // At random, since tabs that begin together do not see each other's.
    jar.set(free[randomInt(free.length)] as string, sealed, LIFETIME_MS);
  }

  /** Each can be taken once. */
  async take(state: string | null, jar: Jar): Promise<PendingLogin | undefined> {
    const found = (await this.#in(jar)).find(({ login }) => login.state === state);
    jar.clear((name) => name === found?.name);
    return found?.login;
  }

  async #in(jar: Jar): Promise<{ name: string; login: PendingLogin }[]> {
    const found = [];
    for (const name of jar.names.filter((each) => NAMES.includes(each))) {
      const login = (await this.#seal.open(jar.get(name) ?? ''))?.record;
      if (login && Date.now() - login.startedAt < LIFETIME_MS) found.push({ name, login });
    }
    return found;
  }
}
