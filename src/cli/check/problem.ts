import { describeProblem, type KeyPath } from '../../config/problems.js';

/** Something that would fail in production. */
export interface SiteProblem {
  readonly file?: string;
  readonly line?: number;
  /** In the configuration. */
  readonly key?: KeyPath;
  readonly message: string;
}

/** By file and line, each once. */
export function inOrder(problems: readonly SiteProblem[]): string[] {
  const sorted = problems.toSorted(
    (a, b) => (a.file ?? '').localeCompare(b.file ?? '') || (a.line ?? 0) - (b.line ?? 0),
  );
  return [...new Set(sorted.map(describeProblem))];
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
