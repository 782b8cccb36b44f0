import type { Node } from '../syntax/tree.js';
import type { Program } from './program.js';

/** One generated function: a template's top level, a block or a macro. */
export interface Unit {
  readonly kind: 'root' | 'block' | 'macro';
  readonly variables: string[];
  /** In a block, the variable that holds `super()`, once the block has asked for it. */
  readonly inherited?: { id?: string };
  /** It is not part of a block, so it can tell whether the template extends another. */
  readonly seesParent: boolean;
}

/**
 * The names that are plain JavaScript variables at some point of a template. They are those that
 * Nunjucks resolves when compiling: loop variables, positional arguments, macros and imports.
 */
export class Scope {
  private readonly names = new Map<string, string>();
  /** The variables behind `loop`, where it can be read without making the object. */
  loop: { readonly index: string; readonly length: string } | undefined;

  constructor(
    readonly program: Program,
    readonly unit: Unit,
    /** Compiles a body to statements that leave its output in `out`. Expressions can hold bodies, and bodies expressions. */
    readonly writeBody: (body: Node, scope: Scope) => string,
    readonly parent?: Scope,
  ) {
    this.loop = parent?.unit === unit ? parent.loop : undefined;
  }

  nested(unit = this.unit): Scope {
    return new Scope(this.program, unit, this.writeBody, this);
  }

  /** The scope of a macro, which sees none of these names. */
  detached(unit: Unit): Scope {
    return new Scope(this.program, unit, this.writeBody);
  }

  /** An expression for the output of `body`. */
  capture(body: Node): string {
    return `(()=>{${this.writeBody(body, this)}return out;})()`;
  }

  variable(): string {
    const id = this.program.newId();
    this.unit.variables.push(id);
    return id;
  }

  declare(name: string, id = this.variable()): string {
    this.names.set(name, id);
    return id;
  }

  resolve(name: string): string | undefined {
    return this.names.get(name) ?? this.parent?.resolve(name);
  }
}
