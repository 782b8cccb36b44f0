// Reads one control of a posted form.
import { parseFieldName } from '../../../formats/field-name.js';
import { digestOf, type Field } from '../../../formats/given-field.js';
import { isObject, type Json } from '../../../formats/json.js';
import { parseNumber } from '../../../formats/parse-json.js';
import { asText } from '../../../hypermedia/members.js';
import type { Entry } from '../../../page/draft.js';
import type { PlanStep } from './plan.js';

/** What one control's fields stand for, or else what they must be. Of a secret, only that it was typed is kept. */
export type ReadControl = (fields: readonly Field[]) => {
  value?: Json;
  expected?: string;
  isSecret?: boolean;
};

export interface ReadEntry extends Entry {
  readonly step: PlanStep;
  readonly parts: readonly ReadEntry[];
  /** Nothing is in it. */
  readonly isBlank: boolean;
  /** The visitor took out what was in one of its inputs. Unticking a box is an answer, and not that. */
  readonly wasEmptied?: boolean;
}

export function controlEntry(
  step: PlanStep,
  own: Field[],
  read: ReadControl,
): { entry: ReadEntry; expected?: string } {
  const { key, given, digest, cleared } = step;
  const untouched = { step, key, before: given, value: given, isTouched: false, isBlank: true, parts: [] };
  const last = own.at(-1);
  if (!last || step.sentAs === 'upload') return { entry: untouched };
  const { value: typed = null, expected: unread, isSecret } = read(own);
  const { type } = parseFieldName(last[0]);
  const isNone =
    (Array.isArray(typed) && typed.length === 0) ||
    own.every(([, text]) => (type === 'string' ? text : text.trim()) === '');
  const isBlank = isNone || (type === 'boolean' && typed === false);
  if (digestOf(own.map(([, text]) => text)) === digest)
    return { entry: { ...untouched, isBlank: isBlank || given === undefined } };
  if (isSecret) return { entry: { ...untouched, isTouched: true, isBlank } };
  const expected = unread ?? (step.isSpread && !isNone && !isObject(typed) ? 'a JSON object' : undefined);
  // A list's inputs come after the hidden field that stands for an empty one.
  const texts = own.filter(([name]) => name === last[0]).map(([, text]) => text);
  const value = isNone
    ? cleared === undefined && Array.isArray(typed)
      ? typed
      : cleared
    : converted(typed, step);
  return {
    entry: { ...untouched, value, typed, texts, isTouched: true, isBlank, wasEmptied: isNone },
    expected,
  };
}

function converted(typed: Json, step: PlanStep): Json {
  const { sentAs, zone } = step;
  if (sentAs === undefined && zone === undefined) return typed;
  if (sentAs === 'reference') return { id: typed };
  if (Array.isArray(typed)) return typed.map((each) => converted(each, step));
  const text = asText(typed);
  if (zone !== undefined) return text.replace(/(?:^|T)\d\d:\d\d$/, '$&:00') + zone;
  if (sentAs === 'base64') return text.replace(/^data:[^,]*,/, '');
  if (sentAs === 'text') return text;
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(text) ? (parseNumber(text) ?? text) : text;
}
