import { Failure } from '../../failure.js';

const MAX_DEPTH = 1000;
// Most frames have a few variables and live for one call or loop, so a Map would cost more to make than it saves.
const MAX_CHAINED = 8;

interface Variable {
  readonly name: string;
  value: unknown;
  readonly next: Variable | undefined;
}

/** Variables at run time, with the scoping rules of Nunjucks: one that is `undefined` counts as not set. */
export class VariableFrame {
  private chain: Variable | undefined = undefined;
  private chained = 0;
  private others: Map<string, Variable> | undefined = undefined;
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
    return this.nearest(name)?.value;
  }

  define(name: string, value: unknown): void {
    const variable = this.own(name);
    if (variable) variable.value = value;
    else if (this.chained++ < MAX_CHAINED) this.chain = { name, value, next: this.chain };
    else (this.others ??= new Map()).set(name, { name, value, next: undefined });
  }

  assign(name: string, value: unknown): void {
    const variable = this.isolated ? undefined : this.nearest(name);
    if (variable) variable.value = value;
    else this.define(name, value);
  }

  private own(name: string): Variable | undefined {
    for (let variable = this.chain; variable; variable = variable.next)
      if (variable.name === name) return variable;
    return this.others?.get(name);
  }

  private nearest(name: string): Variable | undefined {
    const variable = this.own(name);
    return variable?.value !== undefined ? variable : this.parent?.nearest(name);
  }
}
