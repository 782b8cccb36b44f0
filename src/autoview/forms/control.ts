// What every kind of control has in common.
import { typedName } from '../../formats/field-name.js';
import { type Json, stringifyJson } from '../../formats/json.js';

export interface HiddenView {
  name: string;
  value: string;
}

export interface OptionView {
  label: string;
  description?: string;
  value?: string;
  selected?: boolean;
  /** Its label is this word of Viewgate's own. */
  word?: 'yes' | 'no';
  /** It is a group of these. */
  options?: OptionView[];
}

/** The HTML that takes one parameter's value. */
export interface ControlView {
  control: 'input' | 'textarea' | 'select' | 'choices' | 'checkbox' | 'hidden';
  name: string;
  /** An input's `type`. */
  type?: string;
  /** One for each input. */
  values: string[];
  checked?: boolean;
  options?: OptionView[];
  /** Whether a select begins with an empty option. */
  blank?: boolean;
  attributes: HiddenView[];
  /** Hidden fields to put before and after it, for what a browser leaves out. */
  before: HiddenView[];
  after: HiddenView[];
}

export type ControlParts = Pick<ControlView, 'control' | 'name'> & Partial<ControlView>;

/** The field name that a parameter goes by, and whether its form can send JSON types. */
export interface Wire {
  name: string;
  isJson: boolean;
}

/** Whether a browser would send this value of an attribute unchanged. */
export function isSturdy(value: Json): value is string {
  return typeof value === 'string' && !/[\0\r\n]/.test(value) && value.isWellFormed();
}

export function hiddenField(name: string, value: Json): HiddenView {
  return isSturdy(value) ? { name, value } : { name: typedName(name, 'json'), value: stringifyJson(value) };
}

export function emptyList({ name, isJson }: Wire): HiddenView[] {
  return isJson ? [hiddenField(name, [])] : [];
}
