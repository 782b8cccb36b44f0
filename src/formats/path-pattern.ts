import { decodeLeniently } from './url.js';

export type PathParameters = Readonly<Record<string, string>>;

/** Gives the decoded parameters if the path matches. */
export type PathMatcher = (path: string) => PathParameters | undefined;

/**
 * A matcher for `/orders/:id`, `/orders/{id}` or `/orders/*`. A parameter is one whole segment; `*` is the rest,
 * which may be nothing. A last slash makes no difference.
 */
export function pathMatcher(pattern: string): PathMatcher {
  const parts = segmentsOf(pattern).map((segment) => ({
    literal: decodeLeniently(segment),
    name: /^:(.+)$/.exec(segment)?.[1] ?? /^\{([^{}]+)\}$/.exec(segment)?.[1],
  }));
  const takesRest = parts.at(-1)?.literal === '*';
  if (takesRest) parts.pop();
  return (path) => {
    const segments = segmentsOf(path);
    if (takesRest ? segments.length < parts.length : segments.length !== parts.length) return undefined;
    const parameters: Record<string, string> = Object.create(null);
    for (const [index, { literal, name }] of parts.entries()) {
      const segment = decodeLeniently(segments[index] ?? '');
      if (name === undefined ? segment !== literal : segment === '') return undefined;
      if (name !== undefined) parameters[name] = segment;
    }
    return parameters;
  };
}

/** The parameters of these patterns, with their spellings as values: a pattern matches itself. */
export function parametersOf(...patterns: string[]): PathParameters {
  return Object.fromEntries(
    patterns.flatMap((pattern) => Object.entries(pathMatcher(pattern)(pattern) ?? {})),
  );
}

function segmentsOf(path: string): string[] {
  const segments = path.split('/').slice(1);
  if (segments.at(-1) === '') segments.pop();
  return segments;
}
