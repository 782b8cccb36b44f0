import { resolve } from 'node:path';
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
  // Some files are named from the working directory, and some from the root.
  const pathOf = ({ file }: SiteProblem): string => (file === undefined ? '' : resolve(file));
  const sorted = problems.toSorted(
    (a, b) => pathOf(a).localeCompare(pathOf(b)) || (a.line ?? 0) - (b.line ?? 0),
  );
  return [...new Set(sorted.map(describeProblem))];
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
