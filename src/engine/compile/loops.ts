import { VariableFrame } from '../runtime/frame.js';
import { advanceLoop, flattened, loopKeysOf, sequenceOf } from '../runtime/loops.js';
import { ownMember } from '../runtime/members.js';
import { nameOf, type Loop, type Node } from '../syntax/tree.js';
import { expression } from './expressions.js';
import type { Scope } from './scope.js';
import { traitsOf } from './traits.js';

// Output is a tree of small pieces until it is read. In a long loop the collector would have to move them all, so it
// is made flat whenever there is this much.
const PACK_LENGTH = 16_384;

/** A `for` loop. Its variables are JavaScript's, and it makes a frame only if its body could tell. */
export function loop(node: Loop, outer: Scope, statement: (node: Node, scope: Scope) => string): string {
  const { program } = outer;
  const scope = outer.nested();
  const needsFrame = program.needsFrame(node);
  const { setsLoop } = traitsOf(node.body);
  const steps = traitsOf(node.name).steps + traitsOf(node.body).steps;
  const [items, index, length] = [scope.variable(), scope.variable(), scope.variable()];
  const source = expression(node.arr, scope);
  const names = (node.name.typename === 'Array' ? node.name.children : [node.name]).map(nameOf);
  const ids = names.map((name) => scope.declare(name));
  const define = (position: number): string =>
    needsFrame ? `frame.define(${JSON.stringify(names[position])},${ids[position]});` : '';

  let start = `${items}=${program.invoke(sequenceOf, source)};`;
  let turn = `${ids[0]}=${items}[${index}];${define(0)}`;
  if (names.length > 1) {
    const [object, keys] = [scope.variable(), scope.variable()];
    const unpack = ids.map(
      (id, position) => `${id}=${program.invoke(ownMember, `${items}[${index}]`, `${position}`)};`,
    );
    start =
      `${object}=${source};${keys}=${program.invoke(loopKeysOf, object)};` +
      `${items}=${keys}??${program.invoke(sequenceOf, object)};`;
    // Nunjucks shows an object's key and value to includes, but not the parts of an unpacked list.
    turn = `if(${keys}){${turn}${ids[1]}=${object}[${ids[0]}];${define(1)}}else{${unpack.join('')}}`;
  }
  if (needsFrame) {
    const state = scope.variable();
    start = `frame=new ${program.link(VariableFrame)}(frame,false,false);${start}${state}={};`;
    turn += `frame.define("loop",${program.link(advanceLoop)}(${state},${index},${length}));`;
  }

  scope.loop = setsLoop ? undefined : { index, length };
  const body = statement(node.body, scope);
  scope.loop = outer.loop;
  const pack = `if(out.length>${PACK_LENGTH}){packed+=${program.link(flattened)}(out);out="";}`;
  const blame = program.blame(node);
  return (
    `${blame};${start}${length}=${items}.length;` +
    `for(${index}=0;${index}<${items}.length;${index}++){${blame};run.tick(${steps});${turn}${body}${pack}}` +
    (node.else_ ? `if(${length}===0){${statement(node.else_, scope)}}` : '') +
    (needsFrame ? 'frame=frame.parent;' : '')
  );
}
