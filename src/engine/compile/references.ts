// The tags that reach beyond a template: extends, include, import, from, block and slot.
import * as runtime from '../runtime/templates.js';
import { mistake, nameOf } from '../syntax/tree.js';
import type { Block, Extends, FromImport, Import, Include, Node, Slot } from '../syntax/tree.js';
import { expression } from './expressions.js';
import { html } from './output.js';
import { positionOf } from './program.js';
import type { Scope } from './scope.js';

/** The text of a name that is written out. Any other name makes the template dynamic. */
function writtenName(node: Node, { program }: Scope): string | undefined {
  if (node.typename === 'Literal' && typeof node.value === 'string') return node.value;
  program.dynamic = true;
  return undefined;
}

function load(node: Extends | Include | Import | FromImport, scope: Scope): string {
  const { program } = scope;
  const optional = node.typename === 'Include' && node.ignoreMissing === true;
  const name = writtenName(node.template, scope);
  if (name !== undefined) program.dependencies.push({ name, optional, ...positionOf(node) });
  const code = program.thenBlame(expression(node.template, scope), node);
  return program.invoke(optional ? runtime.loadIfPresent : runtime.load, code, 'self');
}

export function extendsTag(node: Extends, scope: Scope): string {
  if (!scope.unit.seesParent) throw mistake(node, 'extends cannot be inside a block');
  return `parent=context.extend(${load(node, scope)});`;
}

export function includeTag(node: Include, scope: Scope): string {
  return html(node, scope.program.invoke(runtime.include, 'context', 'frame', load(node, scope)), scope);
}

/** Gives `name` the value of `code`, in the frame inside a loop or `call` block and else in the context. */
export function bind(name: string, code: string, scope: Scope, method: 'define' | 'publish'): string {
  const id = scope.declare(name);
  return `${id}=${code};${scope.parent ? 'frame.define' : `context.${method}`}(${JSON.stringify(name)},${id});`;
}

export function importNames(node: Import | FromImport, scope: Scope): string {
  const { program } = scope;
  const exports = program.invoke(
    runtime.importFrom,
    load(node, scope),
    ...(node.withContext ? ['context', 'frame'] : []),
  );
  if (node.typename === 'Import') return bind(nameOf(node.target), exports, scope, 'define');
  const id = scope.variable();
  const bindings = node.names.children.map((entry) => {
    const [name, alias] = entry.typename === 'Pair' ? [entry.key, entry.value] : [entry, entry];
    const code = `${program.link(runtime.exportNamed)}(${id},${JSON.stringify(nameOf(name))})`;
    return `${program.blame(name)};${bind(nameOf(alias), code, scope, 'define')}`;
  });
  return `${id}=${exports};${bindings.join('')}`;
}

export function blockTag(node: Block, scope: Scope): string {
  const { program } = scope;
  const name = node.name.value;
  if (program.blocks.has(name)) throw mistake(node, `the block "${name}" is defined more than once`);
  program.blocks.set(name, node);
  program.slots.add(name);
  const content = program.invoke(runtime.block, 'context', 'frame', JSON.stringify(name));
  const code = `${program.blame(node)};${html(node, content, scope)}`;
  // In a template that extends another, the other decides where the block goes.
  return scope.unit.seesParent ? `if(!parent){${code}}` : code;
}

const nothing = (): string => '';

export function slotTag(node: Slot, scope: Scope): string {
  const { program } = scope;
  const name = writtenName(node.name, scope);
  if (name !== undefined) program.slots.add(name);
  const saved = scope.variable();
  const nameCode = program.thenBlame(expression(node.name, scope), node);
  const renderDefault =
    node.body.children.length === 0 ? program.link(nothing) : `()=>${scope.capture(node.body)}`;
  const code = `${saved}=frame;${html(node, program.invoke(runtime.slot, nameCode, renderDefault), scope)}frame=${saved};`;
  return scope.unit.kind === 'root' ? `if(!parent){${code}}` : code;
}
