// What an action's form begins with: its parameters' own values, or those of the item that it edits.
import { isObject, type Json } from '../formats/json.js';
import type { Action, Item, Parameter } from './item.js';
import { asText, listOf } from './members.js';
import { flatChoices, typeFor } from './parameters.js';
import { nestedPath, type Properties, propertiesOf, shownValue } from './shown-values.js';

const EDITS = /(?:^|[^a-z])(?:edit|update|modify)(?![a-z])/;
const CREATES = /(?:^|[^a-z])(?:add|create|new|post)(?![a-z])/;
const STEM_LENGTH = 5;

/** An action's parameters, where those of an edit begin with the values that its item shows. */
export function filledParameters(action: Action, properties: Properties): Parameter[] {
  const { isUnfilled = false, method, parameters } = action;
  const title = wordsOf(`${action.rel ?? ''} ${action.label ?? ''}`);
  const creates = CREATES.test(title);
  const isCalledEdit = !creates && EDITS.test(title);
  const writesOver = method === 'PUT' || method === 'PATCH' || (method === 'POST' && isCalledEdit);
  const isEdit = writesOver && (isUnfilled || properties.size > 0);
  const current = parameters.map(({ name }) => shownValue(name, properties));
  // An action that has a value for each of its fields, and is not called an edit, is there to set those values.
  const leavesSome = parameters.some(
    (each, at) => isAsked(each) && isBlank(each) && current[at] !== undefined,
  );
  const isEditForm = isEdit && isUnfilled && !creates && (isCalledEdit || title === '' || leavesSome);
  const names = new Set(parameters.map(({ name }) => name));

  function takesCurrent(parameter: Parameter, value: Json): boolean {
    const { type, readOnly, value: own } = parameter;
    if (isEdit && own === undefined) return true;
    if (type === 'hidden') return isEditForm && own === '';
    if (!isUnfilled) return false;
    if (isBlank(parameter)) return isEdit || readOnly === true;
    // The same value, which the item has in its true type.
    if (isEdit && termsOf(value) === termsOf(own)) return true;
    if (!isEditForm || readOnly || describesChoice(value, parameter)) return false;
    return isCalledEdit || !namesConstant(title, parameter);
  }

  return parameters.map((parameter, at) => {
    const { name, type, readOnly, value: own } = parameter;
    const value = current[at];
    // Members after a spread would give each parameter a shape of its own, and slow all that reads it.
    const filled = { ...parameter };
    filled.isOmissible = isEdit;
    if (isEdit) filled.path = nestedPath(name, names, properties);
    if (value !== undefined && takesCurrent(parameter, value)) {
      filled.value = value;
      // `showPassword` is no password.
      if (type === 'text' || (type === 'password' && typeof value === 'boolean'))
        filled.type = typeFor(value);
    } else if (value === undefined && parameter.differsFromItem && isEdit && takesCurrent(parameter, null)) {
      // The item's value is hidden, and this one would be written over it.
      filled.value = undefined;
      if (readOnly) filled.type = 'hidden';
    } else if (isUnfilled && (own === undefined || own === '')) {
      // These formats write "" for no value.
      if (type !== 'hidden') filled.value = undefined;
      if (readOnly) filled.type = 'hidden';
    }
    filled.multiple ||= choosesSeveral(filled);
    return filled;
  });
}

/** An item's actions, with `differsFromItem` on their parameters. */
export function comparedActions(item: Item): Action[] {
  let properties: Properties | undefined;
  const compared = (parameter: Parameter): Parameter => {
    const { name, value: own } = parameter;
    const value = own === undefined ? undefined : shownValue(name, (properties ??= propertiesOf(item)));
    const differs =
      value !== undefined && termsOf(value) !== termsOf(own) && !describesChoice(value, parameter);
    return differs ? { ...parameter, differsFromItem: true } : parameter;
  };
  return item.actions.map((action) => ({ ...action, parameters: action.parameters.map(compared) }));
}

function choosesSeveral({ options, related, value }: Parameter): boolean {
  if (!Array.isArray(value) || (options ?? related) === undefined) return false;
  return !flatChoices(options ?? []).some((each) => Array.isArray(each.value));
}

function wordsOf(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .trim();
}

function termsOf(value: Json | undefined): string {
  return listOf(value).map(asText).join();
}

function isAsked({ type, readOnly }: Parameter): boolean {
  return type !== 'hidden' && !readOnly;
}

function isBlank({ value }: Parameter): boolean {
  return listOf(value).every((each) => each === '');
}

/** As "Publish" does for `status: "published"`, and "Mark as done" for `done: true`. */
function namesConstant(title: string, { name, value }: Parameter): boolean {
  const constant = asText(value);
  const [word = ''] = wordsOf(/^(?:true|false)$/.test(constant) ? name : constant)
    .replace(/^is[ _-]/, '')
    .split(/[^a-z]/);
  return word.length > 2 && title.includes(word.slice(0, STEM_LENGTH));
}

/** An item may show what was chosen by its label or as a whole record, where the action has the option's value. */
function describesChoice(shown: Json, { options, related }: Parameter): boolean {
  if (!options) return related !== undefined;
  const choices = flatChoices(options);
  const values = new Set(choices.map((each) => asText(each.value)));
  const labels = new Set(choices.map(({ label }) => label));
  return listOf(shown).some(
    (each) => !values.has(asText(each)) && (isObject(each) || labels.has(asText(each))),
  );
}
