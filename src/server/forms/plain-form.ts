// A form made anew from the fields that were posted, for when its own page is not to be had.
import { CONTROL, isControl, parseFieldName } from '../../formats/field-name.js';
import type { Field } from '../../formats/given-field.js';
import type { Problem } from '../../hypermedia/item.js';
import { labelOfField, messagesFor, secretsAmong } from './posted-fields.js';
import { readTyped } from './typed-value.js';

interface PlainField {
  name: string;
  label: string;
  control: 'hidden' | 'password' | 'checkbox' | 'textarea' | 'text';
  value: string;
  error?: string;
}

/** A part of the model of `viewgate/refused.njk`. */
export interface PlainForm {
  /** In the order in which they were posted, on which lists depend. */
  fields: PlainField[];
  /** The same in two parts, for a template that puts the hidden ones last. */
  entries: PlainField[];
  hidden: PlainField[];
}

const LINE_LENGTH = 100;
const PLUMBING_NAME = /^@|csrf|xsrf|authenticity/i;

export function plainForm(posted: readonly Field[], problem: Problem): PlainForm {
  const isSecret = secretsAmong(posted);
  const fields = posted
    .filter(([name]) => name !== CONTROL.carried)
    .map(([name, value]): PlainField => {
      const label = labelOfField(name);
      const { type } = parseFieldName(name);
      const isPlumbing = isControl(name) || PLUMBING_NAME.test(name);
      if (!isPlumbing && isSecret(name)) return { name, label, control: 'password', value: '' };
      if (isPlumbing || (type === 'json' && value === '[]') || (type === 'boolean' && value === 'false')) {
        return { name, label, control: 'hidden', value };
      }
      const isBox = type === 'boolean' && readTyped(type, value).value === true;
      const isLong = value.length > LINE_LENGTH || /[\r\n]/.test(value);
      return { name, label, control: isBox ? 'checkbox' : isLong ? 'textarea' : 'text', value };
    });
  const entries = fields.filter(({ control }) => control !== 'hidden');
  for (const [entry, message] of messagesFor(entries, ({ name }) => name, problem)) entry.error = message;
  // After a list's values, the `[]` that stands for it when it is empty would be one more.
  const lists = new Set(
    entries.map(({ name }) => name.replace(/\[\].*/s, ':json')).filter((name) => name.endsWith(':json')),
  );
  const hidden = fields.filter(
    ({ control, name, value }) => control === 'hidden' && !(value === '[]' && lists.has(name)),
  );
  return { fields, entries, hidden };
}
