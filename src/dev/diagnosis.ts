import type { Position } from '../engine/types.js';
import type { Failure } from '../failure.js';
import type { ViewNode } from '../vdp/descriptor.js';
import { blamedMember, linesOf, mistakeIn, positionOfKey } from './json-lines.js';
import type { Redaction } from './redaction.js';
import type { SourceTexts } from './source-texts.js';

const LINES_AROUND = 3;
const LONGEST_LINE = 240;

/** A node, and the descriptor that it is written in. */
export interface WrittenNode {
  readonly node: ViewNode;
  readonly descriptorUrl: string;
}

/** A failure as a developer needs it. */
export interface Diagnosis {
  readonly cause: string;
  readonly message: string;
  /** What could not be had, if that is not the file below. */
  readonly url?: string;
  readonly file?: string;
  readonly line?: number;
  readonly excerpt: readonly { readonly line: number; readonly text: string }[];
}

/** A Failure, or a mistake that fails nothing. */
type Reason = Pick<Failure, 'message' | 'details'> & { readonly kind: string };

interface Place extends Position {
  readonly url: string;
  /** A better one than the failure's. */
  readonly message?: string;
}

/** Finds the line to blame: in the template, else in the descriptor that asked for what failed. */
export function diagnose(
  failure: Reason,
  written: WrittenNode | undefined,
  texts: SourceTexts,
  redaction: Redaction,
): Diagnosis {
  const { kind: cause, message, details } = failure;
  const place = ownPlace(failure, texts) ?? (written && placeOfNode(failure, written, texts));
  const other = details.url === place?.url ? undefined : details.url;
  const lines = place ? linesOf(texts.get(place.url)?.text.trimEnd() ?? '') : [];
  return {
    cause,
    message: redaction.text(place?.message ?? message),
    url: other && redaction.text(texts.nameOf(other)),
    file: place && redaction.text(texts.nameOf(place.url)),
    line: place?.line,
    excerpt: lines
      .map((text, index) => ({ line: index + 1, text }))
      .filter(({ line }) => Math.abs(line - (place?.line ?? 0)) <= LINES_AROUND)
      .map(({ line, text }) => ({ line, text: redaction.text(text).slice(0, LONGEST_LINE) })),
  };
}

function ownPlace({ details: { url, line, column = 1 } }: Reason, texts: SourceTexts): Place | undefined {
  if (url === undefined) return undefined;
  if (line !== undefined) return { url, line, column };
  const read = texts.get(url);
  const mistake = read && read.kind.name !== 'template' ? mistakeIn(read.text) : undefined;
  return mistake && { url, ...mistake };
}

function placeOfNode(
  reason: Reason,
  { node, descriptorUrl }: WrittenNode,
  texts: SourceTexts,
): Place | undefined {
  const text = texts.get(descriptorUrl)?.text;
  if (text === undefined) return undefined;
  return { url: descriptorUrl, ...positionOfKey(text, [...node.at, memberAtFault(reason, node) ?? '']) };
}

function memberAtFault({ kind, message }: Reason, node: ViewNode): string | undefined {
  if (node.problem) return blamedMember(message);
  if (kind === 'transform' || kind === 'integrity') return kind;
  if (node.source && ['source', 'timeout', 'breaker'].includes(kind)) return 'x-source';
  return node.reference === undefined ? 'template' : 'descriptor';
}
