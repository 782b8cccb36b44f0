// What APIs call the parameters that choose a page. Names are compared without case and punctuation.
import { memoize } from '../../memoize.js';

const SIZES =
  /^(?:(?:page|pagination)?limit|(?:items|results|records|hits|pagination)?perpage|(?:max|pagination)?pagesize|pagelen(?:gth)?|take|top|max(?:results?|resultcount|items|records|keys|count))$/;
const PAGES = /^(?:(?:current|pagination)?page|page(?:number|num|no|index))$/;
const OFFSETS = /^(?:(?:page|pagination)?offset|skip(?:count)?|start(?:at|index|row|position)|firstresult)$/;
const CURSORS =
  /^(?:(?:next|page|start|after|pagination)?cursor|(?:next|page|nextpage|pagination|continuation|skip)token|(?:next|page)?marker|continue|continuation|pageafter|start(?:ing)?after|afterid)$/;
const BACK_CURSORS = /^(?:endingbefore|pagebefore|beforeid|beforecursor)$/;
// These are as often a filter, so the names around them decide.
const MAYBE_SIZES = /^(?:size|count|rows|first|max|num)$/;
const RANGE_ENDS = /^(?:end|to|until|stop)$/;
const ARRANGING =
  /^(?:(?:sort|order)(?:by|ing|order|dir|direction|field)?|dir|direction|fields|select|include|embed|expand|format|lang|locale)$/;
const MAX_NAME = 200;

/** The parameters, among those of one request, that say where a page begins. */
export interface PositionNames {
  readonly page: string | undefined;
  readonly offset: string | undefined;
  readonly cursor: string | undefined;
  /** The cursor that leads backwards, where it has a name of its own. */
  readonly back: string | undefined;
}

const NO_POSITION: PositionNames = { page: undefined, offset: undefined, cursor: undefined, back: undefined };

/** `$skip`, `per_page` and `page[size]` are `skip`, `perpage` and `pagesize`. */
export const bareName = memoize((name: string) =>
  name
    .slice(0, MAX_NAME)
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, ''),
);

export function positionNames(names: readonly string[]): PositionNames {
  if (names.length === 0) return NO_POSITION;
  const page = named(names, PAGES);
  const sure = { offset: named(names, OFFSETS), cursor: named(names, CURSORS) };
  const mayGuess =
    (page ?? sure.offset ?? sure.cursor) === undefined &&
    (named(names, SIZES) ?? named(names, MAYBE_SIZES)) !== undefined;
  const guess = (pattern: RegExp): string | undefined => (mayGuess ? named(names, pattern) : undefined);
  const start = names.includes('size') ? /^(?:start|from)$/ : /^start$/;
  return {
    page,
    offset: sure.offset ?? (named(names, RANGE_ENDS) ? undefined : guess(start)),
    cursor: sure.cursor ?? guess(/^after$/),
    back: named(names, BACK_CURSORS) ?? (guess(/^after$/) && guess(/^before$/)),
  };
}

/** Whether a query parameter says where a page begins: its number, an offset or a cursor. */
export function isPagingParameter(name: string, declaredNames: readonly string[]): boolean {
  const bare = bareName(name);
  return (
    [PAGES, OFFSETS, CURSORS, BACK_CURSORS].some((pattern) => pattern.test(bare)) ||
    Object.values(positionNames(declaredNames)).includes(name)
  );
}

/** The query parameter that says how many rows a page has. */
export function sizeParameter(declaredNames: readonly string[]): string | undefined {
  if (declaredNames.length === 0) return undefined;
  const isPaged = (): boolean => Object.values(positionNames(declaredNames)).some(Boolean);
  return named(declaredNames, SIZES) ?? (isPaged() ? named(declaredNames, MAYBE_SIZES) : undefined);
}

/** Whether a query parameter says only in what order or form the rows come. `order[name]` does, and Viewgate's own. */
export function isArranging(name: string): boolean {
  return name.startsWith('_vg-') || ARRANGING.test(bareName(name.replace(/\[.*/s, '')));
}

function named(names: readonly string[], pattern: RegExp): string | undefined {
  return names.find((name) => pattern.test(bareName(name)));
}
