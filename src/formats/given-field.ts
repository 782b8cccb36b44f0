// A control cannot hold every value: null looks like "", and a browser rewrites line breaks. So beside such a control
// a generated form carries the value that the API gave, with a digest of what the control sends while untouched.
import { hash } from 'node:crypto';
import { groupBy } from '../group-by.js';
import { CONTROL, isControl, overridesMethod, typedName } from './field-name.js';
import { type Json, stringifyJson } from './json.js';

export type Field = [name: string, value: string];

const RECORD = /^([\w-]+):([^:]+):(.*)$/s;
const LIST_AND_TYPE = /(?:\[\])?(?::\w+)?$/;
// Browsers differ in how many zeros they write at the end of a date and time.
const LOCAL_TIME = /^(\d{4}-\d\d-\d\dT\d\d:\d\d)(?::(\d\d(?:\.\d{1,3})?))?$/;

/** The value of a `_vg-given` field. `name` is escaped, and has no `[]` or type; `undefined` is a value that is absent. */
export function writeGiven(name: string, untouched: readonly string[], value: Json | undefined): string {
  return `${digestOf(untouched)}:${name}:${value === undefined ? '' : stringifyJson(value)}`;
}

/** The fields that are for the API, with what it gave in place of each control that is untouched. */
export function fieldsForApi(fields: readonly Field[]): Field[] {
  if (!fields.some(([name]) => name === CONTROL.given)) return fields.filter(([name]) => !isControl(name));
  const sent = byControl(fields);
  const replaced = new Set<Field>();
  const restored = fields.flatMap((field): Field[] => {
    if (field[0] !== CONTROL.given) return [field];
    const [, digest, name, json] = RECORD.exec(field[1]) ?? [];
    if (name === undefined) return [];
    const own = sent.get(name) ?? [];
    sent.delete(name);
    // Only the names that were posted have been checked for a way past the routes.
    if (overridesMethod(typedName(name, 'json')) && !own.some(([each]) => overridesMethod(each))) return [];
    if (digest !== digestOf(own.map(([, text]) => text))) return [];
    for (const each of own) replaced.add(each);
    return json ? [[typedName(name, 'json'), json]] : [];
  });
  return restored.filter((field) => !isControl(field[0]) && !replaced.has(field));
}

/** The fields of each control, by its name without `[]` and type. */
export function byControl(fields: readonly Field[]): Map<string, Field[]> {
  return groupBy(fields, ([name]) => name.replace(LIST_AND_TYPE, ''));
}

/** The same for texts that differ only as browsers make them differ. */
export function digestOf(texts: readonly string[]): string {
  const plain = texts.map((text) =>
    text
      .replace(/\r\n?/g, '\n')
      .replace(LOCAL_TIME, (_, minute: string, seconds = '0') => `${minute}:${Number(seconds)}`),
  );
  return hash('sha256', JSON.stringify(plain), 'base64url').slice(0, 16);
}
