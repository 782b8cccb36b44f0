// Fields cannot say `[]`, `{}` or "gone", and many APIs keep what an edit leaves out. So these are sent empty.
import { entriesOf, isObject, type Json, member, objectFrom } from '../../../formats/json.js';
import type { ReadEntry } from './control-entry.js';

/** `body`, with "" for what the visitor has taken out. A member that is not `isBracketed` goes whole, as JSON. */
export function withBlanks(body: ReadEntry, isBracketed: (name: string) => boolean): ReadEntry {
  const { step, value, parts } = body;
  if (step.kind === 'variants' && parts[0]) {
    const inner = withBlanks(parts[0], isBracketed);
    return { ...body, value: inner.value, parts: [inner] };
  }
  if (!isObject(value)) return body;
  const before = parts.flatMap((part): [string, Json][] => {
    if (part.before === undefined) return [];
    return part.step.isSpread && isObject(part.before) ? entriesOf(part.before) : [[part.key, part.before]];
  });
  return { ...body, value: blanked(value, body.before ?? objectFrom(before), body, isBracketed) };
}

function blanked(
  now: Json,
  old: Json | undefined,
  entry: ReadEntry | undefined,
  isBracketed: (name: string) => boolean,
): Json {
  if (!isObject(now) || !isObject(old) || entry?.step.sentAs === 'reference') return now;
  const parts = new Map(entry?.parts.map((part) => [part.key, part]));
  const keys = new Set([now, old].flatMap((object) => entriesOf(object).map(([key]) => key)));
  const members = [...keys].flatMap((key): [string, Json][] => {
    const [own, held] = [member(now, key), member(old, key)];
    let part = parts.get(key);
    while (part?.step.kind === 'variants' && part.parts[0]) [part] = part.parts;
    // What a list held before rows were removed from it is no longer known.
    if (isNothing(own) && (!isNothing(held) || part?.lostRows)) return [[key, '']];
    if (own === undefined) return [];
    return [[key, isBracketed(key) ? blanked(own, held, part, () => true) : own]];
  });
  return objectFrom(members);
}

function isNothing(value: Json | undefined): boolean {
  return value == null || ((Array.isArray(value) || isObject(value)) && Object.keys(value).length === 0);
}
