import { SafeString } from '../nunjucks.js';
import { ITEM_BYTES, OBJECT_BYTES } from '../runtime/budget.js';
import { VariableFrame } from '../runtime/frame.js';
import { ABSENT, argumentAt, keywordsOf } from '../runtime/keywords.js';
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
  const [keywords, saved, tracing] = [scope.variable(), scope.variable(), scope.variable()];
  const absent = program.link(ABSENT);
  const given = (index: number, name: string, otherwise: string): string =>
    `${program.link(argumentAt)}(args,${keywords},${index},${JSON.stringify(name)},${otherwise})`;

  // As in Nunjucks, `frame` is one variable for all the macros of a template, which is how a
  // `call` block comes to see the variables of the macro that runs it. Nothing else could tell.
  const [enter, leave] = program.hasCallBlock
    ? [`${saved}=frame;frame=`, `frame=${saved};`]
    : ['let frame=', ''];
  let code =
    `${tracing}=run.callsInText?0:1;run.callsInText=false;` +
    `${enter}new ${program.link(VariableFrame)}(${isCaller ? 'frame' : 'undefined'},${isCaller},false);` +
    `${keywords}=${program.link(keywordsOf)}(args);t=${keywords}?.caller;if(t!==undefined)frame.define("caller",t);`;
  required.forEach((name, index) => {
    const id = scope.declare(name);
    code += `${id}=${given(index, name, 'undefined')};`;
    if (program.needsFrame(node.body)) code += `frame.define(${JSON.stringify(name)},${id});`;
  });
  optional.forEach(({ key, value }, index) => {
    const name = nameOf(key);
    code += `t=${given(required.length + index, name, absent)};`;
    code += `frame.define(${JSON.stringify(name)},t===${absent}?${compile(value, scope)}:t);`;
  });
  code += `run.tracing+=${tracing};${scope.writeBody(node.body, scope)}run.tracing-=${tracing};${leave}`;

  const body = metered(node, scope, code, `new ${program.link(SafeString)}(out)`);
  return `(run.spend(${OBJECT_BYTES + outer.unit.variables.length * ITEM_BYTES}),(...args)=>{${body}})`;
}
