import { asFailure, Failure } from '../../failure.js';
import type { Description } from '../../openapi/description.js';
import type { Log } from '../../telemetry/log.js';
import type { Lease, Reading } from '../reading.js';
import { type Documents, isPassing } from './documents.js';
import { type DocumentEdition, recheck } from './edition.js';
import { usualPlaces } from './places.js';
import { type DocumentState, logChange } from './report.js';
import { DocumentSearch, NO_DOCUMENT_MS } from './search.js';

/** How long pages wait for the first document, counted from when it was asked for. */
const FIRST_WAIT_MS = 1500;
const RETRY_MS = 1000;
const BROKEN_MS = 30_000;
const MIN_LIFETIME_MS = 5000;
/** A document that is costly to get is checked so much less often. */
const REST_PER_MS = 20;

/** What one API's OpenAPI document says. It is loaded in the background and never once per page. */
export class ApiDescription {
  #state: DocumentState = {};
  #search: DocumentSearch;
  #lease: Lease = { freshUntil: 0 };
  #pending: Promise<void> | undefined;
  #wait: Promise<void> | undefined;
  #hasWaitedInVain = false;
  #failures = 0;

  constructor(
    readonly documents: Documents,
    /** Where the API says that its document is. */
    private readonly linked: () => Promise<readonly string[]>,
    private readonly log: Log,
  ) {
    this.#search = new DocumentSearch(documents, linked);
  }

  get isLoaded(): boolean {
    return this.#state.edition !== undefined;
  }

  /** Never rejects. It is the same object until the document changes. */
  async current(reading: Reading): Promise<Description | undefined> {
    this.refresh();
    if (this.#wait) await this.#wait;
    reading.leases.add(this.#lease);
    const { edition, lack } = this.#state;
    if (this.#pending && !edition && (!lack || lack.mayPass)) reading.isProvisional = true;
    return edition?.description;
  }

  /** Waits for as long as it takes, though that does not keep the process alive. */
  async settled(): Promise<DocumentState> {
    this.refresh();
    while (this.#pending) await this.#pending;
    return this.#state;
  }

  /** Begins to load it, if that is due. */
  refresh(): void {
    const { named, upstream, signal } = this.documents;
    if (this.#pending || this.#lease.freshUntil > Date.now()) return;
    if (named === undefined && !upstream.config.discovery) return this.#renewLease(Infinity);
    const started = Date.now();
    // Pages that are cached meanwhile are good until it ends.
    this.#renewLease(started + NO_DOCUMENT_MS);
    const stopWaiting = this.#beginWait();
    const pending = (this.#pending = this.#load(stopWaiting).then((state) => {
      // After a purge, this may be the very thing that was purged.
      if (this.#pending === pending) {
        if (!signal.aborted) logChange(this.#state, state, upstream, this.log);
        this.#state = state;
        this.#pending = undefined;
        this.#renewLease(Date.now() + this.#lifetimeOf(state, Date.now() - started));
      }
      stopWaiting();
    }));
  }

  /** Forgets the document if it, or a place where it could be, begins with `prefix`. */
  purge(prefix: string): void {
    const { named, upstream } = this.documents;
    const { edition } = this.#state;
    const places = edition
      ? [edition.place, edition.fetched.url, ...edition.files.keys()]
      : named === undefined
        ? usualPlaces(upstream)
        : [named];
    if (!places.some((url) => url.startsWith(prefix))) return;
    this.documents.forget();
    this.#search = new DocumentSearch(this.documents, this.linked);
    this.#state = {};
    this.#pending = this.#wait = undefined;
    this.#hasWaitedInVain = false;
    this.#failures = 0;
    this.#renewLease(0);
  }

  #renewLease(freshUntil: number): void {
    this.#lease.freshUntil = 0;
    this.#lease = { freshUntil };
  }

  /** At first, and again for an API that was not up yet. Gives what ends the wait. */
  #beginWait(): () => void {
    const { edition, lack } = this.#state;
    if (edition || this.#hasWaitedInVain || (lack && !lack.failure.details.wasUnreached)) return () => {};
    let release: () => void;
    const wait = (this.#wait = new Promise<void>((resolve) => (release = resolve)));
    const stop = (): void => {
      clearTimeout(timer);
      if (this.#wait === wait) this.#wait = undefined;
      release();
    };
    const timer = setTimeout(() => {
      this.#hasWaitedInVain ||= this.#wait === wait;
      stop();
    }, FIRST_WAIT_MS).unref();
    return stop;
  }

  async #load(onSlow: () => void): Promise<DocumentState> {
    const { edition } = this.#state;
    const search = this.#search;
    if (!edition) {
      const found = await search.find(onSlow);
      return 'failure' in found ? { lack: found } : { edition: found };
    }
    const renewed = await this.#renew(edition, search);
    if (!(renewed instanceof Failure)) return { edition: renewed };
    const hasMoved = renewed.kind === 'missing' && this.documents.named === undefined;
    const found = hasMoved ? await search.find(onSlow) : undefined;
    if (found && 'place' in found) return { edition: found };
    return { edition, lack: { failure: renewed, fault: 'certain', mayPass: isPassing(renewed) } };
  }

  async #renew(edition: DocumentEdition, search: DocumentSearch): Promise<DocumentEdition | Failure> {
    try {
      const { fetched, isSame } = await recheck(edition, this.documents);
      return isSame ? { ...edition, fetched } : await search.read(edition.place, fetched, () => {});
    } catch (error) {
      return asFailure(error, 'fetch', { url: edition.place });
    }
  }

  #lifetimeOf({ edition, lack }: DocumentState, tookMs: number): number {
    this.#failures = lack?.mayPass && !lack.failure.details.wasUnreached ? this.#failures + 1 : 0;
    let wanted = Math.max((edition?.fetched.freshUntil ?? 0) - Date.now(), MIN_LIFETIME_MS);
    if (lack?.mayPass) wanted = RETRY_MS * 2 ** this.#failures;
    else if (lack) wanted = lack.fault === 'certain' ? BROKEN_MS : NO_DOCUMENT_MS;
    return Math.min(Math.max(wanted, tookMs * REST_PER_MS), NO_DOCUMENT_MS);
  }
}
