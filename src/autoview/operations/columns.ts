// What a description adds to the properties of a page's records: relations, and the labels of choices.
import { groupBy } from '../../group-by.js';
import { isNumber, isObject, type Json } from '../../formats/json.js';
import type { Item, Property } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import { fromJson } from '../../hypermedia/plain.js';
import type { Spot } from '../../openapi/api.js';
import type { Schema } from '../../openapi/description.js';
import { type Relation, relationOf } from '../../openapi/relations.js';
import { choiceInWords } from '../forms/described/wording.js';
import type { Lookups } from './lookups.js';
import { findReferents, labelFor } from './referents.js';
import { keyOfRecord, spotOfKey } from './records.js';
import { asWords } from './titles.js';

const MAX_RELATIONS = 8;

/** Changes the properties of `records`, which are of the collection at `home` and have this schema. */
export async function explainProperties(
  records: readonly Item[],
  schema: Schema | undefined,
  home: Spot,
  lookups: Lookups,
): Promise<void> {
  const columns = groupBy(
    records.flatMap(({ properties }) => properties).filter(({ references }) => !references),
    ({ name }) => name,
  );
  const linking: Promise<void>[] = [];
  for (const [name, cells] of columns) {
    const declared = schema?.properties?.get(name);
    const one = declared?.items ?? declared;
    if (declared?.format === 'password') for (const cell of cells) cell.type = 'password';
    else if (declared?.choices) labelChoices(cells, declared.choices);
    else if (linking.length < MAX_RELATIONS) {
      const sample = cells.map(({ value }) => listOf(value)[0]).find((each) => each !== undefined);
      const isRecords = isObject(sample) && records.length > 1;
      const known = isRecords ? {} : (schemaOfKey(sample, one) ?? one);
      const relation = known && relationOf(isRecords ? `${name}_id` : name, known, home, lookups.guide.api);
      if (relation && isRecords) linkRecords(cells, relation, lookups);
      else if (relation) linking.push(linkKeys(cells, relation, lookups));
    }
  }
  await Promise.all(linking);
}

/** A reply with no declared schema still shows its keys' types. */
function schemaOfKey(sample: Json | undefined, declared: Schema | undefined): Schema | undefined {
  if (sample === undefined || declared?.type !== undefined) return undefined;
  if (isNumber(sample)) return { type: 'integer' };
  if (typeof sample !== 'string') return { type: 'object' };
  return { type: 'string', format: /^https?:\/\//.test(sample) ? 'uri' : undefined };
}

function labelChoices(cells: readonly Property[], choices: NonNullable<Schema['choices']>): void {
  // Codes such as `pb` read best as they are.
  const areWords = choices.some(({ value }) => asText(value).length > 3);
  const inWords = (value: Json): string | undefined =>
    areWords && typeof value === 'string' && choiceInWords(value) !== value
      ? choiceInWords(value)
      : undefined;
  const labels = new Map(choices.map(({ value, label }) => [asText(value), label ?? inWords(value)]));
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

/** A row that holds the related record itself needs no call. */
function linkRecords(cells: readonly Property[], relation: Relation, { guide }: Lookups): void {
  for (const cell of cells) {
    const references = listOf(cell.written?.value ?? cell.value).map((value) => {
      const record = fromJson(value);
      const key = keyOfRecord(record, relation.target) ?? null;
      const spot = spotOfKey(relation.target, key);
      return { label: labelFor(record, key, relation, guide), href: spot && guide.href(spot) };
    });
    if (references.length > 0 && references.every(({ href }) => href !== undefined))
      cell.references = references;
  }
}
