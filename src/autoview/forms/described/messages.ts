// Finds the control, group or row that each of an API's messages is about.
import { dotted } from '../../../formats/field-name.js';
import type { Problem } from '../../../hypermedia/item.js';
import { type PlacedErrors, placeErrors } from '../field-errors.js';
import type { Laid } from './layout.js';

// What pydantic puts into a path for the alternative that it tried.
const TRIED =
  /^(?:int|float|str|bool|bytes|decimal|date|datetime|uuid|none|list|dict|literal|constrained-\w+|function-\w+)$/;
const MAX_KEYS = 32;

export function placeMessages(problem: Problem | undefined, drawn: Laid[]): PlacedErrors<Laid> {
  const errors = problem?.errors ?? [];
  // A name that the body shares with the URL is the body's.
  const sections = drawn.toReversed().toSorted((a, b) => Number(b.key === 'body') - Number(a.key === 'body'));
  const targets: [Laid, string[]][] = [];
  const collect = (laid: Laid, keys: string[]): void => {
    const { type, place } = laid.parameter;
    if (keys.length > 0 && type !== 'hidden' && place !== 'others') targets.push([laid, keys]);
    for (const part of laid.parts) collect(part, type === 'variants' ? keys : [...keys, part.key]);
  };
  if (problem) for (const each of sections) collect(each, []);
  const [body] = sections;
  const read = errors.map((error) => {
    if (error.field === undefined || !body) return { error, isForeign: false };
    const { keys, isForeign } = inFormsKeys(dotted(error.field).split('.').slice(0, MAX_KEYS), body);
    return { error: { ...error, field: keys.join('.') || undefined }, isForeign };
  });
  // Where no tag tells variants apart, pydantic also says why the value is none of the others.
  const own = read.filter(({ isForeign }) => !isForeign);
  return placeErrors(
    (own.length > 0 ? own : read).map(({ error }) => error),
    targets,
    problem?.detail,
  );
}

/** A path without the names of variants. `isForeign`: it led through one that was not chosen. */
function inFormsKeys(keys: string[], laid: Laid): { keys: string[]; isForeign: boolean } {
  const [key, ...rest] = keys;
  const { parts, multiple, type } = laid.parameter;
  if (key === undefined) return { keys, isForeign: false };
  if (!parts) {
    // People count a list's inputs from 1.
    if (multiple && /^\d+$/.test(key)) return { keys: [String(Number(key) + 1)], isForeign: false };
    return { keys: type !== 'json' && TRIED.test(key) ? [] : keys, isForeign: false };
  }
  const [only] = laid.parts;
  if (parts.kind === 'variants') {
    if (!only) return { keys, isForeign: false };
    const isMember = (name: string | undefined): boolean => only.parts.some((each) => each.key === name);
    const named = parts.variants.findIndex(({ names }) => names.includes(key));
    if (isMember(key) && !(named === laid.chosen && isMember(rest[0]))) return inFormsKeys(keys, only);
    if (named !== -1 && named !== laid.chosen) return { keys, isForeign: true };
    return inFormsKeys(named !== -1 || TRIED.test(key) || isMember(rest[0]) ? rest : keys, only);
  }
  const part = laid.parts.find((each) => each.key === key);
  const inner = part ? inFormsKeys(rest, part) : { keys: rest, isForeign: false };
  return { ...inner, keys: [key, ...inner.keys] };
}
