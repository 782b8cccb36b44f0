// The parts of the API's request, from the entries of a form.
import { refusal } from '../../../failure.js';
import type { Field } from '../../../formats/given-field.js';
import { entriesOf, isObject, type Json, member, objectFrom, stringifyJson } from '../../../formats/json.js';
import { asText, listOf } from '../../../hypermedia/members.js';
import type { ReadEntry } from './control-entry.js';

// A list can ask for a long name to be repeated.
const MAX_NAME_CHARACTERS = 1024 * 1024;

/** The members that were changed or are demanded. One that is gone is null, since leaving it out would keep it. */
export function changesOf(body: ReadEntry, isMergePatch: boolean): Json | undefined {
  const { before, value, step, parts } = body;
  if (step.kind === 'variants' && parts[0]) return changesOf(parts[0], isMergePatch);
  if (!isObject(value) || !isObject(before)) return value;
  // What a list held before rows were removed from it is no longer known.
  const sent = new Set(
    parts.filter((each) => each.step.isDemanded || (each.isTouched && each.step.kind)).map(({ key }) => key),
  );
  const references = new Set(parts.filter((each) => each.step.sentAs === 'reference').map(({ key }) => key));
  const isSent = ([key, now]: [string, Json]): boolean => {
    const old = member(before, key);
    return sent.has(key) || old === undefined || stringifyJson(old) !== stringifyJson(now);
  };
  const changed = entriesOf(value)
    .filter(isSent)
    .map(([key, now]): [string, Json] => [
      key,
      isMergePatch && !references.has(key) ? withNulls(now, member(before, key)) : now,
    ]);
  return objectFrom([...changed, ...goneFrom(before, value)]);
}

/** RFC 7396 merges objects at every depth. */
function withNulls(now: Json, old: Json | undefined): Json {
  if (!isObject(now) || !isObject(old)) return now;
  const members = entriesOf(now).map(([key, each]): [string, Json] => [
    key,
    withNulls(each, member(old, key)),
  ]);
  return objectFrom([...members, ...goneFrom(old, now)]);
}

function goneFrom(old: Json, now: Json): [string, Json][] {
  const members = isObject(old) ? entriesOf(old) : [];
  return members.flatMap(([key, each]): [string, Json][] =>
    each !== null && member(now, key) === undefined ? [[key, null]] : [],
  );
}

/** The query's parameters that have a value. */
export function queryOf(query: ReadEntry | undefined, deepNames: ReadonlySet<string>): Field[] {
  const members = (query?.parts ?? []).flatMap(({ key, value, step }): [string, Json][] => {
    if (step.isSpread && isObject(value)) return entriesOf(value);
    const { separator } = step;
    return [
      [
        key,
        separator === undefined || !Array.isArray(value)
          ? (value ?? null)
          : value.map(asText).join(separator),
      ],
    ];
  });
  return pairsOf(objectFrom(members), true, deepNames).filter(([, text]) => text !== '');
}

/**
 * An object as fields. A list repeats its name. An inner object is `a[b]` if `isDeep`, and otherwise JSON. The members
 * in `deepNames` have brackets for both.
 */
export function pairsOf(object: Json | undefined, isDeep: boolean, deepNames: ReadonlySet<string>): Field[] {
  const pairs: Field[] = [];
  let room = MAX_NAME_CHARACTERS;
  const add = (name: string, value: Json, isIndexed: boolean): void => {
    if ((room -= name.length) < 0) throw refusal(413, 'The form has too many values in it.');
    if ((isDeep || isIndexed) && isObject(value))
      for (const [key, each] of entriesOf(value)) add(`${name}[${key}]`, each, isIndexed);
    else if (!Array.isArray(value)) pairs.push([name, asText(value)]);
    else
      for (const [at, each] of listOf(value).entries())
        add(isIndexed || (isDeep && isObject(each)) ? `${name}[${at}]` : name, each, isIndexed);
  };
  for (const [key, value] of isObject(object) ? entriesOf(object) : []) add(key, value, deepNames.has(key));
  return pairs;
}
