import { escapeLikeNunjucks } from '../html/escape.js';
import { IN_TEXT, isPlain, isSamePlace, keyOf, type Place } from '../html/place.js';
import { scan } from '../html/scan.js';
import { SafeString } from '../nunjucks.js';
import { ITEM_BYTES } from '../runtime/budget.js';
import { DependentText } from '../print/dependent-text.js';
import type { Hint } from '../print/origins.js';
import { markup, markupQuoted, print, printQuoted } from '../runtime/output.js';
import { printAt, printLast, type ValueSite } from '../print/placed.js';
import type { Node, Text } from '../syntax/tree.js';
import { expression, functionCall } from './expressions.js';
import { hintFor, literalChoices } from './hints.js';
import { isKnown } from './html-flow.js';
import type { Program } from './program.js';
import type { Scope } from './scope.js';

// A choice of words this short is paid for by its place in the template.
const SHORT_CHOICE = 32;

/** Equal places share one constant. */
export function linkPlace(program: Program, place: Place): string {
  const key = keyOf(place);
  if (!program.places.has(key)) program.places.set(key, place);
  return program.link(program.places.get(key));
}

/** The place after `text`, if that is the same on every path and no guard can change the text. */
function certainPlaceAfter(places: Place[], text: string): Place | undefined {
  const results = places.map((place) => scan(place, text, false));
  const [{ place } = { place: IN_TEXT }] = results;
  const isCertain = results.every((result) => result.html === text && isSamePlace(result.place, place));
  return isCertain && isKnown(place) ? place : undefined;
}

export function writtenText(node: Text, { program }: Scope): string {
  if (node.value === '') return '';
  const after = certainPlaceAfter(program.html.placesBefore(node), node.value);
  if (after) return `out+=${JSON.stringify(node.value)};place=${linkPlace(program, after)};`;
  return `t=${program.link(new DependentText(node.value))}.writeAt(run,place);out+=t.html;place=t.place;`;
}

/** What writing `node` is charged beforehand. Values pay for their own length. */
export function fixedBytes(node: Node): number {
  if (node.typename !== 'Output') return 0;
  return node.children.reduce(
    (bytes, child) => bytes + ITEM_BYTES + (child.typename === 'TemplateData' ? child.value.length : 0),
    0,
  );
}

function mark(htmlCode: string, valueCode: string, hint: Hint): string {
  return `marks?.push({start:packed.length+out.length,html:${htmlCode},value:${valueCode},hint:${JSON.stringify(hint)}});`;
}

function placed(node: Node, code: string, hint: Hint, program: Program): string {
  const { text: next, isCertain } = program.lookahead.after(node);
  const ends = ({ mode, tag, quote }: Place): boolean =>
    mode === 'raw' ? next.trimStart().startsWith(`</${tag}>`) : quote !== '' && next.startsWith(quote);
  const site: ValueSite = { hint, next, isLast: isCertain && program.html.placesBefore(node).every(ends) };
  const written = program.invoke(site.isLast ? printLast : printAt, 'place', 'shown', program.link(site));
  if (site.isLast) return `shown=${code};t=${written};${mark('t', 'shown', hint)}out+=t;`;
  return `shown=${code};t=${written};${mark('t.html', 'shown', hint)}out+=t.html;place=t.place;`;
}

function mayBeQuoted(node: Node, program: Program): boolean {
  return program.html.placesBefore(node).some(({ quote }) => quote !== '');
}

/** Writes the finished HTML that `code` gives. */
export function html(node: Node, code: string, { program }: Scope): string {
  const asValue = (text: string): string => `new ${program.link(SafeString)}(${text})`;
  if (!program.html.placesBefore(node).every(isPlain))
    return placed(node, asValue(program.thenBlame(program.traced(code), node)), 'rendered', program);
  const given = program.thenBlame(code, node);
  const written = mayBeQuoted(node, program)
    ? program.invoke(markupQuoted, given, 'place.quote')
    : program.invoke(markup, given);
  return `t=${written};${mark('t', asValue('t'), 'rendered')}out+=t;`;
}

export function value(node: Node, scope: Scope): string {
  const { program } = scope;
  const blame = `${program.blame(node)};`;
  const isInText = program.html.placesBefore(node).every(isPlain);
  const code = node.typename === 'FunCall' ? functionCall(node, scope, isInText) : expression(node, scope);
  const hint = hintFor(node, program);
  if (!isInText) return blame + placed(node, code, hint, program);
  const isReady = (text: string): boolean => text.length <= SHORT_CHOICE && escapeLikeNunjucks(text) === text;
  if (literalChoices(node)?.every(isReady)) return `${blame}out+=${code};`;
  const written = mayBeQuoted(node, program)
    ? program.invoke(printQuoted, 'shown', 'place.quote')
    : program.invoke(print, 'shown');
  return `${blame}shown=${code};t=${written};${mark('t', 'shown', hint)}out+=t;`;
}
