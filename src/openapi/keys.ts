// Which member of a record is its key: the path says `{task_id}` where the record says `id`.
import { isNumber, type Json } from '../formats/json.js';
import { climbs, percentEncoded } from '../formats/url.js';
import type { Schema } from './description.js';
import { nounOf, spelling, wordsIn } from './nouns.js';
import type { ApiResource } from './resources.js';

const ID_NAMES = ['id', 'uuid', 'pk', 'key', 'uid', 'guid'];
const OTHER_NAMES = new Map([
  ['username', ['login', 'name']],
  ['name', ['metadata.name']],
]);
const MAX_KEY_LENGTH = 500;

// Every row of a list asks.
const keyNamesOfItems = new WeakMap<ApiResource, string[]>();

/** The first of `names` under which a record would have the key of `item`. */
export function keyNameAmong(names: readonly string[], item: ApiResource): string | undefined {
  const known = keyNamesOfItems.get(item) ?? keyNames(item);
  keyNamesOfItems.set(item, known);
  let spelt: string[] | undefined;
  for (const wanted of known) {
    // `_id` and `id` are spelt alike, and a record may have both.
    const name = names.includes(wanted) ? wanted : names[(spelt ??= names.map(spelling)).indexOf(wanted)];
    if (name !== undefined) return name;
  }
  return undefined;
}

export function keySchemaOf(item: ApiResource): Schema | undefined {
  const inputs = [...item.operations.values()].flatMap((operation) => operation.inputs);
  return inputs.find(({ name, place }) => place === 'path' && `{${name}}` === item.segment)?.schema;
}

/** A key as one segment of a path; `undefined` if it is none, or would not stay there. */
export function keySegment(key: Json | undefined): string | undefined {
  const text = isNumber(key) ? String(key) : key;
  if (typeof text !== 'string' || text === '' || text === '.' || text.length > MAX_KEY_LENGTH)
    return undefined;
  const segment = percentEncoded(text);
  return climbs(`/${segment}`) ? undefined : segment;
}

function keyNames(item: ApiResource): string[] {
  const words = wordsIn(item.segment);
  const noun = nounOf(wordsIn(item.parent?.segment ?? '')).replaceAll(' ', '');
  const [whole, last] = [words.join(''), words.at(-1) ?? ''];
  // Stripe and Laravel call the variable after the thing itself.
  const isId = ID_NAMES.includes(last) || whole === noun || whole === `${noun}id`;
  const names = [whole, last, noun + last, ...(OTHER_NAMES.get(last) ?? [])];
  return isId ? [...(whole === noun ? [] : names), ...ID_NAMES, `${noun}id`] : names;
}
