// Nunjucks writes operators into JavaScript without parentheses, so its behaviour is JavaScript's
// precedence and not its parser's: `not a == b` is `(not a) == b`, and `a * b % c` is `(a * b) % c`.
import type { Node } from '../syntax/tree.js';

type Operand = { readonly prefixes: string[]; readonly node: Node };
export type Grouped =
  Operand | { readonly operator: string; readonly left: Grouped; readonly right: Grouped };

const LEVELS = ['||', '&&', '== != === !==', '< > <= >=', '+ - ~', '* / %'];
const PRECEDENCE = new Map(
  LEVELS.flatMap((level, index) => level.split(' ').map((sign) => [sign, index] as const)),
);
const INFIX = { Or: '||', And: '&&', Add: '+', Concat: '~', Sub: '-', Mul: '*', Div: '/', Mod: '%' };
const PREFIX = { Not: '!', Neg: '-', Pos: '+' };

/** Operands and the operators between them, in the order written. */
class Row {
  private readonly operands: Operand[] = [];
  private readonly operators: string[] = [];
  private prefixes: string[] = [];
  private next = 0;

  add(node: Node): this {
    switch (node.typename) {
      case 'Not':
      case 'Neg':
      case 'Pos':
        this.prefixes.push(PREFIX[node.typename]);
        return this.add(node.target);
      case 'Compare':
        this.add(node.expr);
        for (const { type, expr } of node.ops) this.join(type, expr);
        return this;
      case 'Or':
      case 'And':
      case 'Add':
      case 'Concat':
      case 'Sub':
      case 'Mul':
      case 'Div':
      case 'Mod':
        return this.add(node.left).join(INFIX[node.typename], node.right);
      default:
        this.operands.push({ prefixes: this.prefixes, node });
        this.prefixes = [];
        return this;
    }
  }

  join(operator: string, node: Node): this {
    this.operators.push(operator);
    return this.add(node);
  }

  group(lowest = 0): Grouped {
    let left: Grouped = this.operands[this.next] as Operand;
    for (;;) {
      const operator = this.operators[this.next] ?? '';
      const level = PRECEDENCE.get(operator) ?? -1;
      if (level < lowest) return left;
      this.next++;
      left = { operator, left, right: this.group(level + 1) };
    }
  }
}

export function regroup(node: Node): Grouped {
  return new Row().add(node).group();
}

/** What `left // right` rounds down. */
export function regroupDivision(left: Node, right: Node): Grouped {
  return new Row().add(left).join('/', right).group();
}
