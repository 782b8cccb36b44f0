import type { Failure } from '../failure.js';
import { Cancellation } from '../upstream/cancellation.js';
import { type Answer, cancelled } from '../upstream/exchange.js';
import { type Drop, isDropped, type Names, resourceNameOf } from './drop.js';
import type { Kept } from './kept.js';
import { type CacheRequest, askedUrl } from './request.js';

const MAX_TAG_PURGES = 100;

/** What came of a call: its own caller's answer, or a failure. */
export type Landing =
  | { readonly answer: Answer; readonly failure?: undefined; readonly forWaiters?: Kept }
  | { readonly answer?: undefined; readonly failure: Failure; readonly forWaiters?: undefined };

/** One call to the API, for all who wait for it. It belongs to none of them, and ends when the last has left. */
export class Flight {
  readonly cancellation = new Cancellation();
  readonly landing: Promise<Landing>;
  /** Nothing that it may be about has been dropped since it began, so newcomers may wait for it. */
  isCurrent = true;
  #isDropped = false;
  readonly #tagPurges: Drop[] = [];
  #names: Names | undefined;
  #waiting = 0;

  constructor(
    readonly asked: CacheRequest,
    fly: (flight: Flight) => Promise<Landing>,
  ) {
    this.landing = fly(this);
  }

  /** For the one whose call it is, and whose answer may be a stream that goes on. Rejects only if they leave. */
  own(caller: Cancellation | undefined): Promise<Landing> {
    this.#waiting++;
    return new Promise((resolve, reject) => {
      void this.landing.then(resolve, reject);
      caller?.onCancel(() => {
        reject(cancelled());
        if (--this.#waiting === 0) this.cancellation.cancel();
      });
    });
  }

  /** The same for any other, who needs the call no longer once it has landed. */
  wait(caller: Cancellation | undefined): Promise<Landing> {
    const waiting = new Cancellation();
    const landing = this.own(waiting).finally(() => waiting.cancel());
    caller?.onCancel(() => waiting.cancel());
    return landing;
  }

  hear(drop: Drop): void {
    // Its tags are not known until it lands.
    if (drop.by === 'tag' && this.#tagPurges.length < MAX_TAG_PURGES) this.#tagPurges.push(drop);
    else {
      const url = askedUrl(this.asked);
      this.#names ??= { url, resource: resourceNameOf(url), tags: [] };
      if (drop.by !== 'tag' && !isDropped(this.#names, drop)) return;
      this.#isDropped = true;
    }
    this.isCurrent = false;
  }

  /** Whether the API may have made this reply before something that has since been written or purged. */
  isOutdated(kept: Kept): boolean {
    return this.#isDropped || this.#tagPurges.some((drop) => isDropped(kept, drop));
  }
}
