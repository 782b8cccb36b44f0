// What a member's name says about a value that has no type.
import { wordsOfName } from '../../hypermedia/naming.js';
import { memoize } from '../../memoize.js';

const ROLES = {
  /** It is shown as written, whatever it looks like. */
  identifier: /\b(?:ids?|uuid|guid|slug|code|key|sku|token|version|login|tag|ref|name|title|label)$/,
  link: /(?:url|\buri|href|link|\biri|\bendpoint)s?$|^(?:self|next|prev|previous|related)$|\b(?:image|photo|picture|avatar|thumbnail|download)s?$/,
  duration: /\b(?:response|elapsed|cpu|up|run|wait|total|execution|processing|system|user|idle) time\b/,
  time: /\b(?:at|on|since|until|ts|exp|iat|nbf|epoch|expiry|expiration|deadline|[acm]?time|date(?:time)?|timestamp|created|updated|modified|expires|(?:period|trial) (?:start|end)|last (?:seen|login))(?: (?:utc|ms|millis|unix))?$|^(?:date|time) /,
  technical: /\b(?:content|mime|media|file|data|token|grant|instance|machine) ?type$/,
  state: /\b(?:status|state|phase|stage|priority|severity|visibility|conclusion|outcome)$/,
  kind: /\b(?:type|kind|role|level|mode|reason|association|condition)s?$/,
};

export type NameRole = keyof typeof ROLES | 'none';

export const roleOfName = memoize((name: string): NameRole => {
  const words = wordsOfName(name);
  const roles = Object.keys(ROLES) as (keyof typeof ROLES)[];
  return name === '@id' ? 'link' : (roles.find((role) => ROLES[role].test(words)) ?? 'none');
});

// Two letters are a code, and so are capitals, unless there are several words of them or they are a status.
const CONSTANT = {
  state: /^(?:[a-z]{3,}|[A-Z]{4,}|[a-z]+(?:[_-][a-z]+)+|[A-Z]+(?:_[A-Z]+)+)$/,
  kind: /^(?:[a-z]{3,}|[a-z]+(?:_[a-z]+)+|[A-Z]+(?:_[A-Z]+)+)$/,
};
const MAX_CONSTANT_LENGTH = 40;

/** `in_progress` as "In progress", if it is one of a few values that the API knows. */
export function constantInWords(value: string, role: NameRole): string | undefined {
  if (role !== 'state' && role !== 'kind') return undefined;
  if (value.length > MAX_CONSTANT_LENGTH || !CONSTANT[role].test(value)) return undefined;
  return value.charAt(0).toUpperCase() + value.slice(1).toLowerCase().replace(/[_-]/g, ' ');
}
