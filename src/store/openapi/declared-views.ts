import { asFailure } from '../../failure.js';
import type { Json } from '../../formats/json.js';
import { failureFields, type Log } from '../../telemetry/log.js';
import { type Endpoint, readOpenApi } from '../../vdp/discovery.js';
import type { Fetched } from '../fetched.js';
import { documentDigest, type Documents, isHostTrouble } from './documents.js';
import { mentions, viewsIn } from './interpret.js';

/** The views that an API's OpenAPI document names with `x-vdp`. */
export class DeclaredViews {
  #last: { digest: string; views: Promise<Json> } | undefined;

  constructor(
    private readonly documents: Documents,
    private readonly patienceMs: number,
    private readonly log: Log,
  ) {}

  /** From the first place that has any. Rejects if one of them could not say, or has a broken document. */
  async at(places: readonly string[]): Promise<Endpoint[]> {
    const { origin, basePath } = this.documents.upstream;
    for (const place of places) {
      const found = await this.#download(place);
      if (!found || !mentions(found, 'x-vdp')) continue;
      const digest = await documentDigest(found);
      if (this.#last?.digest !== digest) this.#last = { digest, views: this.#read(found) };
      const base = found.url.startsWith('file:') ? `${origin}${basePath}/` : found.url;
      return readOpenApi(await this.#last.views, base, basePath);
    }
    return [];
  }

  /** `undefined` if there is none, or none that could ever be read. */
  async #download(url: string): Promise<Fetched | undefined> {
    try {
      return await this.documents.download(url, 'views', this.patienceMs);
    } catch (error) {
      const failure = asFailure(error, 'fetch');
      if (isHostTrouble(failure)) throw failure;
      return undefined;
    }
  }

  async #read(found: Fetched): Promise<Json> {
    try {
      return await viewsIn(found, this.documents);
    } catch (error) {
      const failure = asFailure(error, 'syntax');
      if (failure.kind === 'syntax') throw failure;
      if (!this.documents.signal.aborted)
        this.log.warn(failureFields(failure), "the OpenAPI document's x-vdp is not used");
      return null;
    }
  }
}
