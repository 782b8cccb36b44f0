import type { BaseLogger } from 'pino';
import type { Failure } from '../failure.js';

export type Log = Pick<BaseLogger, 'debug' | 'info' | 'warn' | 'error'>;

// A query can hold a token, and the part before `@` a password.
const QUERY = /\?[^\s"']+/g;
const USER_INFO = /\/\/[^\s/@]+@/g;

/** Text with the secrets that its URLs might hold taken out. */
export function withoutSecrets(text: string): string {
  return text.replace(QUERY, '').replace(USER_INFO, '//');
}

/** A failure as fields of a log line. */
export function failureFields({ kind, message, details }: Failure): Record<string, unknown> {
  const { url, line, column } = details;
  return { cause: kind, url: url && withoutSecrets(url), line, column, error: withoutSecrets(message) };
}
