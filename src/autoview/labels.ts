import { decodeLeniently, pathOf } from '../formats/url.js';
import { memoize } from '../memoize.js';

const ACRONYM = /\b(?:id|url|uri|uuid|uid|sha|api|http|html|ip|isbn|sku|vat)\b/g;

/** A name as words: `first_name`, `firstName` and `https://example.com/rels/first-name` are "First name". */
export const humanize = memoize(toWords);

function toWords(name: string): string {
  // JSON-LD's address of a record, which may well have an `id` too.
  if (name === '@id') return 'URL';
  const last = /^(?:https?:)?\/|^[\w-]+:[a-z][\w-]*$/.test(name)
    ? name.split(/[/#:]/).findLast(Boolean)
    : name;
  if (last === undefined || !/^[_@]*\p{L}[\p{L}\d_-]*$/u.test(last)) return last ?? name;
  if (!/\p{Ll}/u.test(last)) return last;
  const words = last
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/[@_-]+/g, ' ')
    .trim()
    .replace(/ \p{Lu}(?=\p{Ll})/gu, (start) => start.toLowerCase())
    .replace(ACRONYM, (word) => word.toUpperCase());
  return words.replace(/^./u, (letter) => letter.toUpperCase());
}

/** `owner.first_name` is "Owner first name". */
export function labelOfPath(path: string): string {
  const words = path.split('.').map(humanize).join(' ');
  return words.replace(/ \p{Lu}(?=\p{Ll})/gu, (start) => start.toLowerCase());
}

/** A title for a reply that has none: `/shop/orders/7` is "Orders 7". */
export function titleFromPath(browserPath: string): string | undefined {
  const segments = pathOf(browserPath).split('/').filter(Boolean).map(decodeLeniently);
  const last = segments.pop()?.replace(/\.(?:json|xml)$/, '');
  if (last === undefined) return undefined;
  const parent = segments.pop();
  return parent !== undefined && /\d/.test(last) ? `${humanize(parent)} ${last}` : humanize(last);
}
