// What resources and operations are called on a page.
import { decodeLeniently } from '../../formats/url.js';
import type { Spot } from '../../openapi/api.js';
import type { Operation } from '../../openapi/description.js';
import { nounOf, plural, wordsIn } from '../../openapi/nouns.js';
import { isVariable, itemOf, lineOf, type ApiResource } from '../../openapi/resources.js';
import { humanize } from '../labels.js';

const MAX_LABEL_LENGTH = 40;
const MAX_HELP_LENGTH = 240;
const VERBS = new Map([
  ['PUT', 'Set'],
  ['PATCH', 'Change'],
  ['DELETE', 'Remove'],
]);
const MAX_KEY_LENGTH = 24;
const KEY_START = 8;
// Under one of these, a PUT or a PATCH is named by its path alone.
const IMPERATIVE =
  /^(?:(?:un|de|re|dis)?(?:publish|archive|activate|approve|assign|block|lock|pin|follow|subscribe|suspend|verify|open|start|send|set|ban|mute|able)|accept|cancel|change|close|complete|confirm|decline|edit|enable|finish|mark|merge|move|pause|reject|rename|reorder|restore|resume|revoke|stop|submit|toggle|transfer|update)\b/;
const FINDER = /^(?:(?:find|get|list|search|filter) )?(?:all )?(by .+)$|^(?:(?:find|get|list) )?all$|^list$/;
const ONESELF = /^(?:me|self|current|whoami)$/;
export const CALLED_EDIT = /update|edit|modify/i;

/** "Line items" for a list, and "Line item 7" for one of them. */
export function titleOf({ resource, segments }: Spot): string {
  const last = decodeLeniently(segments.at(-1) ?? '');
  if (!isVariable(resource)) return titleOfFinder(resource) ?? humanize(last);
  return /\d/.test(last) ? `${oneOf(resource)} ${shortened(last)}`.trim() : last;
}

/** `/pet/findByStatus` is "Pets by status". */
function titleOfFinder({ segment, parent }: ApiResource): string | undefined {
  const found = parent && itemOf(parent) && FINDER.exec(wordsIn(segment).join(' '));
  const words = wordsIn(decodeLeniently(parent?.segment ?? ''));
  if (!found || words.length === 0) return undefined;
  return asWords([...words.slice(0, -1), ...words.slice(-1).map(plural), found[1] ?? ''].join(' '));
}

/** The start of a UUID or a hash tells it from the others. */
function shortened(key: string): string {
  if (key.length <= MAX_KEY_LENGTH) return key;
  return `${key.slice(0, /^[\da-f-]+$/i.test(key) ? KEY_START : MAX_KEY_LENGTH - 1).toWellFormed()}…`;
}

/** What one thing at or in a resource is called. */
export function oneOf(resource: ApiResource): string {
  const named = lineOf(resource).findLast((each) => !isVariable(each));
  if (named?.parent && ONESELF.test(named.segment))
    return /^(?:|api|auth|v\d+)$/.test(named.parent.segment) ? 'Profile' : oneOf(named.parent);
  return asWords(nounOf(wordsIn(decodeLeniently(named?.segment ?? ''))));
}

/** The same for what is changed or deleted, which at `/settings` is all of them. */
export function wholeOf(resource: ApiResource): string {
  const isWhole = !isVariable(resource) && !itemOf(resource) && !ONESELF.test(resource.segment);
  return isWhole ? asWords(decodeLeniently(resource.segment)) : oneOf(resource);
}

export function asWords(name: string): string {
  return humanize(wordsIn(name).join('_'));
}

/** Its summary if that fits a button, and else the words of its path. */
export function labelOfOperation(operation: Operation, resource: ApiResource): string {
  const { summary, method } = operation;
  const written = summary?.trim().replace(/\.$/, '');
  const label = written && written.length <= MAX_LABEL_LENGTH ? inSentenceCase(written) : undefined;
  if (method === 'POST' && isVariable(resource) && (label ?? oneOf(resource)) === oneOf(resource))
    return asWords(
      `${CALLED_EDIT.test(`${operation.id} ${summary}`) ? 'Update' : 'Submit'} ${oneOf(resource)}`,
    );
  const known = label ?? (method === 'GET' ? titleOfFinder(resource) : undefined);
  if (known !== undefined) return known;
  const name = lineOf(resource).findLast((each) => !isVariable(each))?.segment ?? method;
  const isOrder = method !== 'DELETE' && !isVariable(resource) && IMPERATIVE.test(wordsIn(name).join(' '));
  if (isOrder) return asWords(name);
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
