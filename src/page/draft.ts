import type { JsonObject } from '../formats/json.js';
import type { Problem } from '../hypermedia/item.js';

/** What a visitor has entered in one generated form, for drawing its page again. */
export interface Draft {
  /** Which form of the page it is. */
  readonly key: string;
  /** As the API would get them. Text that is not of its field's type stays text. */
  readonly values: JsonObject;
  /** What each input held, by the input's name. */
  readonly texts: ReadonlyMap<string, string[]>;
  /** The button that asked for it: `update`, `reset`, or `remove`, `up` or `down` and a row's id. */
  readonly edit?: string;
  /** Why the API refused it. */
  readonly problem?: Problem;
}

/** Anyone can post a draft, so no list in one is drawn longer than this. */
export const MAX_VALUES = 1000;
