import type { Cause } from '../failure.js';

export type CacheResult = 'hit' | 'stale' | 'miss';
export type SessionEvent =
  | 'signed_in'
  | 'sign_in_failed'
  | 'signed_out'
  | 'refreshed'
  | 'refresh_refused'
  | 'refresh_failed'
  | 'store_failed';

/** What the rest of Viewgate reports, when someone is counting. Every label comes from a closed list. */
export interface Meter {
  /** `upstream` is a configured name, or `''`. */
  request(upstream: string, method: string, status: number, ms: number): void;
  /** `outcome` is the status, or why there was none. */
  apiCall(upstream: string, outcome: number | Cause, ms: number): void;
  render(ms: number): void;
  /** `cache` is `page`, or a kind of resource. */
  cache(cache: string, result: CacheResult): void;
  slotFailure(cause: Cause): void;
  /** `limit` is a key of `limits`. */
  refusal(limit: string): void;
  session(event: SessionEvent): void;
}
