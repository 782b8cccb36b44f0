/** Header fields by lower-case name. Values are Latin-1, so that any bytes pass unchanged. */
export type Headers = Record<string, string | string[] | undefined>;

// RFC 9110 section 7.6.1, and the fields that only a proxy next to the sender may act on.
const HOP_BY_HOP: ReadonlySet<string> = new Set([
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
  'http2-settings',
  'expect',
]);

export function first(value: Headers[string]): string | undefined {
  return Array.isArray(value) ? value[0] : value;
}

export function joined(value: Headers[string]): string {
  return Array.isArray(value) ? value.join(', ') : (value ?? '');
}

export function lines(value: Headers[string]): string[] {
  return typeof value === 'string' ? [value] : (value ?? []);
}

/** The members of a comma-separated field. */
export function listed(value: Headers[string]): string[] {
  return joined(value)
    .split(',')
    .map((token) => token.trim())
    .filter((token) => token !== '');
}

/** The fields that are meant for the other end, not for this connection. */
export function endToEnd(headers: Headers, keep: (name: string) => boolean): Headers {
  const { connection } = headers;
  const named = !connection || connection === 'keep-alive' ? [] : listed(joined(connection).toLowerCase());
  const kept: Headers = {};
  for (const name of Object.keys(headers)) {
    if (keep(name) && !HOP_BY_HOP.has(name) && !named.includes(name)) kept[name] = headers[name];
  }
  return kept;
}

export function isCompressed(headers: Headers): boolean {
  return (headers['content-encoding'] ?? 'identity') !== 'identity';
}
