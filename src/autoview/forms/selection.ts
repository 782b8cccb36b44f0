import { typedName } from '../../formats/field-name.js';
import { type Json, stringifyJson } from '../../formats/json.js';
import type { Choice, Parameter } from '../../hypermedia/item.js';
import { asText, listOf } from '../../hypermedia/members.js';
import { flatChoices } from '../../hypermedia/parameters.js';
import { type ControlParts, emptyList, isSturdy, type OptionView, type Wire } from './control.js';

/** A select, radio buttons or boxes. */
export function selection(
  parameter: Parameter,
  choices: Choice[],
  value: Json | undefined,
  wire: Wire,
): ControlParts {
  const { multiple, required, type, isOmissible } = parameter;
  const flat = flatChoices(choices);
  const isText = flat.every((each) => isSturdy(each.value) && !/^\s+$/.test(each.value));
  const current = multiple ? listOf(value) : value === undefined && !isOmissible ? [] : [value ?? null];
  // Where a value and an option differ only in type, as 7 and "7" do, they are the same choice.
  const exact = new Map(flat.toReversed().map((choice) => [choice.value, choice]));
  const byText = new Map(flat.toReversed().map((choice) => [asText(choice.value), choice]));
  const chosen = new Set(current.map((each) => exact.get(each) ?? byText.get(asText(each))));
  const toOption = (choice: Choice): OptionView => ({
    label: choice.label ?? asText(choice.value),
    description: choice.description,
    value: isText ? asText(choice.value) : stringifyJson(choice.value),
    selected: chosen.has(choice),
    word: choice.label === 'Yes' ? 'yes' : choice.label === 'No' ? 'no' : undefined,
  });
  // HTML has one level of groups, so one that holds only groups hands them its description.
  const toOptions = (list: Choice[], path: string[], handed?: string): OptionView[] =>
    list.flatMap((choice) => {
      if (!choice.options) return path.length === 0 ? toOption(choice) : [];
      const labels = [...path, choice.label ?? ''];
      const description = [handed, choice.description].filter(Boolean).join(' / ') || undefined;
      const options = choice.options.filter((each) => !each.options).map(toOption);
      if (options.length === 0) return toOptions(choice.options, labels, description);
      return [{ label: labels.join(' / '), description, options }, ...toOptions(choice.options, labels)];
    });

  const isBoxes = (type === 'radio' && !multiple) || (type === 'checkbox' && multiple === true);
  const hasEmptyOption = byText.has('');
  const blank = !multiple && !hasEmptyOption && (!required || !flat.some((choice) => chosen.has(choice)));
  const fieldType = !isText ? 'json' : blank && !required && wire.isJson ? 'optional' : 'string';
  return {
    control: isBoxes ? 'choices' : 'select',
    name: typedName(multiple ? `${wire.name}[]` : wire.name, fieldType),
    type,
    options: isBoxes ? flat.map(toOption) : toOptions(choices, []),
    blank,
    before: multiple ? emptyList(wire) : [],
  };
}
