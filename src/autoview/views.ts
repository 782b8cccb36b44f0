import type { Json } from '../formats/json.js';
import type { Problem } from '../hypermedia/item.js';
import type { FormView } from './forms/form-view.js';
import type { LinksView } from './link-view.js';
import type { FailureView } from './scene.js';
import type { TableView } from './table-view.js';
import type { StampView, ValueView } from './value-view.js';

export interface PropertyView {
  name: string;
  label: string;
  description: string | undefined;
  value: ValueView;
  updated: StampView | undefined;
  /** The actions that have it as their `context`. */
  forms: FormView[];
}

/** The model of `viewgate/item.njk`, and of a template for an item type. */
export interface ItemView extends LinksView {
  template: string;
  /** 1 for the page's own item. */
  level: number;
  anchor: string | undefined;
  label: string | undefined;
  description: string | undefined;
  type: string | undefined;
  count: string | undefined;
  /** Which rows of the whole list it shows, counted from 1. */
  shownRows: { first: number; last: number } | undefined;
  created: StampView | undefined;
  updated: StampView | undefined;
  problem: Problem | undefined;
  failure: FailureView | undefined;
  properties: PropertyView[];
  /** The shown properties' values by name, in a template for a type. */
  values?: Record<string, Json>;
  table?: TableView;
  /** It is a list with nothing in it, or a reply with nothing to show. */
  empty?: 'list' | 'reply';
  /** It is the page's own list, and the visitor's query may leave rows out of it. */
  isFiltered?: boolean;
  /** What goes into the slot `items`. */
  items: ItemView[];
}
