import type { RenderHost } from '../types.js';
import { RenderBudget, ITEM_BYTES, OBJECT_BYTES } from './budget.js';
import { Origins, type OutputPiece } from '../print/origins.js';

/** One render: its host, its budget, where its texts came from, and the lists that it made and so may change. */
export class Run extends RenderBudget {
  private lists: WeakSet<object> | undefined = undefined;
  private literals: Set<ReadonlySet<string>> | undefined = undefined;
  /** Above 0 while output may yet end up in a script, a style or a tag. */
  tracing = 0;
  /** The macro that is being called is printed in ordinary HTML, and so adds nothing to `tracing`. */
  callsInText = false;
  origins = new Origins();

  constructor(
    readonly host: RenderHost,
    milliseconds: number,
    bytes: number,
  ) {
    super(milliseconds, bytes);
  }

  /** Leaves its notes with the page, for the render that will put its output in a slot. */
  traceForPage(): void {
    const { page } = this.host;
    if (!page) return;
    this.origins = page.origins ??= this.origins;
    this.tracing++;
  }

  /** What `text` was put together from, in this render or in one that filled a slot. */
  piecesOf(text: string): readonly OutputPiece[] | undefined {
    return this.origins.piecesOf(this, text) ?? this.ofPage()?.piecesOf(this, text);
  }

  /** The same for code that an expression joined. */
  partsOf(text: string): readonly OutputPiece[] | undefined {
    return this.origins.joined?.get(text) ?? this.ofPage()?.joined?.get(text);
  }

  /** Whether a `set` block gave `text`. */
  isCapture(text: string): boolean {
    return this.origins.isCapture(text) || this.ofPage()?.isCapture(text) === true;
  }

  /** Whether `json` or `dump` made `text`. */
  isJson(text: string): boolean {
    return this.origins.isJson(text) || this.ofPage()?.isJson(text) === true;
  }

  /** Takes note of the string literals of a template that takes part. */
  use(literals: ReadonlySet<string>): void {
    if (literals.size > 0) (this.literals ??= new Set()).add(literals);
  }

  isLiteral(text: string): boolean {
    this.tick(this.literals?.size ?? 0);
    return [...(this.literals ?? [])].some((literals) => literals.has(text));
  }

  private ofPage(): Origins | undefined {
    return this.host.page?.origins;
  }

  /** Pays for a new list, and lets the template change it. */
  own<Item>(list: Item[]): Item[] {
    this.reserve(OBJECT_BYTES + list.length * ITEM_BYTES);
    return this.adopt(list);
  }

  /** Lets the template change a new list that is already paid for. */
  adopt<Item>(list: Item[]): Item[] {
    (this.lists ??= new WeakSet()).add(list);
    return list;
  }

  owns(list: readonly unknown[]): boolean {
    return this.lists?.has(list) ?? false;
  }
}

/** A filter, test or operator as generated code calls it. */
export type Callable = (run: Run, ...args: unknown[]) => unknown;
