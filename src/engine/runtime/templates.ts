// What one template asks of other templates and of the host.
import { Failure } from '../../failure.js';
import { Context, type CompiledTemplate } from './context.js';
import { VariableFrame } from './frame.js';
import type { Run } from './run.js';
import { isText, kindOf, toText } from './values.js';

const MAX_NAME_LENGTH = 2048;

function nameFrom(run: Run, value: unknown, what: string): string {
  if (!isText(value)) throw new TypeError(`the name of a ${what} must be text, got ${kindOf(value)}`);
  if (value.length > MAX_NAME_LENGTH) throw new TypeError(`the name of a ${what} is too long`);
  run.tick(50);
  return toText(run, value);
}

export function loadIfPresent(run: Run, name: unknown, from: CompiledTemplate): CompiledTemplate | undefined {
  // The host only hands back what `compile` gave it.
  const template = run.host.load(nameFrom(run, name, 'template'), from) as CompiledTemplate | undefined;
  if (template) run.use(template.literals);
  return template;
}

export function load(run: Run, name: unknown, from: CompiledTemplate): CompiledTemplate {
  const template = loadIfPresent(run, name, from);
  if (!template) throw new Failure('missing', `Template "${toText(run, name)}" was not found`);
  return template;
}

export function include(
  run: Run,
  context: Context,
  frame: VariableFrame,
  template: CompiledTemplate | undefined,
): string {
  return template ? template.root(run, context.copyFor(template), new VariableFrame(frame, true, true)) : '';
}

/** Runs a template for what it exports. `context` and `frame` are given for `with context`. */
export function importFrom(
  run: Run,
  template: CompiledTemplate,
  context?: Context,
  frame?: VariableFrame,
): object {
  if (template.constants && !context) return template.constants(run);
  const own = context?.copyFor(template) ?? new Context(run, template, undefined);
  template.root(run, own, new VariableFrame(frame, false, true));
  return own.exports();
}

export function exportNamed(exports: Record<string, unknown>, name: string): unknown {
  if (!Object.hasOwn(exports, name))
    throw new Error(`cannot import "${name}": the template does not define it`);
  return exports[name];
}

export function slot(run: Run, name: unknown, renderDefault: () => string): string {
  const { depth, tracing } = run;
  const html = run.host.slot(nameFrom(run, name, 'slot'), renderDefault);
  // The host may have caught a failure of the default, which leaves these as they were where it was thrown.
  run.depth = depth;
  run.tracing = tracing;
  run.callsInText = false;
  if (run.overrun) throw run.overrun;
  return html;
}

export function block(run: Run, context: Context, frame: VariableFrame, name: string): string {
  return slot(run, name, () => context.block(name)(run, context, frame));
}
