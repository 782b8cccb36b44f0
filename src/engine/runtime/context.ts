import { isObject } from '../../formats/json.js';
import type { Template } from '../types.js';
import { ITEM_BYTES } from './budget.js';
import type { VariableFrame } from './frame.js';
import { globalNamed } from './globals.js';
import type { Run } from './run.js';

// Looking for a name through this many frames is within what its node has paid.
const FRAMES_IN_A_STEP = 16;

/** The generated function for a template's top level, or for one of its blocks. */
export type CompiledBody = (run: Run, context: Context, frame: VariableFrame) => string;

export interface CompiledTemplate extends Template {
  readonly root: CompiledBody;
  readonly blocks: ReadonlyMap<string, CompiledBody>;
  /** What importing it gives, if it does nothing but set names to values that are written out. */
  readonly constants: ((run: Run) => object) | undefined;
  /** The strings that are written out in its expressions. */
  readonly literals: ReadonlySet<string>;
  /** If not, it may be meant for a slot in a script, a style or a tag. */
  readonly startsWithTag: boolean;
}

/** What a template shares with those it extends: its top-level variables over the model, and its blocks. */
export class Context {
  private variables: Map<string, unknown> | undefined = undefined;
  private exported: Set<string> | undefined = undefined;
  /** The template, then those it extends. */
  private readonly lineage: CompiledTemplate[];

  constructor(
    private readonly run: Run,
    template: CompiledTemplate,
    private readonly model: unknown,
  ) {
    this.lineage = [template];
  }

  /** The context of a template that is included, or imported with context. */
  copyFor(template: CompiledTemplate): Context {
    const copy = new Context(this.run, template, this.model);
    if (this.variables) {
      this.run.tick(this.variables.size);
      copy.variables = new Map(this.variables);
    }
    return copy;
  }

  lookup(frame: VariableFrame, name: string): unknown {
    this.payForWalk(frame);
    const local = frame.lookup(name);
    if (local !== undefined) return local;
    if (this.variables?.has(name)) return this.variables.get(name);
    // Before the model, so that data cannot pose as these.
    if (name === '$model') return this.run.host.model;
    if (name === '$request') return this.run.host.request;
    if (name === '$context' && this.run.host.context) return this.run.host.context;
    if (name === '$user' && this.run.host.hasSessions) return this.run.host.user;
    const { model } = this;
    return isObject(model) && Object.hasOwn(model, name) ? model[name] : globalNamed(this.run, name);
  }

  /** `{% set %}`. */
  assign(frame: VariableFrame, name: string, value: unknown): void {
    this.payForWalk(frame);
    frame.assign(name, value);
    if (frame.topLevel) this.publish(name, value);
  }

  define(name: string, value: unknown): void {
    (this.variables ??= new Map()).set(name, value);
  }

  publish(name: string, value: unknown): void {
    this.define(name, value);
    if (!name.startsWith('_')) (this.exported ??= new Set()).add(name);
  }

  exports(): Record<string, unknown> {
    const exports: Record<string, unknown> = {};
    this.run.reserve((this.exported?.size ?? 0) * ITEM_BYTES);
    // `__proto__` is never among them: a name that starts with an underscore is not exported.
    for (const name of this.exported ?? []) exports[name] = this.variables?.get(name);
    return exports;
  }

  extend(parent: CompiledTemplate): CompiledTemplate {
    this.run.spend(ITEM_BYTES);
    this.lineage.push(parent);
    return parent;
  }

  /** The most derived body of a block, or the one that `overridden` overrides. */
  block(name: string, overridden?: CompiledBody): CompiledBody {
    this.run.tick(this.lineage.length);
    const bodies = this.lineage.flatMap((template) => template.blocks.get(name) ?? []);
    const body = bodies[overridden ? bodies.indexOf(overridden) + 1 : 0];
    if (!body) throw new Error(`super() found no block "${name}" in a template that this one extends`);
    return body;
  }

  private payForWalk({ depth }: VariableFrame): void {
    if (depth > FRAMES_IN_A_STEP) this.run.tick(depth >> 1);
  }
}
