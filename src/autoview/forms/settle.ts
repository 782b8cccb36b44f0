// Gives each parameter of a form its current value and its options.
import { Failure } from '../../failure.js';
import { type Json, member } from '../../formats/json.js';
import type { Choice, Parameter } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import { flatChoices } from '../../hypermedia/parameters.js';
import { type Draft, MAX_VALUES } from '../../page/draft.js';
import type { ApiReply } from '../../upstream/reply.js';
import type { FailureView, Scene } from '../scene.js';
import { loadOptions } from './related-options.js';
import { type Narrowing, searchKeyOf } from './search.js';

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
  /** The visitor has changed something that it depends on, so the API's value for it is void. */
  isStale?: boolean;
  failure?: FailureView;
  search?: Narrowing;
}

/** Settles a form's parameters, each as soon as those that it depends on are. */
export function settleAll(parameters: Parameter[], form: FormContext): Promise<Settled[]> {
  const settled = new Map<Parameter, Promise<Settled>>();
  const byName = new Map(parameters.map((each) => [each.name, each]));
  const settleOne = (parameter: Parameter): Promise<Settled> => {
    const known = settled.get(parameter);
    if (known) return known;
    const value = currentValue(parameter, form);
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

/** `name` tells it from the others of its form. */
export async function settle(
  declared: Parameter,
  value: Json | undefined,
  dependencies: Settled[],
  { reply, scene, draft }: FormContext,
  name = declared.name,
): Promise<Settled> {
  const { related, options } = declared;
  if (!related) return { parameter: options ? withCurrent(declared, options, value) : declared, value };
  if (related.find) {
    const key = searchKeyOf(name);
    const words = draft?.searches.get(key) ?? '';
    const chosen = [declared.value, value].flatMap(listOf).filter((each) => each !== '');
    const { choices, found } = (await related.find(words, chosen)) ?? {};
    if (!choices) return { parameter: declared, value };
    scene.budget.spend(choices.length);
    const search = found === undefined ? undefined : { key, words, found };
    return { parameter: withCurrent(declared, choices, value), value, search };
  }
  const isStale = dependencies.some(
    (other) => other.isStale || asText(other.value) !== asText(other.parameter.value),
  );
  const parameter = isStale ? { ...declared, value: undefined, isOmissible: false } : declared;
  const isWaiting = dependencies.some((other) => isEmpty(other.value));
  if (isWaiting && isEmpty(parameter.value)) {
    return { parameter: { ...parameter, options: [] }, value: undefined, waiting: true, isStale };
  }
  const values = new Map(dependencies.map((other) => [other.parameter.name, other.value]));
  const loaded = isWaiting ? [] : await loadOptions(related, values, reply, scene);
  // Without its options a select becomes a text input, so that the form can still be sent.
  if (loaded instanceof Failure)
    return { parameter, value, failure: scene.report(parameter.name, loaded), isStale };
  const choices = [...(options ?? []), ...loaded];
  if (dependencies.length === 0) return { parameter: withCurrent(parameter, choices, value), value };
  // A state does not outlive the choice of its country.
  const offering = withCurrent(parameter, choices, undefined);
  const isOffered = offeredBy(offering.options ?? []);
  const kept = listOf(value).filter(isOffered);
  const isWhole = kept.length === listOf(value).length;
  return { parameter: offering, value: isWhole ? value : parameter.multiple ? kept : undefined, isStale };
}

/** The keys that lead to a parameter's value in what its form sends. */
export function wireKeys({ name, path }: Parameter, isJson: boolean): string[] {
  return (isJson && path) || [name];
}

function isEmpty(value: Json | undefined): boolean {
  return listOf(value).every((each) => each === '');
}

function currentValue(parameter: Parameter, { draft, isJson }: FormContext): Json | undefined {
  const { type, value, multiple } = parameter;
  if (!draft) return value;
  const entered = wireKeys(parameter, isJson).reduce<Json | undefined>(member, draft.values);
  if (multiple && type !== 'hidden' && Array.isArray(entered)) return entered.slice(0, mostValues(parameter));
  return entered === undefined && type === 'hidden' ? value : entered;
}

/** How long a list in a draft may be. */
export function mostValues({ value }: Parameter): number {
  return listOf(value).length + MAX_VALUES;
}

/** Offers the API's value and the current one even if the API does not, lest saving the form change them unseen. */
function withCurrent(parameter: Parameter, choices: Choice[], value: Json | undefined): Parameter {
  const current = [parameter.value, value].flatMap((each) =>
    parameter.multiple ? listOf(each) : [each ?? null],
  );
  const isOffered = offeredBy(choices);
  const missing = current.filter((each) => asText(each) !== '' && !isOffered(each));
  const added = new Map(missing.map((each) => [asText(each), { value: each }]));
  return { ...parameter, options: [...added.values(), ...choices] };
}

function offeredBy(choices: Choice[]): (value: Json) => boolean {
  const offered = new Set(flatChoices(choices).map(({ value }) => asText(value)));
  return (value) => offered.has(asText(value));
}
