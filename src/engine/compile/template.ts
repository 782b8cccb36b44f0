import { Failure, messageOf } from '../../failure.js';
import type { FilterEntry } from '../filters/catalogue.js';
import type { CompiledBody, CompiledTemplate } from '../runtime/context.js';
import { VariableFrame } from '../runtime/frame.js';
import { contextNamesIn } from '../syntax/context-names.js';
import { parse } from '../syntax/parse.js';
import type { Block, NodeList } from '../syntax/tree.js';
import type { WhitespaceOptions } from '../types.js';
import { constantsFunction } from './constants.js';
import { metered } from './functions.js';
import { Program } from './program.js';
import { Scope } from './scope.js';
import { writeBody } from './statements.js';
import { traitsOf } from './traits.js';

const HEAP_PER_CODE_CHARACTER = 4;
const HEAP_PER_CONSTANT = 256;
const HEAP_PER_INSTRUCTION = 64;

function rootScope(program: Program): Scope {
  return new Scope(program, { kind: 'root', variables: ['parent'], seesParent: true }, writeBody);
}

function rootFunction(root: NodeList, program: Program): string {
  const scope = rootScope(program);
  const code = `${writeBody(root, scope)}if(parent)out=parent.root(run,context,frame);`;
  // V8 compiles a function in parentheses at once, and not on the first render's clock.
  return `(function(run,context,frame){${metered(root, scope, code, 'out')}})`;
}

function blockFunction(node: Block, program: Program): string {
  const inherited: { id?: string } = {};
  const scope = new Scope(program, { kind: 'block', variables: [], inherited, seesParent: false }, writeBody);
  const body = writeBody(node.body, scope);
  const id = program.newId();
  // Nunjucks renders `super()` once, before the block.
  const prologue = inherited.id
    ? `const ${inherited.id}=${program.traced(`context.block(${JSON.stringify(node.name.value)},${id})(run,context,frame)`)};`
    : '';
  const code = `frame=new ${program.link(VariableFrame)}(frame,true,false);${prologue}${body}`;
  return `(function ${id}(run,context,frame){${metered(node, scope, code, 'out')}})`;
}

function generate(source: string, name: string, tree: NodeList, program: Program): CompiledTemplate {
  const root = rootFunction(tree, program);
  const exported = constantsFunction(tree, rootScope(program));
  const blocks: string[] = [];
  // Compiling a block adds those nested in it, which this loop then comes to.
  for (const [blockName, node] of program.blocks) {
    blocks.push(`[${JSON.stringify(blockName)},${blockFunction(node, program)}]`);
  }
  const constants = Array.from(program.constants.values(), (id, index) => `const ${id}=constants[${index}];`);
  const code = `"use strict";${constants.join('')}const self=assemble(${root},${exported},[${blocks.join(',')}]);return self;`;

  const { slots, dependencies, dynamic, volatile, unknownNames, literals } = program;
  const heapBytes =
    2 * source.length +
    HEAP_PER_CONSTANT * constants.length +
    HEAP_PER_CODE_CHARACTER * code.length +
    HEAP_PER_INSTRUCTION * program.patternSize;
  const startsWithTag = program.html.opening === '<';
  const facts = {
    name,
    source,
    heapBytes,
    slots,
    dependencies,
    dynamic,
    contextNames: source.includes('$context') ? contextNamesIn(tree) : [],
    volatile,
    unknownNames,
    literals,
    startsWithTag,
  };
  // oxlint-disable-next-line typescript/no-implied-eval -- compiling to JavaScript is this module's job
  const link = new Function('constants', 'assemble', code) as (...args: unknown[]) => CompiledTemplate;
  return link([...program.constants.keys()], assembler(facts));
}

// Apart from `generate`, so that a template does not keep its syntax tree alive.
function assembler(facts: Omit<CompiledTemplate, 'root' | 'constants' | 'blocks'>) {
  return (
    root: CompiledBody,
    constants: CompiledTemplate['constants'],
    blocks: [string, CompiledBody][],
  ): CompiledTemplate => ({
    ...facts,
    root,
    constants,
    blocks: new Map(blocks),
  });
}

/** `prepare` may change the tree, or refuse it. */
export function compileTemplate(
  source: string,
  name: string,
  filters: ReadonlyMap<string, FilterEntry>,
  whitespace: WhitespaceOptions,
  prepare?: (tree: NodeList) => void,
): CompiledTemplate {
  try {
    // A template gives the same page whichever editor saved it.
    const tree = parse(source.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n'), whitespace);
    prepare?.(tree);
    return generate(source, name, tree, new Program(name, filters, traitsOf(tree).hasCallBlock));
  } catch (error) {
    const { lineno, colno } = error as { lineno?: number; colno?: number };
    const message = error instanceof RangeError ? 'the template is nested too deeply' : messageOf(error);
    throw new Failure('syntax', message, { url: name, line: lineno || 1, column: colno || 1 });
  }
}
