// Names and values from an API's description, in words.
import type { Choice, Parameter } from '../../../hypermedia/item.js';
import { humanize } from '../../labels.js';

// Not codes such as `en-US`, `utf-8` or `-created`.
const WORDS = /^[a-z]+(?:[_-][a-z]{3,}|_[a-z\d]+|[A-Z][a-z]+)*$|^[A-Z]+(?:_[A-Z]+)+$/;
const MAX_WORDS_LENGTH = 60;
const SHORT = /^[a-z\d]{1,3}$/i;
const SHORT_WORD =
  /^(?:yes|no|on|off|new|old|low|mid|top|all|any|in|out|up|asc|day|min|max|sum|add|set|buy|red|big|cat|dog)$/;

/** A relation is chosen by name, so its label does not say "ID". */
export function labelOf({ name, label, related }: Parameter): string {
  const words = label ?? humanize(name);
  return related ? words.replace(/(?<=\S) (?:id|pk|uuid)(s?)$/i, '$1') : words;
}

export function choiceInWords(value: string): string {
  if (value.length > MAX_WORDS_LENGTH || !WORDS.test(value)) return value;
  return humanize(/^[A-Z]/.test(value) ? value.toLowerCase() : value);
}

export function inWords(parameter: Parameter): Parameter {
  const { options } = parameter;
  return { ...parameter, label: labelOf(parameter), options: options && choicesInWords(options) };
}

export function choicesInWords(choices: readonly Choice[]): Choice[] {
  const texts = choices
    .map(({ value }) => value)
    .filter((value) => typeof value === 'string')
    .filter(Boolean);
  // `hb` and `pb` are codes, but `on` and `off` are words.
  const areCodes = texts.every((text) => SHORT.test(text)) && !texts.every((text) => SHORT_WORD.test(text));
  const labelled = (choice: Choice): Choice =>
    choice.label === undefined && typeof choice.value === 'string'
      ? { ...choice, label: areCodes ? choice.value : choiceInWords(choice.value) }
      : choice;
  const options = choices.map(labelled);
  // Values that differ only in their spelling must stay apart.
  const areDistinct = new Set(options.map(({ label, value }) => label ?? value)).size === options.length;
  return areDistinct ? options : [...choices];
}

/** "Owner" and "First name" are "Owner first name". */
export function joinedLabel(outer: string | undefined, inner: string): string {
  return outer ? `${outer} ${midSentence(inner)}`.trim() : inner;
}

/** "First name" is "first name", but "ID" stays. */
export function midSentence(label: string): string {
  return label.replace(/^\p{Lu}(?=\p{Ll})/u, (start) => start.toLowerCase());
}
