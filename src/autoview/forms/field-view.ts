import { Failure } from '../../failure.js';
import { type Json, member } from '../../formats/json.js';
import type { Choice, Parameter } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import { type Draft, MAX_VALUES } from '../../page/draft.js';
import type { ApiReply } from '../../upstream/reply.js';
import { humanize } from '../labels.js';
import type { FailureView, Scene } from '../scene.js';
import { type ControlView, flatChoices, isSecret, viewControl, type Wire } from './control-view.js';
import { loadOptions } from './related-options.js';

/** The argument of the macros in `viewgate/field.njk`. */
export interface FieldView extends ControlView {
  id: string;
  label: string;
  description: string | undefined;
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

/** The form that fields are in. */
export interface FormContext {
  id: string;
  isJson: boolean;
  draft: Draft | undefined;
  reply: ApiReply;
  scene: Scene;
}

/** A parameter with its current value, and with its related options loaded. */
export interface Settled {
  parameter: Parameter;
  value: Json | undefined;
  waiting?: boolean;
  failure?: FailureView;
}

export function viewField(
  { parameter, value, waiting, failure }: Settled,
  id: string,
  wire: Wire,
): FieldView {
  const control = viewControl(parameter, value, wire);
  return Object.assign(control, {
    id,
    label: parameter.label ?? humanize(parameter.name),
    description: parameter.description,
    required: parameter.required === true,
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

/** Settles a form's parameters, each as soon as those that it depends on are. */
export function settleAll(parameters: Parameter[], form: FormContext): Promise<Settled[]> {
  const settled = new Map<Parameter, Promise<Settled>>();
  const byName = new Map(parameters.map((each) => [each.name, each]));
  const settleOne = (parameter: Parameter): Promise<Settled> => {
    const known = settled.get(parameter);
    if (known) return known;
    const value = currentValue(parameter, form.draft);
    // This is what a dependency sees if it leads back here.
    settled.set(parameter, Promise.resolve({ parameter, value }));
    const needed = parameter.related?.dependencies.flatMap((name) => byName.get(name) ?? []) ?? [];
    const result = Promise.all(needed.map(settleOne)).then((others) =>
      settle(parameter, value, others, form),
    );
    settled.set(parameter, result);
    return result;
  };
  return Promise.all(parameters.map(settleOne));
}

export async function settle(
  parameter: Parameter,
  value: Json | undefined,
  dependencies: Settled[],
  { reply, scene }: FormContext,
): Promise<Settled> {
  const { related, options } = parameter;
  if (!related) return { parameter: options ? withCurrent(parameter, options, value) : parameter, value };
  if (dependencies.some((other) => listOf(other.value).every((each) => each === ''))) {
    return { parameter: { ...parameter, options: [] }, value: undefined, waiting: true };
  }
  const values = new Map(dependencies.map((other) => [other.parameter.name, other.value]));
  const loaded = await loadOptions(related, values, reply, scene);
  // Without its options a select becomes a text input, so that the form can still be sent.
  if (loaded instanceof Failure) return { parameter, value, failure: scene.report(parameter.name, loaded) };
  const choices = [...(options ?? []), ...loaded];
  if (dependencies.length === 0) return { parameter: withCurrent(parameter, choices, value), value };
  // A state does not outlive the choice of its country.
  const kept = listOf(value).filter(offeredBy(choices));
  return { parameter: { ...parameter, options: choices }, value: parameter.multiple ? kept : kept[0] };
}

function currentValue(
  { name, type, value, multiple }: Parameter,
  draft: Draft | undefined,
): Json | undefined {
  if (!draft) return value;
  const entered = member(draft.values, name);
  if (multiple && type !== 'hidden' && Array.isArray(entered)) return entered.slice(0, MAX_VALUES);
  return entered === undefined && type === 'hidden' ? value : entered;
}

/** Offers the current value even if the API does not, lest saving the form change it unseen. */
function withCurrent(parameter: Parameter, choices: Choice[], value: Json | undefined): Parameter {
  const current = parameter.multiple ? listOf(value) : [value ?? null];
  const isOffered = offeredBy(choices);
  const missing = current.filter((each) => asText(each) !== '' && !isOffered(each));
  return { ...parameter, options: [...missing.map((each) => ({ value: each })), ...choices] };
}

function offeredBy(choices: Choice[]): (value: Json) => boolean {
  const offered = new Set(flatChoices(choices).map(({ value }) => asText(value)));
  return (value) => offered.has(asText(value));
}
