// Which columns hold numbers. APIs write money as "12.50", so that no digit is lost.
import type { ValueView } from '../value-view.js';
import { roleOfName } from '../values/roles.js';

const DIGITS = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** Whole numbers as text may as well be postcodes, so it takes one with a fraction. */
export function areNumbers(name: string, values: readonly (ValueView | undefined)[]): boolean {
  let isSure = false;
  for (const value of values) {
    if (!value || value.kind === 'empty') continue;
    if (value.kind === 'number') isSure = true;
    else if (value.kind !== 'text' || !DIGITS.test(value.text) || roleOfName(name) === 'identifier')
      return false;
    else isSure ||= value.text.includes('.');
  }
  return isSure;
}
