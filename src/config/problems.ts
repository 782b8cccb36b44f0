import { closest, distance } from 'fastest-levenshtein';

export type KeyPath = readonly PropertyKey[];

export interface ConfigProblem {
  /** Empty when it is about the file as a whole. */
  readonly key: KeyPath;
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
}

/** Everything that is wrong with a configuration. Its message is meant for people, as it is. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';

  readonly problems: readonly ConfigProblem[];

  constructor(problems: readonly ConfigProblem[]) {
    // A mistake in a group is found in each of its routes.
    const distinct = new Map(problems.map((problem) => [describeProblem(problem), problem]));
    super([...distinct.keys()].join('\n'));
    this.problems = [...distinct.values()];
  }
}

/** `file:line: key: message`, which editors and terminals make a link of. */
export function describeProblem({
  key = [],
  message,
  file,
  line,
}: Omit<ConfigProblem, 'key'> & { key?: KeyPath }): string {
  const place = file === undefined ? '' : `${file}${line === undefined ? '' : `:${line}`}: `;
  return `${place}${key.length > 0 ? `${key.join('.')}: ` : ''}${message}`;
}

/** ` Did you mean "x"?` if one of `known` is near enough to `written`, else nothing. */
export function suggestion(written: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const lower = written.toLowerCase();
  const best = known.find((each) => each.toLowerCase().startsWith(lower)) ?? closest(written, [...known]);
  const isNear =
    best.toLowerCase().startsWith(lower) || distance(written, best) <= Math.max(2, best.length / 2);
  return isNear ? ` Did you mean "${best}"?` : '';
}
