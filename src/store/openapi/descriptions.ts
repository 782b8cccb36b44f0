import { parse as parseYaml } from 'yaml';
import type { Json } from '../../formats/json.js';
import type { Description } from '../../openapi/description.js';
import { readDescription } from '../../openapi/read/read.js';
import type { Upstream } from '../../upstream/upstream.js';
import type { Fetcher } from '../fetcher.js';
import { textOf } from '../kinds.js';
import type { Lease, Reading } from '../reading.js';

const USUAL_PLACES = ['/openapi.json', '/api/schema/'];

/** What one API's OpenAPI document says. */
export class Described {
  readonly #lease: Lease = { freshUntil: Infinity };
  #loaded: Promise<Description | undefined> | undefined;

  constructor(
    private readonly upstream: Upstream,
    private readonly fetcher: Fetcher,
  ) {}

  /** Never rejects. */
  current(reading: Reading): Promise<Description | undefined> {
    reading.leases.add(this.#lease);
    return (this.#loaded ??= this.#load());
  }

  async #load(): Promise<Description | undefined> {
    const { upstream } = this;
    const { openapi, discovery } = upstream.config;
    const checkRedirect = (): never => {
      throw new Error('It redirects');
    };
    const options = {
      accept: 'application/vnd.oai.openapi+json, application/json, */*;q=0.1',
      upstream,
      checkRedirect,
    };
    for (const place of openapi === undefined ? (discovery ? USUAL_PLACES : []) : [openapi]) {
      try {
        const url = new URL(place, `${upstream.origin}${upstream.basePath}/`).href;
        const fetched = await this.fetcher.fetch(url, { ...options, limit: upstream.replyLimit });
        return readDescription(parseYaml(textOf(fetched)) as Json, { url }).description;
      } catch {
        continue;
      }
    }
    return undefined;
  }
}
