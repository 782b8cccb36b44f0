// Finds the records that a relation's values stand for.
import type { Json } from '../../../formats/json.js';
import { pathOf, percentEncoded, withoutLastSlash } from '../../../formats/url.js';
import type { Item } from '../../../hypermedia/item.js';
import { asText } from '../../../hypermedia/members.js';
import { nameOfRecord } from '../../../hypermedia/naming.js';
import type { Spot } from '../../../openapi/api.js';
import { itemOf } from '../../../openapi/resources.js';
import type { Relation } from '../../../openapi/relations.js';
import type { Guide } from '../guide.js';
import { queryInputsOf } from '../hints.js';
import type { Lookups, Rows } from '../lookups.js';
import { keyOfRecord, ownUrlOf, spotOfKey, spotOfRecord, valueOfRecord } from '../records.js';
import { oneOf, titleOf } from '../titles.js';

/** For one relation of a page. Names that would take more are done without. */
const MAX_CALLS = 11;
const MAX_KEYS_IN_QUERY = 100;
const BY_KEYS = /^(?:ids|id__in|id_in|filter\[id\]|id|id\[\])$/;

/** What a value refers to. */
export interface Referent {
  readonly label: string;
  /** `undefined` if it has no page that this visitor can open. */
  readonly href: string | undefined;
  readonly isFound: boolean;
}

/** The value by which `relation` would refer to a record. */
export function valueFor(record: Item, { by, target }: Relation, guide: Guide): Json | undefined {
  if (by === 'key') return keyOfRecord(record, target);
  if (by !== 'url') return valueOfRecord(record, by.member);
  const spot = spotOfRecord(record, target);
  return ownUrlOf(record) ?? (spot && guide.href(spot));
}

export function labelFor(record: Item | undefined, value: Json, relation: Relation, guide: Guide): string {
  const name = record && (record.label ?? nameOfRecord(record.properties));
  if (name !== undefined) return name;
  const spot = spotFor(value, relation, guide);
  return spot ? titleOf(spot) : `${oneOf(relation.target.resource)} ${asText(value)}`;
}

/** Gives a function that knows what each of `values` refers to. `known` are records that have been read already. */
export async function findReferents(
  values: readonly Json[],
  relation: Relation,
  lookups: Lookups,
  known: readonly Item[] = [],
): Promise<(value: Json) => Referent> {
  const { guide } = lookups;
  const identity = (value: Json | undefined): string =>
    relation.by === 'url' ? withoutLastSlash(apiPathOf(asText(value), guide) ?? '') : asText(value);
  const missing = new Map([...new Set(values)].map((value) => [identity(value), value]));
  const found = new Map<string, Item>();
  const take = (value: Json | undefined, record: Item | undefined): void => {
    if (record && missing.delete(identity(value))) found.set(identity(value), record);
  };
  const spotsLeft = (): [Json, Spot][] =>
    [...missing.values()].flatMap((value) => {
      const spot = spotFor(value, relation, guide);
      return spot ? [[value, spot]] : [];
    });

  for (const row of known) take(valueFor(row, relation, guide), row);
  const isOne = missing.size === 1 && spotsLeft().length === 1;
  let next: Rows['more'] = isOne
    ? undefined
    : () => lookups.rows(relation.target, keysQuery(values, relation));
  let pages = 0;
  while (next && missing.size > 0) {
    const read: Rows | undefined = await next();
    pages++;
    for (const row of read?.rows ?? []) take(valueFor(row, relation, guide), row);
    // With no total, the end is taken to be near.
    const pagesLeft = read?.count ? Math.ceil((read.count / read.rows.length - 1) * pages) : 2;
    const isCheaper = pagesLeft <= (spotsLeft().length || Infinity) && pages + pagesLeft <= MAX_CALLS;
    next = isCheaper ? read?.more : undefined;
  }
  const singles = pages + spotsLeft().length <= MAX_CALLS ? spotsLeft() : [];
  await Promise.all(singles.map(async ([value, spot]) => take(value, await lookups.record(spot))));

  const referents = new Map<string, Referent>();
  return (value) => {
    const referent =
      referents.get(asText(value)) ?? referentOf(value, found.get(identity(value)), relation, guide);
    referents.set(asText(value), referent);
    return referent;
  };
}

function referentOf(value: Json, record: Item | undefined, relation: Relation, guide: Guide): Referent {
  const spot = spotFor(value, relation, guide) ?? (record && spotOfRecord(record, relation.target));
  const label = labelFor(record, value, relation, guide);
  return { label, href: spot && guide.href(spot), isFound: record !== undefined };
}

function spotFor(value: Json, { by, target }: Relation, guide: Guide): Spot | undefined {
  if (by !== 'url') return by === 'key' ? spotOfKey(target, value) : undefined;
  const spot = guide.api.find(apiPathOf(asText(value), guide) ?? '')?.spot;
  return spot?.resource === itemOf(target.resource) ? spot : undefined;
}

/** The API may have built a URL on its own origin, or on the site's. */
function apiPathOf(href: string, { page, target }: Guide): string | undefined {
  const { origin, basePath } = target.upstream;
  const [url, start] = [href, `${origin}${basePath}/`].map((each) => page.browserUrl(each, target));
  return start && url?.startsWith(start) ? `${basePath}/${pathOf(url.slice(start.length))}` : undefined;
}

/** Where the list can be asked for several records by their ids. */
function keysQuery(values: readonly Json[], { by, target }: Relation): string {
  const input = queryInputsOf(target.resource).find(
    ({ name, schema }) => BY_KEYS.test(name) && schema.type === 'array',
  );
  const keys = [...new Set(values.map((value) => percentEncoded(asText(value))))].slice(0, MAX_KEYS_IN_QUERY);
  const isById =
    by === 'key' ? /id\}$/i.test(itemOf(target.resource)?.segment ?? '') : by !== 'url' && by.member === 'id';
  if (!input || !isById) return '';
  const name = percentEncoded(input.name);
  return `${name}=${keys.join(input.separator === undefined ? `&${name}=` : percentEncoded(input.separator))}`;
}
