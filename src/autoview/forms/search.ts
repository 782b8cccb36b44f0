// A select whose choices are too many to list has a search before it, which draws the form again.
import { CONTROL } from '../../formats/field-name.js';
import { digestOf, type Field } from '../../formats/given-field.js';
import { midSentence } from './described/wording.js';
import type { FieldView } from './field-view.js';

const MAX_WORDS_LENGTH = 200;
const MAX_SEARCHES = 1000;

/** How a select's choices were narrowed. */
export interface Narrowing {
  /** Which select of its form it is. */
  readonly key: string;
  readonly words: string;
  readonly found: number;
}

/** What was typed into each search of a posted form, and whether any of it has yet to be searched for. */
export function readSearches(fields: readonly Field[]): { searches: Map<string, string>; isNew: boolean } {
  const textsOf = (wanted: string): string[] =>
    fields.flatMap(([name, text]) => (name === wanted ? text : [])).slice(0, MAX_SEARCHES);
  const typed = textsOf(CONTROL.search).map((text) => text.trim().slice(0, MAX_WORDS_LENGTH));
  const drawn = textsOf(CONTROL.searched).map((text) => text.split(' '));
  return {
    searches: new Map(drawn.map(([key = ''], at) => [key, typed[at] ?? ''])),
    isNew: drawn.some(([, digest], at) => typed[at] && digest !== digestOf([typed[at]])),
  };
}

export function searchKeyOf(name: string): string {
  return digestOf([name]);
}

/** `select`, after its search if it has one. */
export function withSearch(select: FieldView, search: Narrowing | undefined): FieldView[] {
  if (!search || select.readOnly) return [select];
  const { key, words, found } = search;
  const subject = midSentence(select.label);
  const input: FieldView = {
    control: 'input',
    type: 'search',
    name: CONTROL.search,
    id: `${select.id}-search`,
    label: `Search ${subject}`,
    labelWord: { key: 'search', value: subject },
    description: words === '' ? 'There are too many to list them all.' : `${found} found. Choose below.`,
    descriptionWord: { key: words === '' ? 'tooMany' : 'found', value: String(found) },
    values: [words],
    attributes: [],
    before: [{ name: CONTROL.searched, value: `${key} ${digestOf([words])}` }],
    after: [],
    required: false,
    readOnly: false,
    multiple: false,
    isUtc: false,
    grows: false,
    placeholder: undefined,
    redraws: true,
  };
  return [input, select];
}
