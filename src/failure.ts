/** Why something failed. A closed list, so it is safe as a metric label and in a public page. */
export type Cause =
  | 'fetch'
  | 'missing'
  | 'timeout'
  | 'allowlist'
  | 'integrity'
  | 'syntax'
  | 'render'
  | 'budget'
  | 'descriptor'
  | 'transform'
  | 'depth'
  | 'cycle'
  | 'source'
  | 'limit'
  | 'breaker'
  | 'request';

export interface FailureDetails {
  /** The template, descriptor or API URL concerned. Never shown to visitors outside `--dev`. */
  url?: string;
  /** 1-based position in the template at `url`. */
  line?: number;
  column?: number;
  /** The status to answer with, when this failure decides the whole reply. */
  status?: number;
  /** A message that is safe to show to a visitor. */
  publicMessage?: string;
  /** Where a visitor can begin again. The error page links to it. */
  retryUrl?: string;
  /** No connection could be made for the call. */
  wasUnreached?: boolean;
}

/** The one error type for everything that Viewgate expects to go wrong. */
export class Failure extends Error {
  override readonly name: string = 'Failure';

  constructor(
    readonly kind: Cause,
    message: string,
    readonly details: FailureDetails = {},
  ) {
    // Failures are cached, and a stack trace would keep alive all that the request on it had in hand.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function asFailure(error: unknown, kind: Cause, details: FailureDetails = {}): Failure {
  return error instanceof Failure ? error : new Failure(kind, messageOf(error), details);
}

/** A request that Viewgate turns down. The message is shown to the visitor. */
export function refusal(status: number, message: string): Failure {
  return new Failure('request', message, { status, publicMessage: message });
}

/** What a 431 means to a visitor, whether it is ours or an API's. */
export const HEAD_TOO_LARGE =
  "The cookies or headers that your browser sent are too large. Clear this site's cookies and try again.";
