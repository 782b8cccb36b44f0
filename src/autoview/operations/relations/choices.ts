// The choices of a field that refers to another collection: all of them, or those that a search finds.
import { isNumber, type Json } from '../../../formats/json.js';
import { parseNumber } from '../../../formats/parse-json.js';
import { percentEncoded } from '../../../formats/url.js';
import type { Choice, Item, Related } from '../../../hypermedia/item.js';
import { asText } from '../../../hypermedia/members.js';
import type { Spot } from '../../../openapi/api.js';
import type { Schema } from '../../../openapi/description.js';
import { type Relation, relationOf } from '../../../openapi/relations.js';
import { SEARCH } from '../filter-labels.js';
import { queryInputsOf } from '../hints.js';
import type { Lookups, Rows } from '../lookups.js';
import { spotOfKey } from '../records.js';
import { findReferents, labelFor, valueFor } from './referents.js';

/** A collection that is larger than this, or takes more calls, is searched. */
const ALL = { rows: 250, calls: 5 };
/** How far Viewgate itself searches one that the API cannot. */
const SEARCHED = { rows: 2500, calls: 10 };
const MAX_FOUND = 50;
const SEARCHES = [SEARCH, /^(?:name|title)(?:_+(?:i?contains|like))$/i];

export function choicesFor(name: string, schema: Schema, from: Spot, lookups: Lookups): Related | undefined {
  const isText = schema.type === 'string' && !schema.choices;
  const relation =
    relationOf(name, schema, from, lookups.guide.api) ?? (isText ? lookups.borneOut.get(name) : undefined);
  const template = relation && lookups.guide.href(relation.target);
  if (!relation || template === undefined) return undefined;
  const typed = (value: Json): Json => (schema.type === 'string' && isNumber(value) ? String(value) : value);
  const toChoices = (rows: readonly Item[]): Choice[] =>
    rows.flatMap((row) => {
      const value = valueFor(row, relation, lookups.guide);
      return value == null
        ? []
        : { value: typed(value), label: labelFor(row, value, relation, lookups.guide) };
    });

  const find: Related['find'] = async (words, chosen) => {
    const start = await lookups.rows(relation.target);
    const { rows, more } = (start && (await readOn(start, ALL, true))) ?? {};
    if (!rows) return undefined;
    const isAll = !more && rows.length <= ALL.rows;
    const firstRows = isAll ? rows : rows.slice(0, MAX_FOUND);
    const first = toChoices(firstRows);
    if (first.length < firstRows.length) return undefined;
    if (isAll) return { choices: distinguished(first) };
    const shown =
      words === '' ? first : toChoices((await search(words, relation, lookups)).slice(0, MAX_FOUND));
    const referentOf = await findReferents(chosen, relation, lookups, rows);
    const held = chosen.map((value) => ({ value, label: referentOf(value).label }));
    return { choices: distinguished([...held, ...shown]), found: distinguished(shown).length };
  };
  return { template, dependencies: [], find };
}

/** Further pages, within `most`. If it is `allOrNone`, only when they could then all be had. */
async function readOn(start: Rows, most: typeof ALL, allOrNone: boolean): Promise<Rows> {
  const reach = Math.min(most.rows, start.rows.length * most.calls);
  if (allOrNone && (start.count ?? 0) > reach) return start;
  let read = start;
  for (let calls = 1; read.more && calls < most.calls && read.rows.length < most.rows; calls++) {
    const next = await read.more();
    if (!next) break;
    read = next;
  }
  return read;
}

/** The record that has `words` as its key, and those that have them in their names. */
async function search(words: string, relation: Relation, lookups: Lookups): Promise<Item[]> {
  const { target, by } = relation;
  const names = queryInputsOf(target.resource).map(({ name }) => name);
  const name = SEARCHES.flatMap((pattern) => names.filter((each) => pattern.test(each)))[0];
  const keyed =
    by === 'key' && /\d/.test(words) && !/\s/.test(words)
      ? spotOfKey(target, parseNumber(words) ?? words)
      : undefined;
  const [record, start] = await Promise.all([
    keyed && lookups.record(keyed),
    lookups.rows(target, name === undefined ? '' : `${percentEncoded(name)}=${percentEncoded(words)}`),
  ]);
  const isNamed = (row: Item): boolean =>
    labelFor(row, '', relation, lookups.guide).toLowerCase().includes(words.toLowerCase());
  const rows =
    name === undefined && start ? (await readOn(start, SEARCHED, false)).rows.filter(isNamed) : start?.rows;
  return [...(record ? [record] : []), ...(rows ?? [])];
}

/** Each value once, and with its key beside a name that another has too. */
function distinguished(all: readonly Choice[]): Choice[] {
  const choices = [...new Map(all.map((each) => [asText(each.value), each])).values()];
  const uses = new Map<string | undefined, number>();
  for (const { label } of choices) uses.set(label, (uses.get(label) ?? 0) + 1);
  const keyIn = (value: Json): string | undefined => asText(value).split('/').findLast(Boolean);
  return choices.map((each) =>
    uses.get(each.label) === 1 ? each : { ...each, label: `${each.label} (${keyIn(each.value)})` },
  );
}
