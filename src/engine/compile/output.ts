import { json } from '../filters/json.js';
import { escapeLikeNunjucks } from '../html/escape.js';
import { IN_TAG, IN_TEXT, isPlain, keyOf, UNKNOWN, type Place } from '../html/place.js';
import { scan } from '../html/scan.js';
import { SafeString } from '../nunjucks.js';
import { ITEM_BYTES } from '../runtime/budget.js';
import { markup, print, printAt, writeAt } from '../runtime/output.js';
import type { Node, Text } from '../syntax/tree.js';
import { expression } from './expressions.js';
import type { Program } from './program.js';
import type { Scope } from './scope.js';

// Equal places share one constant. There are few, unless they hold the start of a URL.
const sharedPlaces = new Map<string, Place>();

export function linkPlace(program: Program, place: Place): string {
  if (place.scheme) return program.link(place);
  const key = keyOf(place);
  if (!sharedPlaces.has(key)) sharedPlaces.set(key, place);
  return program.link(sharedPlaces.get(key));
}

const append = (written: string): string => `t=${written};out+=t.html;place=t.place;`;

/** The place after `text`, if that is the same on every path and no guard can change the text. */
function certainPlaceAfter(places: Place[], text: string): Place | undefined {
  const results = places.map((place) => scan(place, text, false));
  const [{ place } = { place: IN_TEXT }] = results;
  const isCertain =
    place.name !== UNKNOWN &&
    place.scheme !== UNKNOWN &&
    results.every((result) => result.html === text && keyOf(result.place) === keyOf(place));
  return isCertain ? place : undefined;
}

export function writtenText(node: Text, { program }: Scope): string {
  if (node.value === '') return '';
  const literal = JSON.stringify(node.value);
  const after = certainPlaceAfter(program.html.placesBefore(node), node.value);
  if (!after) return append(program.invoke(writeAt, 'place', literal));
  return `out+=${literal};place=${linkPlace(program, after)};`;
}

/** What writing `node` is charged beforehand. Values pay for their own length. */
export function fixedBytes(node: Node): number {
  if (node.typename !== 'Output') return 0;
  return node.children.reduce(
    (bytes, child) => bytes + ITEM_BYTES + (child.typename === 'TemplateData' ? child.value.length : 0),
    0,
  );
}

/** Writes the finished HTML that `code` gives. */
export function html(node: Node, code: string, { program }: Scope): string {
  const blamed = program.thenBlame(code, node);
  if (program.html.placesBefore(node).every(isPlain)) return `out+=${program.invoke(markup, blamed)};`;
  return append(program.invoke(printAt, 'place', `new ${program.link(SafeString)}(${blamed})`));
}

const TAG_MODES = new Set<Place['mode']>(['tagName', 'tag', 'name', 'afterName']);

/** Where a slot's or a block's own content starts: in a tag or a script if it stands in one, else in text. */
export function startWithin(node: Node, { program }: Scope): Place {
  const places = program.html.placesBefore(node);
  const [place, ...others] = places;
  if (place && places.every(({ mode }) => TAG_MODES.has(mode))) return IN_TAG;
  return place?.mode === 'raw' && others.length === 0 ? place : IN_TEXT;
}

/** The code for an expression that only chooses between literals, escaped ahead of time. */
function escapedChoice(node: Node | null, scope: Scope): string | undefined {
  const isShortText = (choice: Node | null): boolean =>
    !choice ||
    (choice.typename === 'Literal' && typeof choice.value === 'string' && choice.value.length <= 32);
  const escaped = (choice: Node | null): string =>
    JSON.stringify(choice?.typename === 'Literal' ? escapeLikeNunjucks(String(choice.value)) : '');
  if (node?.typename !== 'InlineIf' || !isShortText(node.body) || !isShortText(node.else_)) return undefined;
  return `(${expression(node.cond, scope)}?${escaped(node.body)}:${escaped(node.else_)})`;
}

export function value(node: Node, scope: Scope): string {
  const { program } = scope;
  const places = program.html.placesBefore(node);
  const isJson = node.typename === 'Filter' && program.filters.get(node.name.value)?.apply === json;
  if (isJson && places.every(({ mode, tag }) => mode === 'raw' && tag === 'script')) {
    return html(node, expression(node, scope), scope);
  }
  const blame = `${program.blame(node)};`;
  const choice = escapedChoice(node, scope);
  if (places.every(isPlain))
    return `${blame}out+=${choice ?? program.invoke(print, expression(node, scope))};`;
  return (
    blame +
    (choice ? html(node, choice, scope) : append(program.invoke(printAt, 'place', expression(node, scope))))
  );
}
