import { cacheControlOf, parseCacheControl } from '../../formats/cache-control.js';
import { type Headers, joined, listed } from '../../formats/headers.js';
import { memoize } from '../../memoize.js';

const WHEN_NOTHING_IS_SAID = 'private, no-cache';
const STRICT_IF_ANY = ['no-cache', 'must-revalidate', 'proxy-revalidate', 'no-transform'];
const LAX_IF_ALL = ['stale-while-revalidate', 'stale-if-error'];

/** A `Cache-Control` that is no laxer than that of any part. */
export function strictestCacheControl(parts: readonly Headers[], isPrivate: boolean): string {
  const policies = parts.map(policyOf);
  if (isPrivate) policies.push('private, max-age=31536000');
  return combine(policies.join('\n'));
}

/** Whether a shared cache may reuse this answer to a request with `Authorization` (RFC 9111 section 3.5). */
export function isForSharing(headers: Headers): boolean {
  const directives = parseCacheControl(joined(headers['cache-control']));
  return ['public', 's-maxage', 'must-revalidate'].some((name) => directives.has(name));
}

/** What one reply says, as a `Cache-Control` that counts from now. */
function policyOf(headers: Headers): string {
  const { expires, date, age } = headers;
  const control = cacheControlOf(headers);
  if (age === undefined && expires === undefined) return control;
  const spent = Number(age) || 0;
  const remaining = (seconds: number): number => Math.max(0, Math.floor(seconds - spent) || 0);
  if (expires === undefined || /max-age/i.test(control)) {
    return aroundLifetimes(control).reduce(
      (policy, piece, index) => policy + (index % 2 === 1 ? remaining(Number(piece)) : piece),
    );
  }
  const lifetime = (Date.parse(joined(expires)) - (Date.parse(joined(date)) || Date.now())) / 1000;
  return `${control || 'private'}, max-age=${remaining(lifetime)}`;
}

/** Every second piece is a number of seconds. */
const aroundLifetimes = memoize((control) => control.split(/(?<=(?:max-age|s-maxage)="?)(\d+)/i));

const combine = memoize((policies) => {
  const all = policies.split('\n').map((policy) => {
    const directives = parseCacheControl(policy);
    const saysWho = directives.has('public') || directives.has('private');
    const saysHowLong = ['max-age', 's-maxage', 'no-cache', 'no-store'].some((name) => directives.has(name));
    return saysHowLong
      ? directives
      : parseCacheControl(saysWho ? `${policy}, no-cache` : WHEN_NOTHING_IS_SAID);
  });
  const some = (name: string): boolean => all.some((directives) => directives.has(name));
  const every = (name: string): boolean => all.every((directives) => directives.has(name));
  const least = (name: string, otherwise = name): string => {
    const seconds = all.map((each) => Number.parseInt(each.get(name) ?? each.get(otherwise) ?? '', 10) || 0);
    return `${name}=${Math.max(0, Math.min(...seconds))}`;
  };
  if (some('no-store')) return 'no-store';
  const hasLifetime = !some('no-cache');
  return [
    some('private') ? 'private' : every('public') && 'public',
    hasLifetime && least('max-age'),
    hasLifetime && !some('private') && some('s-maxage') && least('s-maxage', 'max-age'),
    ...STRICT_IF_ANY.filter(some),
    ...LAX_IF_ALL.filter(every).map((name) => least(name)),
  ]
    .filter(Boolean)
    .join(', ');
});

/** Our own `Vary` and that of every part. */
export function unitedVary(own: string, parts: readonly Headers[]): string {
  let all = own;
  for (const { vary } of parts) if (vary !== undefined) all += `,${joined(vary)}`;
  return all === own ? own : unite(all);
}

const unite = memoize((header) => {
  const names = new Map<string, string>();
  for (const name of listed(header)) if (!names.has(name.toLowerCase())) names.set(name.toLowerCase(), name);
  return names.has('*') ? '*' : [...names.values()].join(', ');
});
