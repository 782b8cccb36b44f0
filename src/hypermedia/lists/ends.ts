// Many APIs link to the first and the last page from every page, also from those two.
import { type Link, pagingRel } from '../item.js';
import type { ListPage, PagingRel } from './page.js';

/** `links` without First on the first page and Last on the last. `offset` rows come before the page at `url`. */
export function withoutOwnEnds(
  links: Link[],
  page: ListPage,
  offset: number | undefined,
  url: string,
): Link[] {
  const { rows, given, total, hasMore } = page;
  const hrefOf = (rel: PagingRel): string | undefined =>
    links.find(({ rels }) => pagingRel(rels) === rel)?.href;
  const [first, last] = [hrefOf('first'), hrefOf('last')];
  if ((first ?? last) === undefined) return links;
  const isHere = (href: string | undefined): boolean =>
    href !== undefined && placeOf(href, url) === placeOf('', url);
  const isFirst = !given.prev && hrefOf('prev') === undefined && (offset === 0 || isHere(first));
  const reachesTotal = offset !== undefined && offset + rows.length === total;
  // From past the end, Last is the way back.
  const endsList = (rows.length > 0 || isFirst) && (hasMore === false || reachesTotal);
  const isLast =
    !given.next && hrefOf('next') === undefined && (endsList || isHere(last) || (isFirst && first === last));
  return links.filter(({ rels }) => {
    const rel = pagingRel(rels);
    return !(isFirst && rel === 'first') && !(isLast && rel === 'last');
  });
}

/** Without the host, as an API behind a proxy may not know its own. */
function placeOf(href: string, base: string): string {
  if (!URL.canParse(href, base)) return href;
  const { pathname, searchParams } = new URL(href, base);
  searchParams.sort();
  return `${pathname}?${searchParams.toString()}`;
}
