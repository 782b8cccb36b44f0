// What a filter's parameters are called, in place of `price__gte`.
import { wordsIn } from '../../openapi/nouns.js';
import { asWords } from './titles.js';

export const SEARCH = /^(?:q|search|query|keywords?|term|filter\[(?:q|search)\])$/i;
const TIME = /(?: (?:at|on)|date|time|created|updated|modified|due)$/;
// What follows the member's name, and what does where that is a time.
const COMPARISONS = new Map<string | undefined, readonly [string, string?]>(
  Object.entries({
    gte: ['from'],
    min: ['from'],
    lte: ['to'],
    max: ['to'],
    gt: ['above', 'after'],
    lt: ['below', 'before'],
    ne: ['is not'],
    icontains: ['contains'],
    like: ['contains'],
    startswith: ['begins with'],
    istartswith: ['begins with'],
    endswith: ['ends with'],
    iendswith: ['ends with'],
    isnull: ['is empty'],
    iexact: [''],
  } as const),
);

/** `undefined` if its name has no comparison. */
export function labelOfFilter(name: string): string | undefined {
  if (name === 'q') return 'Search';
  // With one underscore these are words, as in `logged_in`.
  const [, member, lookup] = /^(.+)__(in|exact)$/.exec(name) ?? [];
  if (member !== undefined) return asWords(lookup === 'in' ? `${member} is one of` : member);
  const words = wordsIn(name);
  const isPrefixed = words[0] === 'min' || words[0] === 'max';
  const comparison = COMPARISONS.get(isPrefixed ? words.shift() : words.pop());
  if (!comparison || words.length === 0) return undefined;
  const [usual, ofTime = usual] = comparison;
  const subject = words.join(' ');
  return asWords(
    TIME.test(subject) ? `${subject.replace(/ (?:at|on)$/, '')} ${ofTime}` : `${subject} ${usual}`,
  );
}
