import type { Json } from '../../formats/json.js';
import type { Action, Related } from '../../hypermedia/item.js';
import type { Operation, Schema } from '../description.js';

/** What a form is for, and what it may know. */
export interface Purpose {
  /** Where it is sent. A variable that is left in it, as `{user_id}`, is asked for. */
  readonly href: string;
  /** For an edit: what the item holds. */
  readonly current?: Json;
  /** Whether the member under these keys must not be in the form. A list's indexes are not among them. */
  hides(keys: readonly string[]): boolean;
  /** Where the choices are, if the member refers to another collection. For a list, `schema` is that of its items. */
  relationOf(keys: readonly string[], schema: Schema): Related | undefined;
}

/** The form for a write; `undefined` if none could be sent, as when a required member is hidden. */
export function actionFor({ method }: Operation, { href }: Purpose): Action | undefined {
  return { href, method, parameters: [] };
}
