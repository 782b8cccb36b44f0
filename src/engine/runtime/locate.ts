import { Failure, messageOf } from '../../failure.js';
import type { Position } from '../types.js';

/** A place in a template where something can fail. */
export interface CodeSite extends Position {
  readonly url: string;
  /** What is done there, such as `Filter "upper"`. */
  readonly action?: string;
}

/** Any error as a Failure that names the innermost place it came from. */
export function locate(error: unknown, { action, ...place }: CodeSite): Failure {
  if (error instanceof Failure) {
    if (error.details.line !== undefined) return error;
    // The place takes over `url`, so the message keeps the address that could not be loaded.
    const { url } = error.details;
    const message = url && !error.message.includes(url) ? `${error.message} (${url})` : error.message;
    return new Failure(error.kind, message, { ...error.details, ...place });
  }
  const message = messageOf(error);
  const isExhaustion =
    error instanceof RangeError && /call stack|Invalid (?:string|array) length/.test(message);
  return new Failure(isExhaustion ? 'budget' : 'render', action ? `${action}: ${message}` : message, place);
}
