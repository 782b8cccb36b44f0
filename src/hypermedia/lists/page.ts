// What each way of paging is given, and what it gives.
import type { Json } from '../../formats/json.js';
import type { Item, PAGING_RELS } from '../item.js';
import type { PageFacts } from './bookkeeping.js';
import type { Query } from './query.js';

export type PagingRel = (typeof PAGING_RELS)[number];

/** A query parameter that an API's description declares. */
export interface DeclaredParameter {
  name: string;
  default?: Json;
  minimum?: number;
  maximum?: number;
}

/** All that is known of one page of a list. */
export interface ListPage {
  rows: readonly Item[];
  facts: PageFacts;
  /** What was asked for. */
  query: Query;
  declared: readonly DeclaredParameter[];
  /** The queries of the API's own links. */
  given: Partial<Record<PagingRel, Query>>;
  /** How many rows a full page has. */
  size: number | undefined;
  /** It has more rows than a full page should, so the API has not paged it as was assumed. */
  isOverfull: boolean;
  total: number | undefined;
  /** Whether another page follows, if the API says so outright. */
  hasMore: boolean | undefined;
}

export interface PagingStep {
  rel: PagingRel;
  href: string;
  /** What it repeats of the reply, where that is more than a row's number. */
  cursors?: string[];
}

export interface Paging {
  steps: PagingStep[];
  /** How many rows come before this page. */
  offset?: number;
}

/** All that there is to go by where the API says neither how many rows there are nor whether more follow. */
export function looksFull({ rows, size, isOverfull }: ListPage): boolean {
  return !isOverfull && rows.length >= (size ?? 1);
}
