// What can be told about posted fields without their form.
import { placeErrors } from '../../autoview/forms/field-errors.js';
import { labelOfPath } from '../../autoview/labels.js';
import { CONTROL, parseFieldName } from '../../formats/field-name.js';
import type { Field } from '../../formats/given-field.js';
import type { Problem } from '../../hypermedia/item.js';

/** Of fields that no page has a control for. Each costs far more to write out than to post. */
export const MAX_REMADE_FIELDS = 10_000;
// Anyone can post a name, and its end says the most.
const MAX_LABEL_LENGTH = 200;
const MAX_LABEL_KEYS = 6;
const PASSWORD = /(?<!com|by|sur)pass(?!enger|port|age|ed\b|ing|ive)|pwd|pw\b|kennwort/i;
const OTHER_SECRET = /secret(?!ar)|token|credential|\bpin\b|\botp\b|\bcv[cv]\b|api.?key/i;

export function labelOfField(name: string): string {
  const keys = parseFieldName(name).path.filter((key) => key !== null);
  return labelOfPath(keys.join('.').slice(-MAX_LABEL_LENGTH).split('.').slice(-MAX_LABEL_KEYS).join('.'));
}

/** Tells which names must not have their values shown. Only a generated form names all of those itself. */
export function secretsAmong(fields: readonly Field[]): (name: string) => boolean {
  const isGenerated = fields.some(([name]) => name === CONTROL.form);
  const named = new Set(fields.filter(([name]) => name === CONTROL.secret).map(([, name]) => name));
  return (name) => {
    if (named.has(name)) return true;
    if (isGenerated || parseFieldName(name).type === 'boolean') return false;
    const label = labelOfField(name);
    return PASSWORD.test(label) || OTHER_SECRET.test(label);
  };
}

/** The API's messages for each of these controls, which are in their form's order. */
export function messagesFor<Control>(
  controls: readonly Control[],
  nameOf: (control: Control) => string,
  { errors, detail }: Problem,
): ReadonlyMap<Control, string> {
  const counts = new Map<string, number>();
  const located = controls.map((control): [Control, string[]] => {
    const name = nameOf(control);
    const row = counts.get(name) ?? 0;
    counts.set(name, row + 1);
    const { path } = parseFieldName(name);
    // The second `lines[][qty]` is `lines.1.qty`.
    return [control, (path.at(-1) === null ? path.slice(0, -1) : path).map((key) => key ?? String(row))];
  });
  return placeErrors(errors, located, detail).messages;
}
