import type { Json } from '../../formats/json.js';
import type { Related } from '../../hypermedia/item.js';
import type { Schema } from '../description.js';
import type { RecordRules } from './record.js';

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

/** Where in a request a value is. */
export interface Whereabouts {
  readonly purpose: Omit<Purpose, 'href'> & { readonly record?: RecordRules };
  readonly name: string;
  readonly keys: readonly string[];
  /** What holds it lists it as required. */
  readonly isDemanded: boolean;
  /** What holds it may be left blank, so a browser must not insist on it. */
  readonly isInOptional: boolean;
  /** How a file here is sent: beside the fields, within JSON, or not at all. */
  readonly files: 'upload' | 'inline' | 'none';
  /** The objects and lists that hold it. */
  readonly within: readonly Schema[];
  /** How many more controls the form may have. */
  readonly room: { left: number };
  /** How many more may be made only to see whether a list can be rows. */
  readonly trials: { left: number };
}

export function isEdit({ purpose }: Whereabouts): boolean {
  return purpose.current !== undefined;
}
