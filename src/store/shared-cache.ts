import type { Fetched } from './fetched.js';

/**
 * A cache that replicas share. It is only ever given what was fetched without a user's credentials. No method
 * rejects or takes long: when it is out of reach, it is empty.
 */
export interface SharedCache {
  /** `url` is the one that was asked for; `scope` tells apart copies of it that must not be mixed. */
  get(scope: string, url: string): Promise<Fetched | undefined>;
  set(scope: string, url: string, fetched: Fetched): void;
  delete(scope: string, url: string): void;
}
