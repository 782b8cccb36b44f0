// What a description adds to the properties of a page's records: relations, and the labels of choices.
import { groupBy } from '../../../group-by.js';
import { isNumber, type Json } from '../../../formats/json.js';
import type { Item, Property } from '../../../hypermedia/item.js';
import { asText, listOf } from '../../../hypermedia/members.js';
import type { Spot } from '../../../openapi/api.js';
import type { Schema } from '../../../openapi/description.js';
import { type Relation, relationOf, relationsByText } from '../../../openapi/relations.js';
import { choicesInWords } from '../../forms/described/wording.js';
import type { Lookups } from '../lookups.js';
import { findReferents } from './referents.js';
import { asWords } from '../titles.js';

const MAX_RELATIONS = 8;
const MAX_BY_TEXT = 3;

/** Changes the properties of `records`, which are of the collection at `home` and have this schema. */
export async function explainProperties(
  records: readonly Item[],
  schema: Schema | undefined,
  home: Spot,
  lookups: Lookups,
): Promise<void> {
  const linking: Promise<void>[] = [];
  for (const [name, cells] of unlinkedColumns(records)) {
    const declared = schema?.properties?.get(name);
    const one = declared?.items ?? declared;
    if (declared?.format === 'password') for (const cell of cells) cell.type = 'password';
    else if (declared?.choices) labelChoices(cells, declared.choices);
    else if (linking.length < MAX_RELATIONS) {
      const sample = listOf(cells.find(({ value }) => listOf(value).length > 0)?.value)[0];
      const relation = relationOf(name, schemaOfKey(sample, one) ?? one ?? {}, home, lookups.guide.api);
      if (relation && sample !== undefined) linking.push(linkKeys(cells, relation, lookups));
      else if (relation?.isSure) for (const cell of cells) cell.label ??= asWords(relation.role);
    }
  }
  await Promise.all(linking);
}

/** Links the members that hold another record's slug or name. Forms that are made afterwards have selects for them. */
export async function explainTexts(
  records: readonly Item[],
  schema: Schema | undefined,
  home: Spot,
  lookups: Lookups,
): Promise<void> {
  const { guide, borneOut } = lookups;
  const likely = [...unlinkedColumns(records)].flatMap(([name, cells]) => {
    const declared = schema?.properties?.get(name);
    const { choices, format } = declared?.items ?? declared ?? {};
    const relations = choices || format ? [] : relationsByText(name, home, guide.api);
    if (relations.length === 0 || relationOf(name, { type: 'string' }, home, guide.api)) return [];
    const values = cells.flatMap(({ value }) => listOf(value)).filter((value) => value !== '');
    const areWords = values.every((value) => typeof value === 'string' && /\p{L}/u.test(value));
    return areWords && values.length > 0 ? { name, cells, values, relations } : [];
  });
  await Promise.all(
    likely.slice(0, MAX_BY_TEXT).map(async ({ name, cells, values, relations }) => {
      let best: { relation: Relation; found: number } | undefined;
      for (const relation of relations) {
        const referentOf = await findReferents(values, relation, lookups);
        const found = values.filter((value) => referentOf(value).isFound).length;
        if (found > (best?.found ?? 0)) best = { relation, found };
        if (found === values.length) break;
      }
      if (best?.found === values.length) borneOut.set(name, best.relation);
      if (best) await linkKeys(cells, best.relation, lookups);
    }),
  );
}

export function unlinkedColumns(records: readonly Item[]): Map<string, Property[]> {
  const cells: Property[] = [];
  for (const { properties } of records) for (const cell of properties) if (!cell.references) cells.push(cell);
  return groupBy(cells, ({ name }) => name);
}

/** A reply with no declared schema still shows its keys' types. */
function schemaOfKey(sample: Json | undefined, declared: Schema | undefined): Schema | undefined {
  if (sample === undefined || declared?.type !== undefined) return undefined;
  if (isNumber(sample)) return { type: 'integer' };
  if (typeof sample !== 'string') return { type: 'object' };
  return { type: 'string', format: /^https?:\/\//.test(sample) ? 'uri' : undefined };
}

function labelChoices(cells: readonly Property[], choices: NonNullable<Schema['choices']>): void {
  const labelled = choicesInWords(choices).filter(({ value, label }) => label !== asText(value));
  const labels = new Map(labelled.map(({ value, label }) => [asText(value), label]));
  for (const cell of cells)
    cell.display ??= cell.value === null ? undefined : labels.get(asText(cell.value)) || undefined;
}

async function linkKeys(cells: readonly Property[], relation: Relation, lookups: Lookups): Promise<void> {
  const isKey = (value: Json): boolean => isNumber(value) || (typeof value === 'string' && value !== '');
  const keyed = cells.filter(
    ({ value, type }) => type !== 'password' && listOf(value).length > 0 && listOf(value).every(isKey),
  );
  const referentOf = await findReferents(
    keyed.flatMap(({ value }) => listOf(value)),
    relation,
    lookups,
  );
  for (const cell of keyed) {
    const referents = listOf(cell.value).map(referentOf);
    // The relation is a guess, and for a bare name only a record that was found bears it out.
    if (referents.some(({ isFound, href }) => isFound || (href !== undefined && relation.isSure)))
      cell.references = referents.map(({ label, href }) => ({ label, href }));
  }
  if (keyed.some(({ references }) => references))
    for (const cell of cells) cell.label ??= asWords(relation.role);
}
