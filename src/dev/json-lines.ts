import { findNodeAtLocation, parseTree, type ParseError, printParseErrorCode } from 'jsonc-parser';
import type { Position } from '../engine/types.js';
import type { ViewNode } from '../vdp/descriptor.js';

export interface JsonMistake extends Position {
  readonly message: string;
}

const MISTAKES: Readonly<Record<string, string>> = {
  InvalidSymbol: 'unexpected text; names and strings need double quotes',
  InvalidCommentToken: 'JSON has no comments',
  UnexpectedEndOfString: 'the string is not closed',
  EndOfFileExpected: 'there is more after the end',
  CloseBraceExpected: 'a } is missing',
  CloseBracketExpected: 'a ] is missing',
  CommaExpected: 'a comma is missing before this',
  ColonExpected: 'a colon is missing before this',
};

/** The first mistake in JSON text. `JSON.parse` often gives no position. */
export function mistakeIn(text: string): JsonMistake | undefined {
  const errors: ParseError[] = [];
  parseTree(text, errors, { disallowComments: true });
  const [first] = errors;
  if (!first) return undefined;
  const before = text.slice(0, first.offset).trimEnd();
  if (before.endsWith(',') && /[}\]]/.test(text.charAt(first.offset))) {
    return { ...positionAt(text, before.length - 1), message: 'Invalid JSON: a comma with nothing after it' };
  }
  const code = printParseErrorCode(first.error);
  const words = MISTAKES[code] ?? code.replace(/\B[A-Z]/g, ' $&').toLowerCase();
  return { ...positionAt(text, first.offset), message: `Invalid JSON: ${words}` };
}

/** Where a member is written, or the nearest one above it that is there. */
export function positionOfKey(text: string, key: ViewNode['at']): Position {
  const root = parseTree(text);
  for (let length = key.length; root && length >= 0; length--) {
    const value = findNodeAtLocation(root, key.slice(0, length));
    if (value) return positionAt(text, (value.parent?.type === 'property' ? value.parent : value).offset);
  }
  return { line: 1, column: 1 };
}

/** The member of an invalid node that its problem is about, if the message names one. */
export function blamedMember(message: string): string | undefined {
  const [, unknown, invalid] =
    /^Invalid descriptor.*?: (?:unknown member "(.*)"|([\w-]+): )/.exec(message) ?? [];
  return unknown ?? invalid;
}

function positionAt(text: string, offset: number): Position {
  const lines = linesOf(text.slice(0, offset));
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

export function linesOf(text: string): string[] {
  return text.split(/\r\n?|\n/);
}
