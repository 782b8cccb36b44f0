// The selects that change a form's shape.
import { CONTROL } from '../../../formats/field-name.js';
import { digestOf } from '../../../formats/given-field.js';
import type { Choice, Parameter, Parts } from '../../../hypermedia/item.js';
import { viewControl } from '../control-view.js';
import { fieldAround, type FieldView } from '../field-view.js';
import type { GroupView } from '../form.js';
import type { FormContext } from '../settle.js';
import { rowCommand } from './entries.js';
import { type Laid, ownName } from './layout.js';
import { choiceInWords } from './wording.js';

export function variantSelect(
  { name, chosen, parameter }: Laid,
  { variants }: Extract<Parts, { kind: 'variants' }>,
  form: FormContext,
): FieldView {
  const labels = variants.map(({ label }) =>
    choiceInWords(label.replace(/^[A-Z](?=[a-z])/, (start) => start.toLowerCase())),
  );
  const options = labels.map((written, at): Choice => {
    const label = written.charAt(0).toUpperCase() + written.slice(1);
    return {
      value: String(at),
      label: labels.indexOf(written) === labels.lastIndexOf(written) ? label : `${label} ${at + 1}`,
    };
  });
  const required = parameter.isDemanded === true && parameter.cleared === undefined;
  const select = selectOf(
    ownName(name, 'variant'),
    { label: 'Kind', options, required, value: chosen?.toString() },
    form,
  );
  return { ...select, redraws: true };
}

/** Stands in for the buttons of a list, in a template that knows no groups. */
export function rowSelect(
  { name, parts }: Laid,
  { add }: GroupView,
  label: string,
  form: FormContext,
): FieldView {
  const removals = parts.map((row) => ({
    value: rowCommand('remove', name, row.key),
    label: `Remove ${row.label}`,
  }));
  const options = add ? [{ value: add, label: 'Add a row' }, ...removals] : removals;
  return {
    ...selectOf(CONTROL.rows, { label, options }, form),
    id: idOf(ownName(name, 'rows'), form),
    redraws: true,
  };
}

function selectOf(name: string, own: Partial<Parameter>, form: FormContext): FieldView {
  const parameter = { name, type: 'select', attributes: {}, ...own };
  const { value } = parameter;
  return fieldAround(
    viewControl(parameter, value, { name, isJson: false }),
    { parameter, value },
    idOf(name, form),
  );
}

/** By name and not by place, since htmx keeps a password or a file by its id while rows come and go. */
export function idOf(name: string, { id }: FormContext): string {
  return `${id}-${digestOf([name]).slice(0, 8)}`;
}
