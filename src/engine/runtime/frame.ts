import { Failure } from '../../failure.js';

const MAX_DEPTH = 1000;

/** Variables at run time, with the scoping rules of Nunjucks: one that is `undefined` counts as not set. */
export class VariableFrame {
  private variables: Map<string, unknown> | undefined = undefined;
  readonly depth: number;

  constructor(
    readonly parent: VariableFrame | undefined,
    /** `set` in this very frame never changes a variable further out. */
    private readonly isolated: boolean,
    /** `set` in this frame also sets and exports a variable of the template. */
    readonly topLevel: boolean,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    if (this.depth > MAX_DEPTH)
      throw new Failure('budget', `Loops and includes are nested more than ${MAX_DEPTH} deep`);
  }

  lookup(name: string): unknown {
    const value = this.variables?.get(name);
    return value !== undefined ? value : this.parent?.lookup(name);
  }

  define(name: string, value: unknown): void {
    (this.variables ??= new Map()).set(name, value);
  }

  assign(name: string, value: unknown): void {
    ((this.isolated ? undefined : this.holderOf(name)) ?? this).define(name, value);
  }

  private holderOf(name: string): VariableFrame | undefined {
    return this.variables?.get(name) !== undefined ? this : this.parent?.holderOf(name);
  }
}
