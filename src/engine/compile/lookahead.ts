import { LOOKAHEAD } from '../print/shown.js';
import type { Node } from '../syntax/tree.js';
import { literalChoices } from './hints.js';

export interface Ahead {
  /** The start of the next text that the template writes. Of several branches, it is the first one's. */
  readonly text: string;
  /** Nothing else can come before that text. */
  readonly isCertain: boolean;
}

const NOTHING: Ahead = { text: '', isCertain: false };

/** Works out what follows each value: `/notes/{{ id }}/star` leaves a value less room than `/{{ path }}` does. */
export class Lookahead {
  private readonly following = new Map<Node, Ahead>();

  trace(body: Node): void {
    this.walk(body, NOTHING);
  }

  after(node: Node): Ahead {
    return this.following.get(node) ?? NOTHING;
  }

  /** Goes backwards, and gives what is ahead of whatever comes before `node`. */
  private walk(node: Node | null, ahead: Ahead): Ahead {
    if (!node) return ahead;
    const unsure = { text: ahead.text, isCertain: false };
    const firstOf = (...branches: (Node | null)[]): Ahead => {
      const texts = branches.map((branch) => this.walk(branch, unsure).text);
      return { text: texts.find((text) => text !== ahead.text) ?? ahead.text, isCertain: false };
    };
    switch (node.typename) {
      case 'Root':
      case 'NodeList':
      case 'Output':
        return node.children.reduceRight((next, child) => this.walk(child, next), ahead);
      case 'TemplateData':
        return node.value === '' ? ahead : { text: node.value.slice(0, LOOKAHEAD), isCertain: true };
      case 'If':
      case 'IfAsync':
      case 'For':
      case 'AsyncEach':
      case 'AsyncAll':
        return firstOf(node.body, node.else_);
      case 'Switch':
        return firstOf(...node.cases.map(({ body }) => body), node.default);
      default:
        this.following.set(node, ahead);
        return {
          text: literalChoices(node)?.find(Boolean)?.slice(0, LOOKAHEAD) ?? ahead.text,
          isCertain: false,
        };
    }
  }
}
