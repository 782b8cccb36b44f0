// What a schema says to a person.
import type { Labelled } from '../../hypermedia/item.js';
import type { Schema } from '../description.js';

const MAX_LABEL = 60;
const MAX_HELP = 200;
const MAX_READ = 2000;
// What generators write where the author wrote nothing, and drf-spectacular's list of the choices.
const FILLER = /^(?:An enumeration\.$|\* `)/;

/** A label only where the title says more than the name. */
export function wordingOf(name: string, { title, description, name: component }: Schema): Labelled {
  const isNews = (text: string): boolean => ![name, component ?? '', ''].map(letters).includes(letters(text));
  const isLabel = title !== undefined && title.length <= MAX_LABEL && !title.endsWith('.');
  const help = shortened(description ?? (isLabel ? '' : (title ?? '')));
  return {
    label: isLabel && isNews(title) && !/^\w+_\w+$/.test(title) ? title : undefined,
    description: isNews(help) && !FILLER.test(help) ? help : undefined,
  };
}

export function letters(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}

/** `dueOn` and `due-on` are `due_on`. */
export function snakeCase(name: string): string {
  return name
    .slice(-MAX_LABEL)
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/[^a-z\d]+/gi, '_')
    .toLowerCase();
}

/** The first paragraph without its markup, cut at a sentence if it is long. */
function shortened(text: string): string {
  const [paragraph = ''] = text
    .slice(0, MAX_READ)
    .trim()
    .split(/\n[ \t\r]*\n|<\/p>/);
  if (FILLER.test(paragraph)) return '';
  const plain = paragraph
    .replace(/\[([^[\]]*)\]\([^()]*\)/g, '$1')
    .replace(/<\/?(?:p|br|ul|ol|li)\b[^<>]*>/g, ' ')
    .replace(/<\/?(?:a|b|i|em|strong|code|span)\b[^<>]*>|\*\*|`/g, '')
    .replace(/\s+/g, ' ')
    .trim();
  if (plain.length <= MAX_HELP) return plain;
  const start = plain.slice(0, MAX_HELP);
  const end = start.lastIndexOf('. ');
  return end > 0 ? start.slice(0, end + 1) : `${start.replace(/ \S*$/, '').toWellFormed()}…`;
}
