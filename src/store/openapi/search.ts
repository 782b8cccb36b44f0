import { asFailure, Failure } from '../../failure.js';
import type { Fetched } from '../fetched.js';
import { documentDigest, type Documents, isPassing } from './documents.js';
import { type DocumentEdition, readEdition } from './edition.js';
import { isLargeDocument, mentions, firstTextOf } from './interpret.js';
import { usualPlaces } from './places.js';

export const NO_DOCUMENT_MS = 300_000;
const GUESSES_AT_ONCE = 4;
/** Once wrong guesses have taken this long, the API is slow, and probably has no document. */
const GUESSING_MS = 400;

/** Why there is no document. */
export interface Lack {
  readonly failure: Failure;
  /** `certain`: the API or its configuration has a document that cannot be used. `likely`: it may have one. */
  readonly fault: 'certain' | 'likely' | 'none';
  /** Some place could not say. */
  readonly mayPass: boolean;
}

/** Finds an API's document: where it is named, where the API links to, or in the usual places. */
export class DocumentSearch {
  /** Guesses that were wrong. */
  readonly #misses = new Map<string, { failure: Failure; until: number }>();
  /** So that the same broken bytes are not parsed again. */
  readonly #refused = new Map<string, { digest: string; failure: Failure }>();

  constructor(
    private readonly documents: Documents,
    private readonly linked: () => Promise<readonly string[]>,
  ) {}

  /** `onSlow` is called when it is no longer worth waiting for. */
  async find(onSlow: () => void): Promise<DocumentEdition | Lack> {
    const { named, upstream } = this.documents;
    const started = Date.now();
    const declared = named === undefined ? (await this.linked()).slice(0, GUESSES_AT_ONCE) : [named];
    const guesses = named === undefined ? usualPlaces(upstream).filter((url) => !declared.includes(url)) : [];
    const failures = new Map<string, Failure>();
    const left = [...declared, ...guesses];
    while (left.length > 0) {
      if (failures.size > 0 && Date.now() - started > GUESSING_MS) onSlow();
      const batch = left.splice(0, failures.size <= declared.length ? 1 : GUESSES_AT_ONCE);
      const downloads = batch.map((place) => this.#download(place, !declared.includes(place)));
      for (const [index, place] of batch.entries()) {
        const fetched = (await downloads[index]) as Fetched | Failure;
        const found = fetched instanceof Failure ? fetched : await this.read(place, fetched, onSlow);
        if (!(found instanceof Failure)) return found;
        failures.set(place, found);
      }
      const answers = batch.map((place) => failures.get(place) as Failure);
      const isDown = answers.every(isPassing) && (batch.length > 1 || answers[0]?.details.wasUnreached);
      if (isDown) break;
    }
    return lackOf(failures, declared);
  }

  async read(place: string, fetched: Fetched, onSlow: () => void): Promise<DocumentEdition | Failure> {
    if (/^\s*</.test(firstTextOf(fetched)))
      return new Failure('missing', 'Not an OpenAPI document: it is HTML or XML', { url: place });
    if (isLargeDocument(fetched)) onSlow();
    const digest = await documentDigest(fetched);
    const refused = this.#refused.get(place);
    if (refused?.digest === digest) return refused.failure;
    try {
      return await readEdition(place, fetched, digest, this.documents);
    } catch (error) {
      const failure = asFailure(error, 'syntax', { url: place });
      if (this.#refused.size >= GUESSES_AT_ONCE * 16) this.#refused.clear();
      if (!isPassing(failure)) this.#refused.set(place, { digest, failure });
      return failure;
    }
  }

  async #download(place: string, isGuess: boolean): Promise<Fetched | Failure> {
    const miss = this.#misses.get(place);
    if (miss && miss.until > Date.now()) return miss.failure;
    try {
      const fetched = await this.documents.download(place, 'operations');
      if (!isGuess || mayBeDocument(fetched)) return fetched;
      throw new Failure('missing', 'Not an OpenAPI document', { url: place });
    } catch (error) {
      const failure = asFailure(error, 'fetch', { url: place });
      if (isGuess && !isPassing(failure))
        this.#misses.set(place, { failure, until: Date.now() + NO_DOCUMENT_MS });
      return failure;
    }
  }
}

/** Many servers answer any path with a page, with some JSON, or with the path itself. */
function mayBeDocument(fetched: Fetched): boolean {
  const opening = firstTextOf(fetched);
  if (/^\s*</.test(opening)) return false;
  if (/(?:^|\n)["']?(?:openapi|swagger)["']? *:/.test(opening)) return true;
  const isNamedSo = /(?:openapi|swagger)\.json$/.test(fetched.url) && /^\s*\{/.test(opening);
  return (
    isNamedSo || ['"openapi"', '"swagger"', '\nopenapi:', '\nswagger:'].some((key) => mentions(fetched, key))
  );
}

function lackOf(failures: ReadonlyMap<string, Failure>, declared: readonly string[]): Lack {
  const all = [...failures.values()];
  const mayPass = all.some(isPassing);
  const certain =
    failures.get(declared[0] ?? '') ?? all.find(({ kind }) => kind === 'syntax' || kind === 'limit');
  if (certain) return { failure: certain, fault: 'certain', mayPass };
  // An error says something of one place only if the API has a plain "not found" for others.
  const tellsPlacesApart = all.some(({ kind }) => kind === 'missing');
  const likely =
    all.find(({ details: { status } }) => status === 401 || status === 403) ??
    all.find(
      ({ kind, details: { status = 0 } }) => tellsPlacesApart && (status >= 500 || kind === 'timeout'),
    );
  if (likely) return { failure: likely, fault: 'likely', mayPass };
  const failure = all.find(isPassing) ?? new Failure('missing', 'None is in the usual places');
  return { failure, fault: 'none', mayPass };
}
