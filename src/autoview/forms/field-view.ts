import type { Draft } from '../../page/draft.js';
import { humanize, labelOfPath } from '../labels.js';
import type { FailureView } from '../scene.js';
import { inputValues, isSecret, viewControl } from './control-view.js';
import type { ControlView, Wire } from './control.js';
import { mostValues, type Settled } from './settle.js';
import { givenFields } from './untouched.js';

/** The argument of the macros in `viewgate/field.njk`. */
export interface FieldView extends ControlView {
  id: string;
  label: string;
  description: string | undefined;
  /** Where those are Viewgate's own, they are these of `words.fields`. */
  labelWord?: OwnWord;
  descriptionWord?: OwnWord;
  required: boolean;
  readOnly: boolean;
  multiple: boolean;
  /** Its time is entered in UTC. */
  isUtc: boolean;
  /** It takes a list, with one more input each time that the form is drawn. */
  grows: boolean;
  placeholder: string | undefined;
  /** Other fields depend on it, so a change draws the form again. */
  redraws?: boolean;
  /** A field that it depends on has no value yet. */
  waiting?: boolean;
  error?: string;
  failure?: FailureView;
}

interface OwnWord {
  key: string;
  /** For the `%` in it. */
  value?: string;
}

const DOTTED = /^\w+(?:\.\w+)+$/;

export function viewField(settled: Settled, id: string, wire: Wire, draft?: Draft): FieldView {
  const { parameter, waiting } = settled;
  const untouched = viewControl(parameter, parameter.value, wire);
  const given = givenFields(parameter, untouched, wire, waiting === true && !parameter.required);
  const control = asEntered(untouched, settled, wire, draft?.texts.get(untouched.name));
  return Object.assign(fieldAround(control, settled, id), { before: [...given, ...control.before] });
}

export function fieldAround(
  control: ControlView,
  { parameter, waiting, failure }: Settled,
  id: string,
): FieldView {
  // A box that is required could not send the `false` that it was given.
  const mayBeUnticked = control.control === 'checkbox' && parameter.value !== undefined;
  return Object.assign(control, {
    id,
    label:
      parameter.label ??
      (DOTTED.test(parameter.name) ? labelOfPath(parameter.name) : humanize(parameter.name)),
    description: parameter.description,
    required: parameter.required === true && !mayBeUnticked,
    readOnly: parameter.readOnly === true,
    multiple: parameter.multiple === true,
    isUtc: control.name.endsWith(':utc'),
    grows:
      control.values.length > 0 && control.name.includes('[]') && !parameter.readOnly && !isSecret(parameter),
    placeholder: parameter.attributes.placeholder,
    waiting,
    failure,
  });
}

/** An input keeps its kind and its name whatever was typed into it, so that it sends the same again. */
export function asEntered(
  untouched: ControlView,
  { parameter, value }: Settled,
  wire: Wire,
  entered: string[] | undefined,
): ControlView {
  const typed = untouched.values.length > 0 ? entered : undefined;
  if (!typed || isSecret(parameter))
    return value === parameter.value ? untouched : viewControl(parameter, value, wire);
  const multiple = untouched.name.includes('[]');
  const texts = typed.slice(0, multiple ? mostValues(parameter) : 1);
  return { ...untouched, values: inputValues({ ...parameter, multiple }, texts) };
}
