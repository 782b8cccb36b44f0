import type { Item } from '../item.js';
import { text } from '../members.js';
import { bareName } from './names.js';
import { type ListPage, looksFull, type Paging, type PagingStep } from './page.js';

// These take the ID of a row, so the reply need not name a cursor.
const AFTER_ROW = /^(?:startingafter|afterid|marker)$/;
// These name the page's own edge, and lead back only through a parameter for that direction.
const EDGE = /^(?:startcursor|before|firstid)$/;
const MAX_ID_LENGTH = 200;

export function byCursor(page: ListPage, name: string, back: string | undefined): Paging {
  const { rows, facts, query, given } = page;
  const [sent, sentBack] = [query.get(name), query.get(back)];
  const isFirst = sent === undefined && sentBack === undefined && !given.prev;
  const takesRows = !facts.next && (AFTER_ROW.test(bareName(name)) || (name === 'after' && facts.hasMore));
  // Stripe's `has_more` is about the direction that was asked for.
  const isTurned = sentBack !== undefined && !/next/i.test(facts.hasMore?.name ?? '');
  const hasNext = isTurned || (page.hasMore ?? (!takesRows || looksFull(page)));
  const hasPrevious = facts.hasPrevious?.value ?? (isTurned ? facts.hasMore?.value : undefined) ?? !isFirst;

  const steps: PagingStep[] = isFirst ? [] : [{ rel: 'first', href: query.with(name, undefined, back) }];
  const add = (rel: PagingStep['rel'], parameter: string | undefined, cursor: string | undefined): void => {
    if (parameter === undefined || !cursor || cursor === query.get(parameter)) return;
    steps.push({ rel, href: query.with(parameter, cursor, name, back), cursors: [cursor] });
  };
  if (hasPrevious) {
    const isEdge = !facts.previous || EDGE.test(bareName(facts.previous.name));
    // Relay's `first` would count from the start of the list.
    const isRelay = query.get('first') !== undefined || page.declared.some((each) => each.name === 'first');
    const cursor = facts.previous?.value ?? (takesRows ? idOf(rows[0]) : undefined);
    if (!isRelay) add('prev', back ?? (isEdge ? undefined : name), cursor);
  }
  if (hasNext) {
    const stated = text(facts.nextPage?.value) ?? facts.next?.value ?? facts.cursor?.value;
    add('next', name, takesRows && (stated === undefined || stated === sent) ? idOf(rows.at(-1)) : stated);
  }
  return { steps, offset: isFirst ? 0 : undefined };
}

function idOf(row: Item | undefined): string | undefined {
  const id = text(row?.properties.find(({ name }) => name === 'id')?.value);
  return id !== undefined && id.length <= MAX_ID_LENGTH ? id : undefined;
}
