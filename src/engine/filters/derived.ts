// Keeps track of the values in a macro's or a `set` block's output while filters work on it.
import { decodeEntities } from '../html/entities.js';
import { isMarkup, type OutputPiece } from '../print/origins.js';
import { ITEM_BYTES } from '../runtime/budget.js';
import type { Callable, Run } from '../runtime/run.js';
import {
  ConvertedHtml,
  isEscapedText,
  isText,
  keepSafety,
  toText,
  withoutOpenTag,
} from '../runtime/values.js';

interface Change {
  apply(text: string): string;
  /** It puts data into the text, so the template's text that it changes is the template's no longer. */
  readonly addsData?: boolean;
}

const htmlOf = (piece: OutputPiece): string => (typeof piece === 'string' ? piece : piece.html);
const isConverted = (piece: OutputPiece): boolean =>
  typeof piece !== 'string' && piece.value instanceof ConvertedHtml;
const asValue = (html: string): OutputPiece => ({ html, value: decodeEntities(html), hint: undefined });

function changed(run: Run, piece: OutputPiece, change: Change): OutputPiece {
  const html = change.apply(htmlOf(piece));
  if (html === htmlOf(piece)) return piece;
  if (change.addsData) return asValue(html);
  if (typeof piece === 'string') return html;
  return {
    html,
    value: keepSafety(piece.value, change.apply(toText(run, piece.value ?? ''))),
    hint: piece.hint,
  };
}

function trimmed(run: Run, pieces: readonly OutputPiece[]): OutputPiece[] {
  const isShown = (piece: OutputPiece): boolean => htmlOf(piece).trim() !== '';
  const [first, last] = [pieces.findIndex(isShown), pieces.findLastIndex(isShown)];
  return pieces.map((piece, index) => {
    const start = index <= first ? changed(run, piece, { apply: (text) => text.trimStart() }) : piece;
    return index >= last ? changed(run, start, { apply: (text) => text.trimEnd() }) : start;
  });
}

function piecesAfter(
  run: Run,
  pieces: readonly OutputPiece[],
  change: Change,
  result: string,
): readonly OutputPiece[] {
  run.tick(pieces.length * 16);
  const ways = [
    () => trimmed(run, pieces),
    () => pieces.map((piece) => changed(run, piece, change)),
    // Such as `capitalize`.
    () => pieces.map((piece, index) => (index === 0 ? changed(run, piece, change) : piece)),
  ];
  for (const way of ways) {
    const candidate = way();
    if (candidate.map(htmlOf).join('') === result) return candidate;
  }
  const isAuthored = !change.addsData && pieces.every((piece) => typeof piece === 'string');
  // Where the template's text can no longer be told from the values, all of it is a value.
  return [isAuthored ? result : asValue(result)];
}

/** JSON is often indented, or has `</` replaced, on its way into a script. */
function noteIfJson(run: Run, text: string): void {
  run.borrow(text.length * ITEM_BYTES);
  run.afford(text.length * 2, 'Checking this JSON');
  try {
    JSON.parse(text);
    run.origins.noteJson(text);
  } catch {
    // It is text like any other now.
  }
}

/** `filter`, which turns text into text, leaving a note of what it was given. It inserts the argument `inserts`. */
function keepingOrigins(filter: Callable, inserts: number | undefined): Callable {
  return (run, value, ...args) => {
    const result = filter(run, value, ...args);
    if (!isText(value) || !isText(result)) return result;
    const from = typeof value === 'string' ? value : value.val;
    if (run.origins.isJson(from)) noteIfJson(run, toText(run, result));
    if (!run.origins.knows(run, from)) return result;
    const whole = toText(run, result);
    const closed = withoutOpenTag(whole);
    const text = closed !== whole && run.piecesOf(from)?.some(isConverted) ? closed : whole;
    if (run.origins.isCapture(from)) run.origins.noteCapture(run, text);
    const inserted = inserts === undefined ? undefined : args[inserts];
    // As in Nunjucks, what is put into safe text is safe too, unless the template escapes it.
    const isTrusted = isMarkup(value)
      ? !isEscapedText(inserted)
      : inserted === undefined || run.isLiteral(toText(run, inserted));
    const change = { apply: (part: string) => toText(run, filter(run, part, ...args)), addsData: !isTrusted };
    if (text !== from)
      run.origins.note(run, text, { from, derive: (pieces) => piecesAfter(run, pieces, change, text) });
    return text === whole ? result : keepSafety(result, text);
  };
}

const REWRITING = new Map<string, number | undefined>([
  ...'capitalize center indent lower nl2br striptags title trim upper'
    .split(' ')
    .map((name) => [name, undefined] as const),
  ['replace', 1],
  ['truncate', 2],
]);

/** The built-in filter `name` for a render that has notes, if it needs another form there. */
export function withOrigins(name: string, filter: Callable): Callable | undefined {
  return REWRITING.has(name) ? keepingOrigins(filter, REWRITING.get(name)) : undefined;
}
