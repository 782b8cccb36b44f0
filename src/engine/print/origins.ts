// A macro, include or block is rendered as HTML before anyone knows where it will stand. So it leaves a note of
// the values in it, and if it turns up in a script, a style or a tag, they are escaped again for that place.
import { SafeString } from '../nunjucks.js';
import { OBJECT_BYTES, type RenderBudget } from '../runtime/budget.js';
import { isEscapedText } from '../runtime/values.js';

/**
 * What the compiler can tell of a value from its expression: it is the template's own text, may come from a `set`
 * block, is a piece of a query, has `+` for its spaces, may be the template's own punctuation, may be `[]` or `{}` by
 * default, or is an include, block or slot.
 */
export type Hint =
  'authored' | 'captured' | 'encoded' | 'spaced' | 'separator' | 'defaulted' | 'rendered' | undefined;

export const SEPARATOR = /^[\s,;&?|+]*$/;

/** A value in some output, and the HTML that it was given there. */
export interface Mark {
  readonly start: number;
  readonly html: string;
  readonly value: unknown;
  readonly hint: Hint;
}

/** What a text was put together from, if that is known. */
export type PiecesOf = (text: string) => readonly OutputPiece[] | undefined;

/** The template's own text, or a value with the means to take it apart in its turn. */
export type OutputPiece = string | (Omit<Mark, 'start'> & { readonly piecesOf?: PiecesOf });

/** Gives the pieces of what a filter made of `from`, given those of `from`. */
interface Derivation {
  readonly from: string;
  derive(pieces: readonly OutputPiece[]): readonly OutputPiece[];
}

interface Note {
  readonly position: number;
  readonly text: string;
  readonly source: readonly Mark[] | Derivation;
}

const MARK_BYTES = 48;
/** Looking a text up makes it flat, which would be slow for one that grows in a loop. */
export const LONGEST_CODE = 16_384;

export const isMarkup = (value: unknown): value is SafeString =>
  value instanceof SafeString && !isEscapedText(value);

/** Notes are found by their text, since a template gets plain strings from `set` blocks and from filters. */
export class Origins {
  /** Apart from the notes, since it is not HTML even when it is marked safe. */
  joined: Map<string, readonly OutputPiece[]> | undefined = undefined;
  private readonly notes: Note[] = [];
  private sorted = 0;
  // Hashing a text makes it flat, so that waits until one of its length is looked for.
  private byLength: Map<number, Note[]> | undefined = undefined;
  private byText: Map<string, Note[]> | undefined = undefined;
  private json: Set<string> | undefined = undefined;
  private captures: Set<string> | undefined = undefined;

  get isEmpty(): boolean {
    return this.notes.length === 0 && this.json === undefined;
  }

  note(budget: RenderBudget, text: string, source: Note['source']): void {
    const isDerived = 'from' in source;
    const only = !isDerived && source.length === 1 ? source[0] : undefined;
    if (text === '' || (only?.html.length === text.length && isMarkup(only.value))) return;
    budget.spend(OBJECT_BYTES + (isDerived ? 0 : source.length * MARK_BYTES));
    this.notes.push({ position: this.notes.length, text, source });
  }

  noteJson(text: string): void {
    (this.json ??= new Set()).add(text);
  }

  isJson(text: string): boolean {
    return this.json?.has(text) ?? false;
  }

  /** Remembers what a `set` block gave, for the macros and templates that know it by another name. */
  noteCapture(budget: RenderBudget, text: string): void {
    if (text.length > LONGEST_CODE) return;
    budget.reserve(text.length + MARK_BYTES);
    (this.captures ??= new Set()).add(text);
  }

  isCapture(text: string): boolean {
    return this.captures !== undefined && text.length <= LONGEST_CODE && this.captures.has(text);
  }

  knows(budget: RenderBudget, text: string): boolean {
    return this.latest(budget, text, this.notes.length) !== undefined;
  }

  /** Only notes older than `before` count. `within` are the texts that this one is a piece of. */
  piecesOf(
    budget: RenderBudget,
    text: string,
    before = this.notes.length,
    within: readonly string[] = [],
  ): readonly OutputPiece[] | undefined {
    // Output that is passed on unchanged again and again would otherwise lead through every copy of itself.
    const note = within.includes(text) ? this.all(budget, text)[0] : this.latest(budget, text, before);
    if (!note || note.position >= before) return undefined;
    const { position, source } = note;
    const path = [...within, text];
    const piecesOf: PiecesOf = (part) => this.piecesOf(budget, part, position, path);
    budget.read(path.length * 16);
    if (!('from' in source)) return split(budget, text, source, piecesOf);
    const pieces = piecesOf(source.from);
    return pieces && source.derive(pieces);
  }

  private latest(budget: RenderBudget, text: string, before: number): Note | undefined {
    budget.read(text.length);
    // Most output is printed at once.
    const last = this.notes[before - 1];
    if (!last || last.text === text) return last;
    const notes = this.all(budget, text);
    const index = notes.findLastIndex(({ position }) => position < before);
    budget.read(notes.length - index);
    return notes[index];
  }

  private all(budget: RenderBudget, text: string): readonly Note[] {
    const [byLength, byText] = [(this.byLength ??= new Map()), (this.byText ??= new Map())];
    for (; this.sorted < this.notes.length; this.sorted++) {
      const note = this.notes[this.sorted] as Note;
      file(byLength, note.text.length, note);
    }
    for (const note of byLength.get(text.length)?.splice(0) ?? []) {
      budget.read(text.length);
      file(byText, note.text, note);
    }
    return byLength.has(text.length) ? (byText.get(text) ?? []) : [];
  }
}

function file<Key>(index: Map<Key, Note[]>, key: Key, note: Note): void {
  if (!index.get(key)?.push(note)) index.set(key, [note]);
}

function split(
  budget: RenderBudget,
  text: string,
  marks: readonly Mark[],
  piecesOf: PiecesOf,
): OutputPiece[] {
  const pieces: OutputPiece[] = [];
  let copied = 0;
  for (const { start, html, value, hint } of marks) {
    if (start > copied) pieces.push(text.slice(copied, start));
    const inner = (isMarkup(value) && piecesOf(value.val)) || [{ html, value, hint, piecesOf }];
    for (const piece of inner) pieces.push(piece);
    budget.tick(inner.length * 4);
    copied = start + html.length;
  }
  if (copied < text.length) pieces.push(text.slice(copied));
  return pieces;
}
