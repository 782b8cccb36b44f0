import type { Profile, ProfileObject } from './pod.js';

export interface Fit {
  object: ProfileObject;
  /** How many of the data's names the object lists. */
  shared: number;
}

/** The object called by one of `names`, whatever their case, number or namespace. */
export function objectNamed(profile: Profile, names: (string | undefined)[]): ProfileObject | undefined {
  for (const name of names) {
    if (name === undefined) continue;
    const word = name.replace(/^.*[:/#]/, '').toLowerCase();
    const object =
      profile.find((each) => each.name === name) ??
      profile.find((each) => spellings(each.name.toLowerCase()).includes(word));
    if (object) return object;
  }
  return undefined;
}

function spellings(noun: string): string[] {
  return [noun, `${noun}s`, `${noun}es`, noun.replace(/y$/, 'ies'), noun.replace(/s$/, ''), `${noun}list`];
}

/** The object that lists most of `names`. Among equals `preferred` wins, and else the one with least to spare. */
export function bestFit(profile: Profile, names: string[], preferred?: ProfileObject): Fit | undefined {
  const fits = profile
    .map((object) => ({ object, shared: names.filter((name) => object.rules.has(name)).length }))
    .filter(({ shared }) => shared > 0);
  const rank = ({ object }: Fit): number => (object === preferred ? -1 : object.rules.size);
  return fits.sort((a, b) => b.shared - a.shared || rank(a) - rank(b))[0];
}
