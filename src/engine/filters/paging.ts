import { isObject } from '../../formats/json.js';
import { OBJECT_BYTES } from '../runtime/budget.js';
import { bindArguments } from '../runtime/keywords.js';
import { ownMember } from '../runtime/members.js';
import type { Callable, Run } from '../runtime/run.js';
import { itemsOf, keysOf, toNumber, toText } from '../runtime/values.js';

// Many APIs fail on an offset that does not fit in 32 bits.
const MAX_OFFSET = 2 ** 31 - 1;
/** Pages that get a link on either side of the current one. */
const NEIGHBOURS = 2;

/** `$request | paging(size, total)`: the page that the query asks for, for an address, and the links to the others. */
export const paging: Callable = (run, ...args) => {
  const [request, givenSize, total, givenName = 'page'] = bindArguments(args, [
    'request',
    'size',
    'total',
    'name',
  ]);
  const query = ownMember(run, request, 'query');
  if (!isObject(query)) throw new TypeError('expected $request before it');
  const size = toNumber(run, givenSize);
  if (!Number.isSafeInteger(size) || size < 1) throw new TypeError('expected a page size, as in paging(20)');
  const name = toText(run, givenName);
  const asked = toText(run, ownMember(run, query, name) ?? '');
  const highest = Math.floor(MAX_OFFSET / size) + 1;
  const clamped = (number: number): number => Math.min(Math.max(number || 1, 1), highest);
  const page = clamped(/^\d+$/.test(asked) ? Number(asked) : 1);
  const position = { page, size, offset: (page - 1) * size };
  run.spend(OBJECT_BYTES);
  if (total === undefined || total === null) return position;

  const last = clamped(Math.ceil(toNumber(run, total) / size));
  const urlOf = urlMaker(run, toText(run, ownMember(run, request, 'path')), query, name);
  const numbers = numbersAround(Math.min(page, last), last);
  const links = numbers.map((number, index) => ({
    number,
    url: urlOf(number),
    isCurrent: number === page,
    followsGap: number > (numbers[index - 1] ?? 0) + 1,
  }));
  return {
    ...position,
    last,
    links: run.own(links),
    previous: page > 1 ? urlOf(Math.min(page - 1, last)) : undefined,
    next: page < last ? urlOf(page + 1) : undefined,
  };
};

function numbersAround(page: number, last: number): number[] {
  const near = Array.from({ length: 2 * NEIGHBOURS + 1 }, (_, index) => page - NEIGHBOURS + index);
  return [...new Set([1, ...near.filter((number) => number >= 1 && number <= last), last])];
}

/** The rest of the query stays. The first page has no number, so that it has one URL. */
function urlMaker(run: Run, path: string, query: object, name: string): (page: number) => string {
  const kept = new URLSearchParams();
  for (const key of keysOf(run, query).filter((each) => each !== name)) {
    const given = ownMember(run, query, key);
    for (const value of Array.isArray(given) ? itemsOf(run, given) : [given]) {
      const text = toText(run, value);
      // A character may take nine in a URL.
      run.reserve((key.length + text.length) * 9 + OBJECT_BYTES);
      kept.append(key, text);
    }
  }
  const others = kept.toString();
  return (page) => {
    run.reserve(path.length + others.length + name.length * 9 + OBJECT_BYTES);
    const own = page > 1 ? new URLSearchParams([[name, String(page)]]).toString() : '';
    const search = [others, own].filter(Boolean).join('&');
    return search === '' ? path : `${path}?${search}`;
  };
}
