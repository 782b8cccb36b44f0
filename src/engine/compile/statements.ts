import { IN_TEXT } from '../html/place.js';
import { compared } from '../runtime/operators.js';
import { mistake, nameOf, type Assignment, type Node, type Switch } from '../syntax/tree.js';
import { expression } from './expressions.js';
import { isSeparator } from './hints.js';
import { macro } from './functions.js';
import { loop } from './loops.js';
import { fixedBytes, linkPlace, value, writtenText } from './output.js';
import { bind, blockTag, extendsTag, importNames, includeTag, slotTag } from './references.js';
import type { Scope } from './scope.js';

/** Statements that leave the output of `body` in `out`. It is written for HTML text, wherever it may end up. */
export function writeBody(body: Node, scope: Scope): string {
  const { program } = scope;
  program.html.trace(body);
  program.lookahead.trace(body);
  return (
    `let out="",packed="",place=${linkPlace(program, IN_TEXT)},shown,marks=run.tracing?[]:undefined;` +
    `${statement(body, scope)}out=packed+out;if(marks)run.origins.note(run,out,marks);`
  );
}

function statement(node: Node, scope: Scope): string {
  switch (node.typename) {
    case 'Root':
    case 'NodeList': {
      const bytes = node.children.reduce((sum, child) => sum + fixedBytes(child), 0);
      return (
        (bytes ? `run.spend(${bytes});` : '') + node.children.map((child) => statement(child, scope)).join('')
      );
    }
    case 'Output':
      return node.children
        .map((child) => (child.typename === 'TemplateData' ? writtenText(child, scope) : value(child, scope)))
        .join('');
    case 'If':
    case 'IfAsync': {
      const then = `${scope.program.blame(node)};if(${expression(node.cond, scope)}){${statement(node.body, scope)}}`;
      return node.else_ ? `${then}else{${statement(node.else_, scope)}}` : then;
    }
    case 'Switch':
      return switchOn(node, scope);
    case 'For':
    case 'AsyncEach':
    case 'AsyncAll':
      return loop(node, scope, statement);
    case 'Set':
      return assignment(node, scope);
    case 'Macro':
      return bind(nameOf(node.name), macro(node, scope, expression), scope, 'publish');
    case 'Extends':
      return extendsTag(node, scope);
    case 'Include':
      return includeTag(node, scope);
    case 'Import':
    case 'FromImport':
      return importNames(node, scope);
    case 'Block':
      return blockTag(node, scope);
    case 'Slot':
      return slotTag(node, scope);
    default:
      throw mistake(node, 'expected a tag');
  }
}

function switchOn(node: Switch, scope: Scope): string {
  const operand = (child: Node): string => scope.program.invoke(compared, expression(child, scope));
  const subject = operand(node.expr);
  // An empty case falls through to the next.
  const cases = node.cases.map(
    ({ cond, body }) =>
      `case ${operand(cond)}:${statement(body, scope)}${body.children.length ? 'break;' : ''}`,
  );
  const otherwise = node.default ? `default:${statement(node.default, scope)}` : '';
  return `${scope.program.blame(node)};switch(${subject}){${cases.join('')}${otherwise}}`;
}

function assignment(node: Assignment, scope: Scope): string {
  const source = node.value ?? node.body;
  if (!source) throw mistake(node, 'expected a value');
  const stores = node.targets.map((target) => {
    if (target.typename !== 'Symbol')
      throw mistake(target, 'set takes a plain name; it cannot change a member');
    if (!node.value) scope.program.captures.add(target.value);
    else if (isSeparator(node.value)) scope.program.separators.add(target.value);
    const id = scope.resolve(target.value);
    return `${id ? `${id}=t;` : ''}context.assign(frame,${JSON.stringify(target.value)},t);`;
  });
  const note = node.value ? '' : 'run.origins.noteCapture(run,t);';
  return `${scope.program.blame(node)};t=${expression(source, scope)};${note}${stores.join('')}`;
}
