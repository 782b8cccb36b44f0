// Which parameter a list is paged by.
import type { Property } from '../item.js';
import { byCursor } from './by-cursor.js';
import { byOffset, byPage } from './by-number.js';
import { bareName, type PositionNames, positionNames } from './names.js';
import type { ListPage, Paging } from './page.js';

/** The ways to the other pages. `undefined` if nothing shows which parameter leads there. */
export function pagingOf(page: ListPage, envelope: readonly Property[]): Paging | undefined {
  const { facts, query, given } = page;
  const declaredNames = page.declared.map(({ name }) => name);
  const declared = positionNames(declaredNames);
  const link = given.next ?? given.prev;
  const shown = shownNames(page, envelope);
  // Where the API gives links, only the parameter that they use says where this page is.
  const sources = link
    ? [link, given.prev, given.next ? undefined : query].map((each) => positionNames(each?.names ?? []))
    : [positionNames(query.names), declared, shown];
  // Stripe's search calls its cursor `page`.
  const forNext = facts.next?.value ? bareName(facts.next.name).replace(/^next/, '') : undefined;
  const namesake = [...declaredNames, ...query.names].find((name) => bareName(name) === forNext);
  if (!link && namesake !== undefined) return byCursor(page, namesake, declared.back);

  for (const names of sources) {
    const cursor = names.cursor ?? (names.back && (declared.cursor ?? shown.cursor));
    const number = names.page ?? names.offset;
    if (cursor !== undefined && (number === undefined || facts.next?.value || query.get(cursor)))
      return byCursor(page, cursor, names.back ?? declared.back ?? shown.back);
    if (names.page !== undefined && (names.offset === undefined || query.get(names.offset) === undefined))
      return byPage(page, names.page);
    if (names.offset !== undefined) return byOffset(page, names.offset);
  }
  return undefined;
}

/** An envelope mostly calls its members after the parameters, and some are known by their shape. */
function shownNames({ facts }: ListPage, envelope: readonly Property[]): Partial<PositionNames> {
  const isStripe = envelope.some(({ name, value }) => name === 'object' && value === 'list');
  if (isStripe && facts.hasMore && !facts.next) return { cursor: 'starting_after', back: 'ending_before' };
  const after = (name: string): string =>
    name.replace(/^next[_-]?(.)/i, (_, letter: string) => letter.toLowerCase());
  const next = facts.next?.name ?? '';
  const cursor = /^(?:continue|next_?(?:cursor|page_?token|marker))$/i.test(next) ? after(next) : undefined;
  const offset =
    facts.offset?.name.replace(/^current_?offset$/i, 'offset') ??
    (facts.nextOffset && after(facts.nextOffset.name));
  if (facts.total?.name === 'items' && facts.pages && !facts.page) return { page: '_page' };
  if (!facts.page) return { cursor, offset, page: facts.nextPage && 'page' };
  return { cursor, page: /^page./i.test(facts.page.name) ? facts.page.name : 'page' };
}
