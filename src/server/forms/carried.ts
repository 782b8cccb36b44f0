// A refused form carries the fields that a script had added to it. The script may add them again.
import { CONTROL } from '../../formats/field-name.js';
import { digestOf, type Field } from '../../formats/given-field.js';
import { groupBy } from '../../group-by.js';

/** The field that marks another as carried. */
export function carriedMark(field: Field): Field {
  return [CONTROL.carried, digestOf(field)];
}

/** The carried fields whose place has been taken. A list that a script has only added to keeps them. */
export function supersededFields(fields: readonly Field[]): ReadonlySet<Field> {
  const marks = groupBy(
    fields.filter(([name]) => name === CONTROL.carried),
    ([, digest]) => digest,
  );
  if (marks.size === 0) return new Set();
  const carried = new Set(fields.filter((field) => marks.get(digestOf(field))?.pop()));
  const fresh = groupBy(
    fields.filter((field) => !carried.has(field)),
    ([name]) => name,
  );
  const groups = [...groupBy(carried, ([name]) => name)];
  const isList = ([name, old]: [string, Field[]]): boolean => name.includes('[]') || old.length > 1;
  // All or none, since the fields of one row have different names.
  const areListsRepeated = groups
    .filter(isList)
    .every(([name, old]) => old.every(([, value], at) => fresh.get(name)?.[at]?.[1] === value));
  return new Set(
    groups.flatMap((group) => ((isList(group) ? areListsRepeated : fresh.has(group[0])) ? group[1] : [])),
  );
}
