// What a record is called in a table, and where its own page is.
import { decodeLeniently, pathOf, withoutLastSlash } from '../../formats/url.js';
import type { Property } from '../../hypermedia/item.js';
import { clipped, namingOf, wordsOfName } from '../../hypermedia/naming.js';
import { memoize } from '../../memoize.js';
import { isOnSite } from '../urls.js';
import type { ValueView } from '../value-view.js';
import { roleOfName } from '../values/roles.js';

export interface Opening {
  /** Its name, or else its id, or else the first text of a record that has a page. */
  text: string | undefined;
  /** The values that `text` is made of. */
  parts: ValueView[];
  isNamed: boolean;
  /** It has no name, and `text` is the beginning of what it says. */
  isDescribed?: boolean;
  /** It is a record of its own, and not only some members that are kept together. */
  isRecord: boolean;
  /** The value that is the record's own URL on an upstream. */
  address: (ValueView & { url: string }) | undefined;
}

const OWN_URL = ['self', 'self link', 'self url', 'url', 'href', 'uri', 'resource uri', 'api url', 'link'];
const KEYS = ['id', 'pk', 'uuid', 'guid', 'number', 'key', 'code', 'sku', 'sha', 'ref'];
const DESCRIBING =
  /^(?:task|to ?do|comment|message|content|description|question|quote|review|(?:\S+ )?(?:body|text))$/;
const DESCRIBING_LENGTH = 80;
// The `url` of an attachment is that of its content.
const FILE = /\.(?:png|jpe?g|gif|webp|avif|svg|pdf|zip|gz|csv|txt|html?|mp[34]|webm|docx?|xlsx?)(?:$|[?#])/i;

/** Whether a member of this name holds what a record says, as a comment's `body` does. */
export const isDescribing = memoize((name: string) => DESCRIBING.test(wordsOfName(name)));

const rankAsKey = memoize((name: string) => KEYS.indexOf(wordsOfName(name)));

export function isKeyName(name: string): boolean {
  return rankAsKey(name) !== -1;
}

/** `opening`, but by the first text that describes a row with no name, which makes a plainer link than its id. */
export function withDescription(opening: Opening, values: readonly ValueView[]): Opening {
  if (opening.isNamed) return opening;
  for (const value of values) {
    if (value.kind !== 'text' || !isDescribing(value.source?.name ?? '')) continue;
    const text = clipped(value.text, DESCRIBING_LENGTH).trim();
    if (text !== '') return { ...opening, text, parts: [value], isDescribed: true };
  }
  return opening;
}

/** `values` are a record's members. */
export function openingOfRecord(values: readonly ValueView[]): Opening {
  const sources: Property[] = [];
  let address: Opening['address'];
  let key: (ValueView & { text: string }) | undefined;
  let addressRank = OWN_URL.length;
  let keyRank = KEYS.length;
  for (const value of values) {
    const { source } = value;
    if (!source) continue;
    sources.push(source);
    if (value.kind === 'link' && isOnSite(value.url) && !source.references) {
      const rank = source.name === '@id' ? 0 : OWN_URL.indexOf(wordsOfName(source.name));
      if (rank !== -1 && rank < addressRank && !FILE.test(value.url)) [address, addressRank] = [value, rank];
    } else if (value.kind === 'text' || value.kind === 'number') {
      const rank = rankAsKey(source.name);
      if (rank !== -1 && rank < keyRank) [key, keyRank] = [value, rank];
    }
  }
  const naming = namingOf(sources);
  const isRecord = naming ? !naming.isGuess || (key ?? address) !== undefined : Boolean(key && address);
  if (!naming) {
    const part = key ?? (address && values.find(isWording));
    return {
      text: part && shortKey(part.text),
      parts: part ? [part] : [],
      isNamed: false,
      isRecord,
      address,
    };
  }
  const parts = naming.parts
    .map((part) => values.find(({ source }) => source === part))
    .filter((part) => part !== undefined);
  return { text: naming.text, parts, isNamed: true, isRecord, address };
}

/** Whether a row's `url` is its own page's: it is below the list's, or ends in one of the row's values. */
export function isOwnAddress(url: string, values: readonly ValueView[], listUrl: string): boolean {
  const path = withoutLastSlash(pathOf(url));
  const last = decodeLeniently(path.slice(path.lastIndexOf('/') + 1));
  return (
    path.startsWith(`${withoutLastSlash(pathOf(listUrl))}/`) ||
    values.some((value) => (value.kind === 'text' || value.kind === 'number') && value.text === last)
  );
}

/** Text that people wrote, as opposed to one of the API's constants. */
function isWording(value: ValueView): value is ValueView & { text: string } {
  return value.kind === 'text' && !/^(?:state|kind|technical)$/.test(roleOfName(value.source?.name ?? ''));
}

/** A digest is known by its beginning. */
function shortKey(key: string): string {
  return /^[\da-f]{40,}$/.test(key) ? `${key.slice(0, 10)}…` : key;
}
