// `..` between anything that some server takes for a separator, or before a path parameter.
const PARENT_SEGMENT = /(?:\/|\\|%2f|%5c)(?:\.|%2e){2}(?:$|[/\\;#]|%2f|%5c|%3b|%00|%09|%20)/i;

/** Whether a server could read the path as having a `..` segment. */
export function climbs(path: string): boolean {
  return PARENT_SEGMENT.test(path);
}

export function pathOf(url: string): string {
  const query = url.indexOf('?');
  return query === -1 ? url : url.slice(0, query);
}

/** Whether `url` is `prefix` or below it, on whole segments. `prefix` has no last slash. */
export function isUnder(url: string, prefix: string): boolean {
  return url.startsWith(prefix) && '/?#'.includes(url.charAt(prefix.length));
}

export function withoutLastSlash(url: string): string {
  let end = url.length;
  while (url[end - 1] === '/') end--;
  return url.slice(0, end);
}

/** `hostname` as `URL` gives it. */
export function isLoopback(hostname: string): boolean {
  return hostname === 'localhost' || hostname === '[::1]' || /^127(?:\.\d+){3}$/.test(hostname);
}

/** Percent-decoded, or as it is when that is not UTF-8. */
export function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** RFC 3986 section 6.2.2: unreserved characters decoded, other escapes in upper case. */
export function normalisePercents(text: string): string {
  if (!text.includes('%')) return text;
  return text.replace(/%[\da-f]{2}/gi, (escape) => {
    const char = String.fromCharCode(Number.parseInt(escape.slice(1), 16));
    return /[\w.~-]/.test(char) ? char : escape.toUpperCase();
  });
}

/** Text as one segment or parameter. Half of a surrogate pair is no error. */
export function percentEncoded(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}

/** Percent-encodes what may not stand in a request line, and leaves the rest byte for byte. */
export function encodeUnsafe(url: string): string {
  return url.replace(/[^\x21-\x7e]+/g, percentEncoded);
}

/** A path written so that a browser does not read `//a` as a host. */
export function onThisSite(path: string): string {
  return /^\/[/\\]/.test(path) ? `/.${path}` : path;
}

/** `url` with more of a query, which is already encoded, before its fragment. */
export function appendQuery(url: string, query: string): string {
  if (query === '') return url;
  return url.replace(/^[^#]*/, (start) => start + (start.includes('?') ? '&' : '?') + query);
}
