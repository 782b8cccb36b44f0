// Tells text from markup, JSON and the output of other templates, each of which is escaped in its own way.
import { isNumber } from '../../formats/json.js';
import { isAtStart } from '../html/contents.js';
import { decodeEntities } from '../html/entities.js';
import { escapeSparingly, withoutDelimiters } from '../html/escape.js';
import { isDocument, isPlain, isUnquoted, type Place, type WrittenHtml } from '../html/place.js';
import { isInString } from '../html/write.js';
import type { Datum } from '../languages/language.js';
import { Script } from '../languages/script.js';
import { EscapedMarkup, printQuoted } from '../runtime/output.js';
import type { Run } from '../runtime/run.js';
import { ConvertedHtml, isEscapedText, toText } from '../runtime/values.js';
import { escapeAt, follow } from './escaping.js';
import { isMarkup, LONGEST_CODE, SEPARATOR, type Hint, type OutputPiece, type PiecesOf } from './origins.js';

interface Shown {
  readonly hint: Hint;
  readonly next: string;
  readonly value: unknown;
  readonly piecesOf: PiecesOf | undefined;
}

type WriteOwn = (place: Place, text: string, next: string) => WrittenHtml;

/** How much of the text after a value is looked at. */
export const LOOKAHEAD = 80;

function datumKind(run: Run, place: Place, { value, hint, next }: Shown, text: string): Datum['kind'] {
  if (hint === 'authored' || hint === 'encoded') return hint;
  if (hint === 'separator' && typeof value === 'string' && SEPARATOR.test(text)) return 'authored';
  if (isNumber(value)) return 'number';
  if (text === '') return typeof value === 'string' ? 'text' : 'absent';
  if (run.isJson(text) || (hint === 'defaulted' && (text === '[]' || text === '{}'))) return 'json';
  if (hint === 'spaced') return hint;
  return mayBeCode(place, text, next) && run.isLiteral(text) ? 'authored' : 'text';
}

/** As in `button(onclick="save()")`: all of an attribute, a statement, or the name of a function that is called. */
function mayBeCode({ quote, inner }: Place, text: string, next: string): boolean {
  if (quote !== '' && isAtStart(inner) && next.startsWith(quote)) return /[(=:[<]|\+\+/.test(text);
  if (!(inner instanceof Script) || inner.point.mode !== 'code') return false;
  return next.startsWith('(')
    ? /^[\w$.]+$/.test(text)
    : inner.wantsCode && /[(=]/.test(text) && !text.includes('<');
}

/** Markup in a script's string is on its way to being shown as HTML, so its values stay escaped for that. */
function isHtmlInString({ inner }: Place, pieces: readonly OutputPiece[]): boolean {
  return (
    inner instanceof Script &&
    inner.point.mode !== 'code' &&
    pieces.some((piece) => typeof piece === 'string' && /<[a-z]/i.test(piece))
  );
}

/** Writes again what a macro, include or block wrote. */
function replay(
  run: Run,
  start: Place,
  pieces: readonly OutputPiece[],
  after: string,
  writeOwn: WriteOwn,
): WrittenHtml {
  const staysHtml = isHtmlInString(start, pieces);
  const nexts: string[] = [];
  pieces.reduceRight((next: string, piece) => {
    nexts.push(next);
    return typeof piece === 'string' ? (piece.slice(0, LOOKAHEAD) + next).slice(0, LOOKAHEAD) : next;
  }, after);
  let [html, place] = ['', start];
  run.descend(pieces.length * 16);
  for (const piece of pieces) {
    const next = nexts.pop() ?? '';
    let written: WrittenHtml;
    if (typeof piece === 'string') written = writeOwn(place, piece, next);
    else if (staysHtml) written = escapeAt(run, place, { text: piece.html, kind: 'html', next });
    else
      written = printShown(run, place, {
        value: piece.value,
        hint: piece.hint,
        piecesOf: piece.piecesOf,
        next,
      });
    html += written.html;
    place = written.place;
  }
  run.depth--;
  return { html, place };
}

function printMarkup(run: Run, place: Place, html: string, { hint, next, piecesOf }: Shown): WrittenHtml {
  run.spend(html.length);
  if (place.inner && run.isJson(html))
    return escapeAt(run, place, { text: html, kind: 'json', next }, escapeSparingly);
  const isBare = isUnquoted(place) && !(place.mode === 'beforeValue' && /^["']/.test(html));
  if (html === '') return escapeAt(run, place, { text: '', kind: 'authored', next });
  const writeHtml = (at: Place, text: string, isValue: boolean): WrittenHtml => {
    if (isBare) run.reserve(text.length * 5);
    return follow(run, at, isBare ? withoutDelimiters(text) : text, isValue);
  };
  const pieces = piecesOf?.(html);
  // What fills a slot is finished HTML, and so fit to be a frame's document. A comment may stand for streamed content.
  const isFrame = place.mode === 'value' && place.inner !== undefined && isDocument(place.inner);
  if (!pieces && isFrame && hint === 'rendered' && !html.startsWith('<!--'))
    return escapeAt(run, place, { text: html, kind: 'source', next });
  return pieces
    ? replay(run, place, pieces, next, (at, text) => writeHtml(at, text, false))
    : writeHtml(place, html, true);
}

/** What a `set` block would have given if nothing in it had been escaped. */
function plainText(run: Run, piece: OutputPiece): string {
  if (typeof piece === 'string') return piece;
  const text = toText(run, piece.value ?? '');
  const pieces = piece.hint === 'captured' && piece.piecesOf?.(text);
  if (pieces) return pieces.map((each) => plainText(run, each)).join('');
  return isEscapedText(piece.value) && !(piece.value instanceof ConvertedHtml) ? decodeEntities(text) : text;
}

/** A `set` block is text, unless it stands where only code makes sense or starts as code does. */
function printCaptured(run: Run, place: Place, pieces: readonly OutputPiece[], next: string): WrittenHtml {
  const { inner } = place;
  if (isHtmlInString(place, pieces)) {
    const html = pieces.map((piece) => (typeof piece === 'string' ? piece : piece.html)).join('');
    return escapeAt(run, place, { text: html, kind: 'text', next });
  }
  const [first] = pieces;
  const isOperand = inner instanceof Script && inner.point.last !== 'statement';
  const startsAsCode = typeof first === 'string' ? /^\s*["'`([{]/.test(first) : pieces.length === 1;
  if (isInString(place) || (isOperand && !startsAsCode))
    return escapeAt(run, place, {
      text: pieces.map((piece) => plainText(run, piece)).join(''),
      kind: 'text',
      next,
    });
  return printCode(run, place, pieces, next);
}

function printCode(run: Run, place: Place, pieces: readonly OutputPiece[], next: string): WrittenHtml {
  return replay(run, place, pieces, next, (at, text, following) =>
    escapeAt(run, at, { text, kind: 'source', next: following }),
  );
}

function wantsCode(place: Place): boolean {
  const { inner } = place;
  return inner !== undefined && !isDocument(inner) && inner.wantsCode === true;
}

/** Under another name a `set` block is known only by its text, which data may repeat, so it counts in fewer places. */
function takesCapture(place: Place, text: string): boolean {
  if (place.mode === 'value' && isAtStart(place.inner)) return true;
  return wantsCode(place) ? !text.includes('<') : place.inner !== undefined && isInString(place);
}

function printText(run: Run, place: Place, text: string, shown: Shown): WrittenHtml {
  const { value, hint, next } = shown;
  const isCaptured = hint === 'captured' || (run.isCapture(text) && takesCapture(place, text));
  const pieces = (isCaptured || value instanceof EscapedMarkup) && shown.piecesOf?.(text);
  if (pieces) return printCaptured(run, place, pieces, next);
  const joined = wantsCode(place) && text.length <= LONGEST_CODE && run.partsOf(text);
  if (joined) return printCode(run, place, joined, next);
  const kind =
    value instanceof EscapedMarkup && place.inner ? 'authored' : datumKind(run, place, shown, text);
  return escapeAt(run, place, { text, kind, next });
}

/** What `escape` gave. It has done the escaping of one attribute, or of the HTML that a script holds or makes. */
function printEscaped(run: Run, place: Place, html: string, shown: Shown): WrittenHtml {
  const { mode, inner } = place;
  const isConverted = shown.value instanceof ConvertedHtml;
  const isInText =
    inner !== undefined && isDocument(inner) && isPlain(inner) && !(isConverted && inner.quote !== '');
  if (mode === 'raw' && isInText) return printMarkup(run, place, html, { ...shown, piecesOf: undefined });
  if (mode === 'raw' && inner instanceof Script && inner.point.mode !== 'code')
    return escapeAt(run, place, { text: html, kind: 'html', next: shown.next });
  // Decoded, the tags that its author only wrote about would become elements.
  if (isConverted)
    return escapeAt(run, place, { text: html, kind: isInText ? 'source' : 'text', next: shown.next });
  run.afford(html.length, 'Escaping this text');
  const text = decodeEntities(html);
  // Escaped twice, as `srcdoc` needs.
  if (isInText && !/["'<>]/.test(text))
    return escapeAt(run, place, { text, kind: 'authored', next: shown.next });
  return printText(run, place, text, shown);
}

export function printShown(run: Run, place: Place, shown: Shown): WrittenHtml {
  const { value } = shown;
  if (isPlain(place)) return { html: printQuoted(run, value, place.quote), place };
  if (isMarkup(value)) return printMarkup(run, place, value.val, shown);
  return (isEscapedText(value) ? printEscaped : printText)(run, place, toText(run, value ?? ''), shown);
}
