// A schema's limits as the attributes of an input.
import type { Schema } from '../description.js';

type Attributes = Record<string, string>;

const MAX_BLANKS = 5;
const MAX_LENGTH = 1_000_000;

export function numberBounds(schema: Schema, isWhole: boolean): Attributes {
  const { minimum, maximum, excludesMinimum, excludesMaximum, multipleOf = 0 } = schema;
  const step =
    multipleOf > 0 && (!isWhole || Number.isInteger(multipleOf)) ? multipleOf : isWhole ? 1 : undefined;
  // A browser counts steps from `min`, so that must be on one.
  const above = (bound: number, isExcluded = false): number => {
    if (step === undefined) return bound;
    const steps = rounded(bound / step);
    return rounded((isExcluded ? Math.floor(steps) + 1 : Math.ceil(steps)) * step);
  };
  const attributes: Attributes = {};
  if (isMeant(minimum)) attributes.min = String(above(minimum, excludesMinimum));
  if (isMeant(maximum)) attributes.max = String(-above(-maximum, excludesMaximum));
  if (step !== undefined && !(isWhole && step === 1)) attributes.step = String(step);
  return attributes;
}

/** HTML has no way to leave out a bound itself, unless there are steps. */
export function excludedBounds(schema: Schema): string | undefined {
  const { type, minimum, maximum, excludesMinimum, excludesMaximum, multipleOf } = schema;
  if (type !== 'number' || multipleOf) return undefined;
  const signs = [
    excludesMinimum && isMeant(minimum) ? `> ${minimum}` : [],
    excludesMaximum && isMeant(maximum) ? `< ${maximum}` : [],
  ];
  return signs.flat().join(', ') || undefined;
}

export function textBounds({ minLength = 0, maxLength = Infinity, pattern }: Schema): Attributes {
  const attributes: Attributes = {};
  if (minLength > 1) attributes.minlength = String(minLength);
  if (maxLength < MAX_LENGTH) attributes.maxlength = String(maxLength);
  // A schema's pattern may match anywhere, but a browser's must match all. `/a/i` is a slip that would refuse everything.
  if (pattern && !/^\/.*\/[a-z]*$/.test(pattern))
    attributes.pattern = /^\^[^|]*(?<!\\)\$$/.test(pattern) ? pattern : `.*(?:${pattern}).*`;
  return attributes;
}

/** How many inputs or rows a list begins with. */
export function leastOf({ minItems = 1 }: Schema): number {
  return Math.max(1, Math.min(minItems, MAX_BLANKS));
}

/** The limits of a machine's number are no help to a person, and a double cannot hold the largest. */
function isMeant(bound: number | undefined): bound is number {
  return bound !== undefined && Math.abs(bound) < 1e15;
}

function rounded(value: number): number {
  return Number(value.toPrecision(15));
}
