import { isObject, type Json } from '../../formats/json.js';
import { isHiddenByName } from '../apply-profile.js';
import type { Item, Property } from '../item.js';
import { text } from '../members.js';
import { membersAsProperties } from '../naming.js';
import type { Profile } from '../pod.js';

// A shorter text may turn up within any cursor by chance.
const DISTINCTIVE_LENGTH = 6;
const WORD = /[\p{L}\d]+/gu;

/** Whether a cursor gives away a value that `rows` have and `shown` do not, as it is or in Base64. */
export function repeatsWithheld(cursor: string, rows: readonly Item[], shown: readonly Item[]): boolean {
  const decoded = Buffer.from(cursor, 'base64').toString();
  const readings = /^[^\p{C}\uFFFD]+$/u.test(decoded) ? [cursor, decoded] : [cursor];
  const words = new Set(readings.flatMap((reading) => [reading, ...(reading.match(WORD) ?? [])]));
  const isRepeated = (value: string): boolean =>
    words.has(value) ||
    (value.length >= DISTINCTIVE_LENGTH && [cursor, decoded].some((each) => each.includes(value)));
  // A cursor is made of the row at one end of its page.
  const ends = [...rows.slice(0, 1), ...rows.slice(-1)];
  const repeated = ends.flatMap(valuesOf).filter(([, value]) => isRepeated(value));
  if (repeated.length === 0) return false;
  const visible = new Map<string, Set<string>>();
  for (const [name, value] of shown.flatMap(valuesOf))
    visible.set(name, (visible.get(name) ?? new Set<string>()).add(value));
  return repeated.some(([name, value]) => !visible.get(name)?.has(value));
}

/** The texts in an envelope that a profile rules out by name. What it merely does not list may still page. */
export function ruledOutValues(envelope: readonly Property[], profile: Profile): Set<string> {
  const within = ({ name, value }: Property): string[] => {
    if (isHiddenByName(name, profile)) return leavesOf(value);
    return isObject(value) ? membersAsProperties(value).flatMap(within) : [];
  };
  return new Set(profile.length === 0 ? [] : envelope.flatMap(within));
}

/** Each text and number in a row, with the name of the property that holds it. */
function valuesOf({ properties, items }: Item): [string, string][] {
  return [
    ...properties.flatMap(({ name, value }) => leavesOf(value).map((leaf): [string, string] => [name, leaf])),
    ...items.flatMap(valuesOf),
  ];
}

function leavesOf(value: Json): string[] {
  if (Array.isArray(value) || isObject(value)) return Object.values(value).flatMap(leavesOf);
  const written = text(value);
  return written === undefined ? [] : [written];
}
