import { escapeKey } from '../../formats/field-name.js';
import { member } from '../../formats/json.js';
import type { Component, Operator, Parameter } from '../../hypermedia/item.js';
import { asText } from '../../hypermedia/members.js';
import { humanize } from '../labels.js';
import { viewTime } from '../value-view.js';
import { type BuilderState, readBuilder, readRows, type Row } from './builder-state.js';
import { isBox } from './control-view.js';
import type { OptionView } from './control.js';
import { type FieldView, viewField } from './field-view.js';
import { type FormContext, settle } from './settle.js';

/** The argument of the macro in `viewgate/builder.njk`. */
export interface BuilderView {
  control: 'builder';
  kind: BuilderState['kind'];
  id: string;
  /** What the names of its fields begin with. */
  name: string;
  rows: RowView[];
  /** What a new row may be about. */
  additions: OptionView[];
}

interface RowView {
  id: string;
  name: string;
  label: string;
  description: string | undefined;
  components: OptionView[];
  operators: OptionView[];
  /** The component, then the operators that suit the row's fields. */
  drawn: string[];
  /** Some other operator needs other fields. */
  reshapes: boolean;
  fields: FieldView[];
  infix: string | undefined;
  /** The row in words. */
  summary: { operator: string; values: string[] };
}

const MAX_ROWS = 50;
const BETWEEN = new Set(['bet', 'nbet']);
const AMONG = new Set(['in', 'nin']);

export function isBuilder({ type, components }: Parameter): boolean {
  return components !== undefined && (type === 'filter' || type === 'sort');
}

export async function viewBuilder(parameter: Parameter, id: string, form: FormContext): Promise<BuilderView> {
  const kind = parameter.type === 'sort' ? 'sort' : 'filter';
  const name = escapeKey(parameter.name);
  const components = parameter.components ?? [];
  const entered = readBuilder(member(form.draft?.values, parameter.name))?.rows;
  const rows = (entered ? edited(entered, id, form.draft?.edit) : readRows(parameter.value)).slice(
    0,
    MAX_ROWS,
  );
  const views = rows.map((row, index) =>
    viewRow(row, { id: `${id}-${index}`, name: `${name}[rows][${index}]`, kind, components }, form),
  );
  const unused = components.filter(
    (each) => kind === 'filter' || !rows.some((row) => row.name === each.name),
  );
  return {
    control: 'builder',
    kind,
    id,
    name,
    rows: await Promise.all(views),
    additions: unused.map((each) => componentOption(each)),
  };
}

function edited(rows: Row[], id: string, edit = ''): Row[] {
  const [verb, rowId] = edit.split(' ');
  const index = rows.findIndex((_, at) => rowId === `${id}-${at}`);
  const row = rows[index];
  if (!row) return rows;
  const others = rows.toSpliced(index, 1);
  return verb === 'remove' ? others : others.toSpliced(Math.max(0, index + (verb === 'up' ? -1 : 1)), 0, row);
}

async function viewRow(
  row: Row,
  { id, name, kind, components }: Pick<BuilderView, 'id' | 'name' | 'kind'> & { components: Component[] },
  form: FormContext,
): Promise<RowView> {
  // What applies now stays in force even where the API does not offer it.
  const component = components.find((each) => each.name === row.name) ?? unlisted(row);
  const operators = component.operators.length > 0 ? component.operators : usualOperators(kind, row);
  const operator = operators.find((each) => each.operator === row.operator) ?? operators[0];
  const shape = shapeOf(component, operator);
  const isRange = shape === 'range';
  const values = isRange ? [row.values[0], row.values[1]] : [shape === 'list' ? row.values : row.values[0]];
  const input = { ...component, value: undefined, multiple: shape === 'list', required: isRange };
  const suited = operators.filter((each) => shapeOf(component, each) === shape);
  const settled = kind === 'sort' ? [] : values.map((value) => settle(asInput(input), value, [], form));
  const fields = (await Promise.all(settled)).map((each, at) =>
    viewField(each, `${id}-value-${at}`, {
      name: `${name}[value]${isRange ? `[${at}]` : ''}`,
      isJson: false,
    }),
  );
  const choices = fields.flatMap(({ options }) => options ?? []).flatMap((each) => each.options ?? each);
  const labels = new Map(choices.map(({ value, label }) => [value, label]));
  return {
    id,
    name,
    label: component.label ?? humanize(component.name),
    description: component.description,
    components: [...new Set([...components, component])].map((each) => componentOption(each, component)),
    operators: operators.map((each) => operatorOption(each, operator)),
    drawn: [component.name, ...suited.map((each) => each.operator)],
    reshapes: suited.length < operators.length,
    fields,
    infix: isRange ? (operator?.infix ?? '–') : undefined,
    summary: {
      operator: operator?.label ?? operator?.operator ?? '',
      values: row.values.map(
        (value) => labels.get(value) ?? viewTime(value, undefined, form.scene.page).text,
      ),
    },
  };
}

/** A term is text, and an unticked box could not be told from no filter. */
function asInput(component: Parameter): Parameter {
  const options =
    component.options ?? (isBox(component) ? [{ value: 'true' }, { value: 'false' }] : undefined);
  const asTerms = (choices: Parameter['options']): Parameter['options'] =>
    choices?.map((choice) => ({ ...choice, value: asText(choice.value), options: asTerms(choice.options) }));
  return options ? { ...component, type: 'select', options: asTerms(options) } : component;
}

function unlisted({ name, values }: Row): Component {
  return { name, type: 'text', attributes: {}, operators: [], multiple: values.length > 1 };
}

function usualOperators(kind: BuilderState['kind'], { operator }: Row): Operator[] {
  const usual = kind === 'sort' ? ['ASC', 'DESC'] : ['eq'];
  return [...new Set([operator ?? [], usual].flat())].map((each) => ({ operator: each }));
}

/** How many values a row takes. */
function shapeOf(
  { multiple }: Component,
  { operator, infix }: Operator = { operator: '' },
): 'one' | 'range' | 'list' {
  if (infix !== undefined || BETWEEN.has(operator)) return 'range';
  return multiple || AMONG.has(operator) ? 'list' : 'one';
}

function componentOption(component: Component, chosen?: Component): OptionView {
  const { name, label, description } = component;
  return { value: name, label: label ?? humanize(name), description, selected: component === chosen };
}

function operatorOption(each: Operator, chosen: Operator | undefined): OptionView {
  const { operator, label, description } = each;
  return { value: operator, label: label ?? operator, description, selected: each === chosen };
}
