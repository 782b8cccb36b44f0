// The outline of a URL is the shortest text that leads to the same part of it, such as `/p/` or `?k=`.

// Longer than any allowed scheme, so a scheme that is cut here is refused.
const LONGEST_SCHEME = 12;
const AUTHORITY = /^(?:(?:https?|wss?|ftp):\/*|(?:[a-z][a-z\d+.-]*:)?\/\/+)([^/]*)(\/)?/i;

/** What a URL parser sees: no leading spaces, no tabs or line breaks, and a backslash as a slash. */
export function asParsed(url: string): string {
  return url.replace(/^[\0- ]+|[\t\n\r]/g, '').replaceAll('\\', '/');
}

/** Whether the URL has not begun, or may yet turn out to have a scheme. */
export function mayGetScheme(outline: string): boolean {
  return !/^[/?#]/.test(outline);
}

function queryOutline(query: string, isValue: boolean): string {
  const parameter = query.slice(query.lastIndexOf('&') + 1);
  if (!parameter.includes('=')) return parameter === '' ? '?' : '?k';
  // `?k=v` is a parameter that the template has finished, and `?k=` one that a value may go on with.
  return !isValue && /\w/.test(parameter.slice(-1)) ? '?k=v' : '?k=';
}

export function outlineOf(parsed: string, isValue: boolean): string {
  if (parsed.includes('#')) return '#';
  const query = parsed.indexOf('?');
  if (query >= 0) return queryOutline(parsed.slice(query + 1), isValue);
  if (/^(?:[a-z][a-z\d+.-]*|\/)?$/i.test(parsed)) return parsed.slice(0, LONGEST_SCHEME).toLowerCase();
  const [, host, pathStart] = AUTHORITY.exec(parsed) ?? [];
  if (host !== undefined && !pathStart) {
    if (!host.includes('.')) return host === '' ? '//' : '//h';
    return /[a-z\d]/i.test(host.slice(-1)) ? '//h.h' : '//h.';
  }
  const segment = parsed.slice(parsed.lastIndexOf('/') + 1);
  return /^(?:\.|%2e){0,2}$/i.test(segment) ? `/p/${segment.replace(/%2e/gi, '.')}` : '/p/p';
}
