// Paging by an offset or by the number of a page.
import { PAGING_RELS } from '../item.js';
import { wholeNumber } from './bookkeeping.js';
import { type ListPage, looksFull, type Paging, type PagingRel, type PagingStep } from './page.js';

export function byOffset(page: ListPage, name: string): Paging {
  const { rows, facts, query, total } = page;
  const base = declaredBase(page, name) ?? 0;
  const asked = query.get(name);
  const position = facts.offset?.value ?? (asked === undefined ? base : wholeNumber(asked));
  if (position === undefined || position < base) return { steps: stepsTo(page, name, { first: base }) };
  const offset = position - base;
  const end = offset + rows.length;
  const isTotalSound = total !== undefined && (rows.length === 0 || total >= end);
  const hasMore = rows.length > 0 && (page.hasMore ?? (isTotalSound ? end < total : looksFull(page)));
  // An API may give fewer rows than it was asked for, and not say so.
  const size = hasMore ? rows.length : (page.size ?? rows.length);
  const lastFrom = (start: number): number | undefined =>
    total && size > 0 && total > start
      ? base + start + Math.floor((total - 1 - start) / size) * size
      : undefined;
  const before = size > 0 ? base + Math.max(offset - size, 0) : undefined;
  const next = facts.nextOffset?.value ?? base + end;
  const steps = stepsTo(page, name, {
    first: offset > 0 ? base : undefined,
    prev: offset === 0 ? undefined : ((rows.length === 0 ? lastFrom(0) : undefined) ?? before),
    next: hasMore && next > position ? next : undefined,
    last: hasMore && isTotalSound && total > end ? lastFrom(offset) : undefined,
  });
  return { steps, offset };
}

export function byPage(page: ListPage, name: string): Paging {
  const { rows, facts, total } = page;
  const { base, index } = placeOf(page, name);
  if (index === undefined || index < 0) return { steps: stepsTo(page, name, { first: base }) };
  const stated = page.size;
  // A short page that is not the last shows that the API has a limit of its own.
  const isShort = stated !== undefined && rows.length > 0 && rows.length < stated;
  const isDoubted =
    isShort && (page.hasMore ?? (total !== undefined && index * stated + rows.length !== total));
  let size = isDoubted ? undefined : stated;
  if (rows.length > 0 && (index === 0 || page.hasMore || index + 1 < (facts.pages?.value ?? 0)))
    size ??= rows.length;
  const isTotalSound = total !== undefined && total >= (rows.length > 0 ? (index + 1) * rows.length : 0);
  const pages = facts.pages?.value ?? (isTotalSound && size ? Math.ceil(total / size) : undefined);
  const certain =
    page.hasMore ??
    (pages === undefined ? undefined : index + 1 < pages) ??
    (total === (index + 1) * rows.length ? false : undefined);
  const hasMore = certain ?? looksFull({ ...page, size });
  const last = pages ? base + pages - 1 : undefined;
  const next = facts.nextPage?.value ?? base + index + 1;
  const steps = stepsTo(page, name, {
    first: index > 0 ? base : undefined,
    prev:
      index > 0 ? Math.min(base + index - 1, (rows.length === 0 ? last : undefined) ?? Infinity) : undefined,
    next: hasMore && next > base + index ? next : undefined,
    last: hasMore && last !== undefined && last > base + index ? last : undefined,
  });
  if (index === 0) return { steps, offset: 0 };
  if (certain === false && isTotalSound) return { steps, offset: total - rows.length };
  return { steps, offset: size && index * size };
}

/** The number of the first page, and how many pages come before this one. */
function placeOf(page: ListPage, name: string): { base: number; index: number | undefined } {
  const { facts, query, given } = page;
  const written = query.get(name);
  const asked = wholeNumber(written);
  const stated = facts.page?.value;
  const asBase = (number: number | undefined): number | undefined =>
    number === 0 || number === 1 ? number : undefined;
  // Spring's replies count from 0, even where its parameter counts from 1.
  if (stated !== undefined && countsFromZero(page))
    return {
      base: asBase(asked === undefined ? declaredBase(page, name) : asked - stated) ?? 0,
      index: stated,
    };
  const next = facts.nextPage?.value ?? wholeNumber(given.next?.get(name));
  const number = stated ?? asked;
  const signs = [
    written === undefined ? (stated ?? (next && next - 1)) : undefined,
    wholeNumber(given.first?.get(name)),
    // A link to the first page may leave its number out.
    given.prev && number ? (given.prev.get(name) === undefined ? number - 1 : undefined) : undefined,
    wholeNumber(given.prev?.get(name)) === 0 ? 0 : undefined,
    declaredBase(page, name),
    number === 0 ? 0 : undefined,
  ];
  const base = signs.map(asBase).find((sign) => sign !== undefined) ?? 1;
  return { base, index: number === undefined ? (written === undefined ? 0 : undefined) : number - base };
}

/** Spring's and Algolia's do. */
function countsFromZero({ facts }: ListPage): boolean {
  return facts.page?.name === 'number' || facts.pages?.name === 'nbPages';
}

function declaredBase({ declared }: ListPage, name: string): number | undefined {
  const parameter = declared.find((each) => each.name === name);
  return [wholeNumber(parameter?.default), parameter?.minimum].find((each) => each === 0 || each === 1);
}

function stepsTo(page: ListPage, name: string, numbers: Partial<Record<PagingRel, number>>): PagingStep[] {
  const highest = page.declared.find((each) => each.name === name)?.maximum ?? Infinity;
  const steps: PagingStep[] = [];
  for (const rel of PAGING_RELS) {
    const number = numbers[rel];
    if (number !== undefined && Number.isSafeInteger(number) && number <= highest)
      steps.push({ rel, href: page.query.with(name, number) });
  }
  return steps;
}
