// The parts of Nunjucks that the engine builds on. They are private, so package.json pins its exact version.
import { createRequire } from 'node:module';
import type { Node, NodeList } from './syntax/tree.js';
import type { WhitespaceOptions } from './types.js';

interface Token {
  type: string;
  value: string;
  lineno: number;
  colno: number;
}

export interface Tokenizer {
  readonly index: number;
  readonly lineno: number;
  readonly colno: number;
  src?: string;
  nextToken(): Token | null;
  _extractRegex(pattern: RegExp): RegExpMatchArray | null;
}

export interface Parser {
  extensions: { tags: string[]; parse(parser: Parser): Node }[];
  peekToken(): Token | null;
  nextToken(): Token;
  skipSymbol(name: string): boolean;
  advanceAfterBlockEnd(name?: string): void;
  parsePrimary(noPostfix?: boolean): Node;
  parseExpression(): Node;
  parseUntilBlocks(...names: string[]): NodeList;
  parseAsRoot(): NodeList;
  fail(message: string, lineno?: number, colno?: number): never;
}

/** Text that is already HTML. */
export interface SafeString {
  readonly val: string;
  readonly length: number;
}

type StockFunction = (...args: unknown[]) => unknown;

const require = createRequire(import.meta.url);

export const { Parser } = require('nunjucks/src/parser.js') as { Parser: new (tokens: Tokenizer) => Parser };
export const { lex } = require('nunjucks/src/lexer.js') as {
  lex: (source: string, options: WhitespaceOptions) => Tokenizer;
};
export const { SafeString } = require('nunjucks/src/runtime.js') as {
  SafeString: new (html: string) => SafeString;
};
// Nunjucks derives SafeString from String.prototype, after which V8 looks up every string method in the
// process the slow way. Listing the members of an heir puts that right.
for (const _ in Object.create(String.prototype));

export const stockTests = require('nunjucks/src/tests.js') as Readonly<Record<string, StockFunction>>;

const stockFilters = require('nunjucks/src/filters.js') as Readonly<Record<string, StockFunction>>;

export function stockFilter(name: string): StockFunction {
  const filter = stockFilters[name];
  if (!filter) throw new Error(`The installed Nunjucks has no filter "${name}"`);
  return filter;
}
