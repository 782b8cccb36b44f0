import type { FilterEntry } from '../filters/catalogue.js';
import type { Place } from '../html/place.js';
import type { CodeSite } from '../runtime/locate.js';
import type { Block, Node } from '../syntax/tree.js';
import type { Dependency, Position, Template } from '../types.js';
import { HtmlFlow } from './html-flow.js';
import { Lookahead } from './lookahead.js';
import { traitsOf } from './traits.js';

export function positionOf(node: Node): Position {
  return { line: node.lineno + 1, column: node.colno + 1 };
}

/**
 * Everything gathered while one template is compiled.
 *
 * Text from a template enters generated code only through `JSON.stringify`. Every identifier there is
 * made here or is one of these: `run`, `context`, `frame`, `self` (the template), `parent` (the one it
 * extends), `args`, `out` (after `packed`), `place` (in the HTML), `marks` (the values in `out`), `at` (the site to blame), and the
 * temporaries `t` and `shown`.
 */
export class Program {
  readonly slots = new Set<string>();
  readonly dependencies: Dependency[] = [];
  readonly unknownNames: Template['unknownNames'][number][] = [];
  readonly blocks = new Map<string, Block>();
  readonly sites: CodeSite[] = [];
  readonly constants = new Map<unknown, string>();
  readonly html = new HtmlFlow();
  readonly lookahead = new Lookahead();
  readonly places = new Map<string, Place>();
  /** The names that are given to `set` blocks. */
  readonly captures = new Set<string>();
  /** The names that are given to joiners and to punctuation. */
  readonly separators = new Set<string>();
  readonly literals = new Set<string>();
  dynamic = false;
  volatile = false;
  patternSize = 0;
  private lastId = 0;

  constructor(
    private readonly name: string,
    readonly filters: ReadonlyMap<string, FilterEntry>,
    readonly hasCallBlock: boolean,
  ) {}

  /** Whether the variables around `node` must be in a frame. A `call` block sees that of whatever calls it. */
  needsFrame(node: Node): boolean {
    const { usesFrame, calls } = traitsOf(node);
    return usesFrame || (calls && this.hasCallBlock);
  }

  newId(): string {
    return `v${++this.lastId}`;
  }

  /** The identifier under which generated code finds `value`. */
  link(value: unknown): string {
    let id = this.constants.get(value);
    if (!id) this.constants.set(value, (id = `k${this.constants.size}`));
    return id;
  }

  /** A call of a runtime function that takes the run first. */
  invoke(operation: (...args: never[]) => unknown, ...args: string[]): string {
    return `${this.link(operation)}(${['run', ...args].join(',')})`;
  }

  /** Code that makes `node` the place to blame for what fails next. */
  blame(node: Node, action?: string): string {
    return `at=${this.sites.push({ url: this.name, ...positionOf(node), action }) - 1}`;
  }

  /** `code`, during which all output leaves a note of the values in it. */
  traced(code: string): string {
    return `(run.tracing++,t=${code},run.tracing--,t)`;
  }

  /** `code`, after which `node` is to blame again. */
  thenBlame(code: string, node: Node, action?: string): string {
    return `(t=${code},${this.blame(node, action)},t)`;
  }
}
