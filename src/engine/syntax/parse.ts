import { lex, Parser, type Tokenizer } from '../nunjucks.js';
import type { WhitespaceOptions } from '../types.js';
import type { Node, NodeList, Slot } from './tree.js';

// Compiling cannot be interrupted, and its time and memory go with tokens, not with bytes.
const MAX_TOKENS = 100_000;
// Beyond this a double is infinite too.
const MAX_DIGITS = 309;

class TemplateParser extends Parser {
  override extensions = [{ tags: ['slot'], parse: parseSlot }];

  /** Keeps the digits of a big integer, so that it can be compared with one from the model. */
  override parsePrimary(noPostfix?: boolean): Node {
    const token = this.peekToken();
    const node = super.parsePrimary(noPostfix);
    for (let part = node; part.typename === 'LookupVal' || part.typename === 'FunCall';) {
      // The parser lets `list[]` and `.name` through, with a part missing.
      const next: Node | null = part.typename === 'FunCall' ? part.name : part.val && part.target;
      part = next ?? this.fail('expected an expression', part.lineno, part.colno);
    }
    const isRounded =
      token?.type === 'int' &&
      token.value.length <= MAX_DIGITS &&
      node.typename === 'Literal' &&
      !Number.isSafeInteger(node.value);
    return isRounded ? Object.assign(node, { value: BigInt(token.value) }) : node;
  }
}

function parseSlot(parser: Parser): Slot {
  const { lineno, colno } = parser.nextToken();
  const name = parser.parseExpression();
  parser.advanceAfterBlockEnd('slot');
  const body = parser.parseUntilBlocks('endslot');
  if (!parser.skipSymbol('endslot')) parser.fail('expected endslot, got end of file', lineno, colno);
  parser.advanceAfterBlockEnd('endslot');
  return { typename: 'Slot', lineno, colno, name, body };
}

/** Nunjucks' tokenizer, with the two places where parsing takes quadratic time made linear. */
function tokenize(source: string, whitespace: WhitespaceOptions): Tokenizer {
  const tokens = lex(source, whitespace);
  const nextToken = tokens.nextToken.bind(tokens);
  const extractRegex = tokens._extractRegex.bind(tokens);
  let trimmed = false;
  let count = 0;

  // The parser trims before `{%-` with /\s*$/. Trim here, and hide the dash from it.
  tokens.nextToken = () => {
    const token = nextToken();
    if (token?.type !== 'whitespace' && ++count > MAX_TOKENS)
      throw new Error(`a template may have at most ${MAX_TOKENS} tokens; split it with include`);
    if (token && trimmed)
      token.value = token.value.slice(0, 2) + (token.type === 'comment' ? token.value.slice(1) : '');
    trimmed = token?.type === 'data' && /^\{[%{#]-/.test(source.slice(tokens.index, tokens.index + 3));
    if (token && trimmed) token.value = token.value.trimEnd();
    return token;
  };
  // The search for `endraw` starts again at every character when there is none.
  tokens._extractRegex = (pattern) => extractRegex(new RegExp(pattern, 'y'));
  // Stepping back over a line break reads this member, which Nunjucks never sets.
  tokens.src = source;
  return tokens;
}

/** Throws an error with 1-based `lineno` and `colno`. */
export function parse(source: string, whitespace: WhitespaceOptions): NodeList {
  const tokens = tokenize(source, whitespace);
  try {
    return new TemplateParser(tokens).parseAsRoot();
  } catch (error) {
    const { message, lineno, colno } = error as Error & { lineno?: number; colno?: number };
    // The parser reads a token that is not there when a tag is cut short.
    const reason = error instanceof TypeError ? 'unexpected end of a tag or of the file' : message;
    throw Object.assign(error instanceof RangeError ? error : new Error(reason.replace(/^parse\w+: /, '')), {
      lineno: lineno ?? tokens.lineno + 1,
      colno: colno ?? tokens.colno + 1,
    });
  }
}
