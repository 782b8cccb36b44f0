import type { Json, JsonObject } from '../formats/json.js';
import type { Problem } from '../hypermedia/item.js';

/** What a visitor has entered in one generated form, for drawing its page again. */
export interface Draft {
  /** Which form of the page it is. */
  readonly key: string;
  /** As the API would get them. Text that is not of its field's type stays text. */
  readonly values: JsonObject;
  /** What each input held, by the input's name. */
  readonly texts: ReadonlyMap<string, string[]>;
  /** The words in the search of each select that has one. */
  readonly searches: ReadonlyMap<string, string>;
  /** The button that asked for it: `update`, `reset`, or `remove`, `up` or `down` and a row's id. */
  readonly edit?: string;
  /** Why the API refused it. */
  readonly problem?: Problem;
  readonly status?: number;
  /** In place of `values` and `texts`, for a form from an API's description. */
  readonly entry?: Entry;
  /** The ETag of the item as it was when the visitor began. */
  readonly version?: string;
}

/** A control, or a group, list or choice of them, as the visitor left it. */
export interface Entry {
  readonly key: string;
  /** What it would have sent untouched. */
  readonly before: Json | undefined;
  /** What it sends; `undefined` is nothing. */
  readonly value: Json | undefined;
  readonly isTouched: boolean;
  readonly parts: readonly Entry[];
  /** What a control's inputs held. */
  readonly texts?: string[];
  /** The same in its type, before any conversion. */
  readonly typed?: Json;
  /** Its list is not the item's with rows changed or added. */
  readonly lostRows?: boolean;
  /** The place of the variant that was chosen, if any. */
  readonly chosen?: number;
}

/** Anyone can post a draft, so no list in one is drawn longer than this. */
export const MAX_VALUES = 1000;
