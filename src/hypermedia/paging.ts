// Where a page stands in its list, and the links to the others.
import { copyWith } from '../formats/copy-with.js';
import type { Headers } from '../formats/headers.js';
import type { Subject } from './lists/envelope.js';
import { type Link, PAGING_RELS, pagingRel } from './item.js';
import { signsOfMore, wholeNumber } from './lists/bookkeeping.js';
import { withoutOwnEnds } from './lists/ends.js';
import { headerFacts } from './lists/headers.js';
import { isArranging, positionNames, sizeParameter } from './lists/names.js';
import type { DeclaredParameter, ListPage, PagingStep } from './lists/page.js';
import { Query } from './lists/query.js';
import { pagingOf } from './lists/style.js';
import { repeatsWithheld, ruledOutValues } from './lists/withheld.js';
import { text } from './members.js';
import type { Profile } from './pod.js';

export { isPagingParameter, sizeParameter } from './lists/names.js';
export type { DeclaredParameter } from './lists/page.js';

const MAX_PARAMETERS = 32;

/** The GET that a list answers. */
export interface ListRequest {
  url: string;
  declared: readonly DeclaredParameter[];
  /** The reply's. */
  headers: Headers;
  profile?: Profile;
}

/** `shown`, which is the list `whole` or what a profile leaves of it, with its place and its paging links. */
export function withPaging(shown: Subject, whole: Subject, request: ListRequest): Subject {
  const page = pageOf(whole, request);
  const { steps = [], offset } = pagingOf(page, whole.envelope ?? []) ?? {};
  const rows = whole.items.length;
  const end = (offset ?? 0) + rows;
  const isProfiled = shown !== whole;
  const count = isMiscounted(whole, page, offset)
    ? undefined
    : (shown.count ?? (isProfiled ? undefined : page.total?.toString()));

  const ours = besideGiven(steps, page);
  const offered = isProfiled
    ? [...envelopeSteps(whole, page), ...ours].filter(stepsShown(shown, whole, count, request.profile ?? []))
    : ours;
  const taken = new Set(shown.links.map(({ rels }) => pagingRel(rels)));
  const added = offered.filter(({ rel }) => !taken.has(rel));
  const links = [...shown.links, ...added.map(({ rel, href }): Link => ({ rels: [rel], href }))];

  const isPlaced =
    offset !== undefined && rows > 0 && shown.items.length === rows && Number.isSafeInteger(end);
  const firstRow = shown.firstRow ?? (isPlaced ? offset + 1 : undefined);
  return copyWith(shown, { links: withoutOwnEnds(links, page, offset, request.url), count, firstRow });
}

/** Tells which steps give away nothing that a profile hides. */
function stepsShown(
  shown: Subject,
  whole: Subject,
  count: string | undefined,
  profile: Profile,
): (step: PagingStep) => boolean {
  const ruledOut = ruledOutValues(whole.envelope ?? [], profile);
  return ({ rel, href, cursors = [] }) =>
    (rel !== 'last' || count !== undefined) &&
    ![href, ...cursors].some((each) => ruledOut.has(each)) &&
    !cursors.some((cursor) => repeatsWithheld(cursor, whole.items, shown.items));
}

/** The API's own links win. Ours join them only if one parameter is all that moves, as GitHub's `page` is not. */
function besideGiven(steps: PagingStep[], { given, query }: ListPage): PagingStep[] {
  const link = given.next ?? given.prev;
  if (!link) return steps.filter(({ rel }) => !given[rel]);
  if (link.names.length > MAX_PARAMETERS) return [];
  const size = sizeParameter(link.names);
  const moved = link.names.filter((name) => name !== size && link.get(name) !== query.get(name));
  return moved.length > 1 ? [] : steps.filter(({ rel }) => !given[rel] && rel !== 'next');
}

/** Whether what was taken for the total may be only the length of this page. */
function isMiscounted({ count }: Subject, { rows, total, facts, hasMore }: ListPage, offset = 0): boolean {
  if (total === undefined) return wholeNumber(count) !== undefined;
  if (rows.length === 0) return total === 0 && offset > 0 && !facts.total;
  return total < offset + rows.length + (hasMore ? 1 : 0);
}

/** Whether `url` has no query but that of `asked`, and what chooses a page. */
export function addsOnlyPaging(url: string, asked: string): boolean {
  const [query, own] = [new Query(url), new Query(asked)];
  const { names } = query;
  if (names.length === 0) return true;
  const choosing = [...Object.values(positionNames(names)), sizeParameter(names)];
  const written = new Set(own.pairs);
  return query.pairs.every((pair, at) => written.has(pair) || choosing.includes(names[at]));
}

/** Whether the query of `url` may leave rows out of a list, as a page, an order or an empty field does not. */
export function isFiltered(url: string): boolean {
  const query = new Query(url);
  const names = query.names.slice(0, MAX_PARAMETERS);
  if (names.length === 0) return false;
  const choosing = [...Object.values(positionNames(names)), sizeParameter(names)];
  return names.some(
    (name) => !choosing.includes(name) && !isArranging(name) && query.get(name) !== undefined,
  );
}

/** A reference to the first page, if `url` asks for another by its number, offset or cursor. */
export function firstPageOf(url: string): string | undefined {
  const query = new Query(url);
  const [name, ...others] = Object.values(positionNames(query.names)).filter(
    (each) => !['0', '1', undefined].includes(query.get(each)),
  );
  return name && query.with(name, undefined, ...others);
}

/** A list with the bookkeeping that its total and its paging links do not say. A `limit` may be a card's. */
export function withUnusedFacts(list: Subject): Subject {
  const { facts, count, firstRow, items, rel } = list;
  if (!facts?.taken) return list;
  const rels = new Set(list.links.map((link) => pagingRel(link.rels)));
  const isPaged =
    PAGING_RELS.some((each) => rels.has(each)) ||
    firstRow !== undefined ||
    (rel === undefined && (count !== undefined || items.length === 0));
  const counts = [facts.total?.name, facts.count?.name];
  const signs = rels.has('next') ? [] : signsOfMore(facts).map(({ name }) => name);
  const unused = facts.taken.filter(({ name, value }) =>
    counts.includes(name)
      ? ![count, String(items.length)].includes(text(value))
      : !isPaged || signs.includes(name),
  );
  return unused.length === 0 ? list : copyWith(list, { properties: [...list.properties, ...unused] });
}

function pageOf({ items: rows, links, count, facts: own }: Subject, request: ListRequest): ListPage {
  const { declared } = request;
  const facts = Object.assign(headerFacts(request.headers, rows.length), own);
  const query = new Query(request.url);
  const given: ListPage['given'] = {};
  for (const { rels, href } of links) {
    const rel = pagingRel(rels);
    if (rel) given[rel] ??= new Query(href.replace(/\{.*/s, ''));
  }
  const sizeIn = (source: Query | undefined): number | undefined =>
    wholeNumber(source?.get(sizeParameter([...declared.map(({ name }) => name), ...source.names])));
  const parameter = sizeParameter(declared.map(({ name }) => name));
  const { default: usual, maximum = Infinity } = declared.find(({ name }) => name === parameter) ?? {};
  const asked = sizeIn(query) ?? sizeIn(given.next ?? given.prev) ?? wholeNumber(usual);
  const stated = facts.size?.value ?? (asked && Math.min(asked, Math.floor(maximum)));
  const size = stated && stated >= rows.length ? stated : undefined;
  const isOverfull = Boolean(stated) && size === undefined;

  const total = wholeNumber(count) ?? facts.total?.value;
  const hasMore =
    (given.next ? true : undefined) ??
    facts.hasMore?.value ??
    (facts.isLast && !facts.isLast.value) ??
    (facts.nextPage || facts.nextOffset ? true : undefined) ??
    (given.prev ||
    (facts.next?.value === '' && (total === undefined || !/cursor|token/i.test(facts.next.name)))
      ? false
      : undefined);
  const mayBeLength =
    !facts.total &&
    size !== undefined &&
    size === rows.length &&
    facts.count?.value === size &&
    total === size &&
    hasMore !== false;
  return {
    rows,
    facts,
    query,
    declared,
    given,
    size,
    isOverfull,
    total: mayBeLength ? undefined : total,
    hasMore,
  };
}

/** The links among an envelope's bookkeeping, which a profile drops with the envelope. */
function envelopeSteps({ facts }: Subject, page: ListPage): PagingStep[] {
  return (facts?.links ?? []).flatMap(({ rels, href }) => {
    const query = new Query(href);
    const rel = pagingRel(rels);
    if (!rel || query.names.length > MAX_PARAMETERS) return [];
    const { page: number, offset } = positionNames(query.names);
    const harmless = [number, offset, sizeParameter(query.names)];
    const cursors = query.names
      .filter((name) => !harmless.includes(name) && query.get(name) !== page.query.get(name))
      .flatMap((name) => query.get(name) ?? []);
    return { rel, href, cursors };
  });
}
