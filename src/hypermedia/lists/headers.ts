import { first, type Headers } from '../../formats/headers.js';
import type { Property } from '../item.js';
import { type PageFacts, takeFacts } from './bookkeeping.js';

/** Each header that says something of a page, with the member of an envelope that would say the same. */
const MEMBERS = {
  'x-total': 'total',
  'x-wp-total': 'total',
  'x-pagination-total-count': 'total',
  'x-total-pages': 'pages',
  'x-wp-totalpages': 'pages',
  'x-pagination-page-count': 'pages',
  'x-page': 'page',
  'x-pagination-current-page': 'page',
  'x-per-page': 'per_page',
  'x-pagination-per-page': 'per_page',
  'x-next-page': 'next_page',
  'x-next-cursor': 'next_cursor',
  'x-cursor': 'cursor',
  'x-next-page-token': 'next_page_token',
  'x-next-token': 'next_token',
  'x-continuation-token': 'continuation_token',
  'x-has-more': 'has_more',
};
// PostgREST's `0-9/35` and react-admin's `posts 0-9/35`.
const RANGE = /^(?!bytes)(?:[\w-]+ )?(?:(\d+)-\d+|\*)\/(\d+|\*)$/;

const NAMED_HEADERS = Object.entries(MEMBERS);

export const PAGING_HEADERS = [...Object.keys(MEMBERS), 'content-range'];

/** What a reply's headers say of a page with this many rows. */
export function headerFacts(headers: Headers, rows: number): PageFacts {
  const members: Property[] = [];
  const note = (name: string, value: string | undefined): void => {
    if (value !== undefined) members.push({ name, value: name === 'has_more' ? value === 'true' : value });
  };
  for (const [header, name] of NAMED_HEADERS) note(name, first(headers[header]));
  const range = RANGE.exec(first(headers['content-range']) ?? '');
  note('offset', range?.[1]);
  note('total', range?.[2]);
  const facts: PageFacts = { links: [] };
  takeFacts(members, facts, { name: '', value: rows });
  return facts;
}
