// The session's cookie is `session`, and `session.1` after one refresh. A request that finds its refresh token spent
// then clears only the cookie that it came with, and not the one that a quicker request has just been given.
// One that is too long goes on in `session~1` and so on.
import type { Jar } from './jar.js';

const NAME = /^(session(?:\.\d{1,9})?)(~\d{1,2})?$/;
// A browser keeps 4,096 bytes of name and value, and some count the attributes too.
const PART_LENGTH = 3900;
// Each costs a decryption. More than two come only of a forger.
const MAX_TRIED = 4;

export interface SessionCookie {
  readonly name: string;
  readonly sealed: string;
}

/** The latest revision first. */
export function sessionCookiesIn(jar: Jar): SessionCookie[] {
  return jar.names
    .filter((name) => NAME.test(name) && !name.includes('~'))
    .sort((a, b) => b.length - a.length || (a < b ? 1 : -1))
    .slice(0, MAX_TRIED)
    .map((name) => ({ name, sealed: joinParts(jar, name) }));
}

export function setSessionCookie(jar: Jar, revision: number, sealed: string, lifetimeMs: number): void {
  const name = revision === 0 ? 'session' : `session.${revision}`;
  const count = Math.ceil(sealed.length / PART_LENGTH);
  // The first part tells how many there are, so that one left over from a longer cookie does no harm.
  const text = count > 1 ? `${count}~${sealed}` : sealed;
  const names = Array.from({ length: count }, (_, index) => (index === 0 ? name : `${name}~${index}`));
  for (const [index, part] of names.entries()) {
    const end = index === count - 1 ? undefined : (index + 1) * PART_LENGTH;
    jar.set(part, text.slice(index * PART_LENGTH, end), lifetimeMs);
  }
  jar.clear((other) => NAME.test(other) && !names.includes(other));
}

export function clearSessionCookies(jar: Jar, except?: string): void {
  jar.clear((name) => NAME.test(name) && NAME.exec(name)?.[1] !== except);
}

function joinParts(jar: Jar, name: string): string {
  const first = jar.get(name) ?? '';
  const count = /^(\d{1,2})~/.exec(first)?.[1];
  if (count === undefined) return first;
  let sealed = first.slice(count.length + 1);
  for (let index = 1; index < Number(count); index++) sealed += jar.get(`${name}~${index}`) ?? '';
  return sealed;
}
