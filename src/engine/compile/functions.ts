import { SafeString } from '../nunjucks.js';
import { ITEM_BYTES, OBJECT_BYTES } from '../runtime/budget.js';
import { VariableFrame } from '../runtime/frame.js';
import { ABSENT, bindArguments, keywordsOf } from '../runtime/keywords.js';
import { locate } from '../runtime/locate.js';
import { nameOf, type Macro, type Node } from '../syntax/tree.js';
import type { Scope, Unit } from './scope.js';
import { traitsOf } from './traits.js';

const LONG_BODY_STEPS = 500;

/** The body of a generated function: it declares the unit's variables, meters it, and locates its errors. */
export function metered(node: Node, { program, unit }: Scope, code: string, result: string): string {
  const { steps } = traitsOf(node);
  // What follows a recursive call runs on the way out, long after it was paid for.
  const leave = steps > LONG_BODY_STEPS ? `run.tick(${steps});` : '';
  return (
    `let ${['t', program.blame(node), ...unit.variables].join(',')};` +
    `try{run.descend(${steps});${code}${leave}run.depth--;return ${result};}` +
    `catch(error){throw ${program.link(locate)}(error,${program.link(program.sites)}[at]);}`
  );
}

/** A macro, or the body of a `call` block, as an expression for a function. */
export function macro(node: Macro, outer: Scope, compile: (node: Node, scope: Scope) => string): string {
  const { program } = outer;
  const isCaller = node.typename === 'Caller';
  const unit: Unit = { ...outer.unit, kind: 'macro', variables: [] };
  const scope = isCaller ? outer.nested(unit) : outer.detached(unit);
  const last = node.args.children.at(-1);
  const optional = last?.typename === 'KeywordArgs' ? last.children : [];
  const required = node.args.children.filter((arg) => arg.typename !== 'KeywordArgs').map(nameOf);
  const names = [...required, ...optional.map(({ key }) => nameOf(key))];
  const [values, saved, result] = [scope.variable(), scope.variable(), scope.variable()];
  const tracing = scope.variable();
  const absent = program.link(ABSENT);

  // As in Nunjucks, `frame` is one variable for all the macros of a template, which is how a
  // `call` block comes to see the variables of the macro that runs it.
  let code =
    `${tracing}=run.callsInText?0:1;run.callsInText=false;` +
    `${saved}=frame;frame=new ${program.link(VariableFrame)}(${isCaller ? 'frame' : 'undefined'},${isCaller},false);` +
    `${values}=${program.link(bindArguments)}(args,${program.link(names)},${absent});` +
    `t=${program.link(keywordsOf)}(args)?.caller;if(t!==undefined)frame.define("caller",t);`;
  required.forEach((name, index) => {
    const id = scope.declare(name);
    code += `${id}=${values}[${index}];if(${id}===${absent})${id}=undefined;`;
    if (traitsOf(node.body).needsFrame) code += `frame.define(${JSON.stringify(name)},${id});`;
  });
  optional.forEach(({ key, value }, index) => {
    const given = `${values}[${required.length + index}]`;
    code += `frame.define(${JSON.stringify(nameOf(key))},${given}===${absent}?${compile(value, scope)}:${given});`;
  });
  code += `${result}=${program.traced(scope.compileBody(node.body, scope), tracing)};frame=${saved};`;

  const body = metered(node, scope, code, `new ${program.link(SafeString)}(${result})`);
  return `(run.spend(${OBJECT_BYTES + outer.unit.variables.length * ITEM_BYTES}),(...args)=>{${body}})`;
}
