// What resources and operations are called on a page.
import { decodeLeniently } from '../../formats/url.js';
import type { Spot } from '../../openapi/api.js';
import type { Operation } from '../../openapi/description.js';
import { nounOf, wordsIn } from '../../openapi/nouns.js';
import { isVariable, lineOf, type ApiResource } from '../../openapi/resources.js';
import { humanize } from '../labels.js';

const MAX_LABEL_LENGTH = 40;
const MAX_HELP_LENGTH = 240;
const VERBS = new Map([
  ['PUT', 'Set'],
  ['PATCH', 'Change'],
  ['DELETE', 'Remove'],
]);

/** "Line items" for a list, and "Line item 7" for one of them. */
export function titleOf({ resource, segments }: Spot): string {
  const last = decodeLeniently(segments.at(-1) ?? '');
  if (!isVariable(resource)) return humanize(last);
  return /\d/.test(last) ? `${oneOf(resource)} ${last}`.trim() : last;
}

/** What one thing at or in a resource is called. */
export function oneOf(resource: ApiResource): string {
  const named = lineOf(resource).findLast((each) => !isVariable(each));
  return asWords(nounOf(wordsIn(decodeLeniently(named?.segment ?? ''))));
}

export function asWords(name: string): string {
  return humanize(wordsIn(name).join('_'));
}

/** Its summary if that fits a button, and else the words of its path. */
export function labelOfOperation({ summary, method }: Operation, resource: ApiResource): string {
  const written = summary?.trim().replace(/\.$/, '');
  if (written && written.length <= MAX_LABEL_LENGTH) return inSentenceCase(written);
  const name = lineOf(resource).findLast((each) => !isVariable(each))?.segment ?? method;
  const isPlural = nounOf(wordsIn(name)) !== wordsIn(name).join(' ');
  const verb = VERBS.get(method) ?? (isPlural && method === 'POST' ? 'Add' : '');
  const isOne = isVariable(resource) || verb === 'Add';
  return asWords(`${verb} ${isOne ? nounOf(wordsIn(name)) : name}`);
}

/** The first paragraph of some Markdown as plain text, if it is short. */
export function briefly(markdown: string | undefined): string | undefined {
  const [paragraph = ''] = (markdown ?? '')
    .trim()
    .slice(0, MAX_HELP_LENGTH * 2)
    .split(/\n\s*\n/, 1);
  if (paragraph.length > MAX_HELP_LENGTH || /^[#>|<]/.test(paragraph)) return undefined;
  const plain = paragraph.replace(/\[([^\]]*)\]\([^)]*\)/g, '$1').replace(/\*\*|`/g, '');
  return plain.replace(/\s+/g, ' ') || undefined;
}

/** FastAPI makes "Complete Task" of a function's name. */
function inSentenceCase(text: string): string {
  const isTitleCase = text.split(' ').every((word) => /^\p{Lu}\p{Ll}*$/u.test(word));
  return isTitleCase ? asWords(text) : text;
}
