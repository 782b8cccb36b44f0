import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { parseCacheControl } from '../../formats/cache-control.js';
import { joined } from '../../formats/headers.js';
import { ownCopy } from '../../formats/own-copy.js';
import type { InputName } from '../../page/inputs.js';
import { keyOfData } from '../../page/key.js';
import type { Page } from '../../page/page.js';
import type { Ingredient } from '../../page/sources/sources.js';
import type { Lease } from '../../store/reading.js';
import { type Received, renderedHeaders } from '../../upstream/reply.js';
import type { Body } from '../response/body.js';
import { RecentPages } from './recent-pages.js';

const SIGHTINGS = 1 << 14;
const ENTRY_BYTES = 2560;
const INGREDIENT_BYTES = 256;
// With its compressed forms.
const BYTES_PER_PAGE_BYTE = 2;

/** A finished page, and what must still hold for it to be sent again. */
export interface KeptPage {
  readonly body: Body;
  readonly leases: readonly Lease[];
  /** Its sources and context, which the caller has yet to ask about. */
  readonly ingredients: readonly Ingredient[];
}

interface Entry extends KeptPage {
  readonly replyBytes: Buffer | undefined;
}

/** What tells a page's own reply from others. */
interface Subject {
  readonly checksum: number;
  readonly key: string;
  /** Where the key cannot stand for them. */
  readonly bytes?: Buffer;
}

/** The cache's dealings with one page. */
export interface PageReuse {
  find(): KeptPage | undefined;
  /** Does nothing if the page has read what no key can stand for. */
  keep(body: Body): void;
}

/**
 * Finished pages by everything that they read. The API, or the reply cache in its place, has answered this very visitor
 * with the same bytes before an entry is used, so it can show nobody anything that they were not sent.
 */
export class PageCache {
  readonly recent = new RecentPages();
  readonly #entries: LRUCache<string, Entry> | undefined;
  // Data that never repeats would only churn the cache, so a reply must have been seen once before.
  readonly #sightings = new Uint32Array(SIGHTINGS);
  // Like `Vary`: the inputs that a reply's pages have read, by its checksum. A key has their names as well as their
  // values, so a wrong list can cause a miss but never a wrong page.
  readonly #varies = new LRUCache<number, readonly InputName[]>({ max: SIGHTINGS });

  constructor(maxBytes: number) {
    if (maxBytes > 0)
      this.#entries = new LRUCache({ maxSize: maxBytes, maxEntrySize: Math.ceil(maxBytes / 4) });
  }

  get bytes(): number {
    return this.#entries?.calculatedSize ?? 0;
  }

  /** `undefined` if this page is not one to look for or keep. A route with no call of its own has `received` nothing. */
  reuseFor(page: Page, received: Received | undefined): PageReuse | undefined {
    const [entries, { inputs }] = [this.#entries, page];
    if (!entries || inputs.read('method') !== 'GET') return undefined;
    const subject = received ? this.#subjectOf(received) : subjectOfRoute(page);
    if (!subject) return undefined;
    const { checksum, bytes } = subject;
    const keyUnder = (names: readonly InputName[] | undefined): string | undefined => {
      const inputsKey = names && inputs.keyFor(names);
      return inputsKey && subject.key + inputsKey;
    };
    return {
      find: () => {
        const key = keyUnder(this.#varies.get(checksum));
        const entry = key === undefined ? undefined : entries.get(key);
        return entry && isValid(entry, bytes) ? entry : undefined;
      },
      keep: (body) => {
        const { leases, isVolatile, isProvisional } = inputs.reading;
        const { ingredients } = page.sources;
        if (!ingredients || isVolatile || isProvisional) return;
        const names = [...new Set([...(this.#varies.get(checksum) ?? []), ...inputs.namesRead])];
        const key = keyUnder(names);
        if (key === undefined) return;
        const replyBytes = bytes && ownCopy(bytes);
        const entry = { replyBytes, leases: [...leases], ingredients, body };
        entries.set(key, entry, { size: key.length + sizeOf(entry) });
        this.#varies.set(checksum, names);
      },
    };
  }

  clear(): void {
    this.#entries?.clear();
    this.recent.clear();
  }

  #subjectOf(received: Received): Subject | undefined {
    const { upstream, url, path, browserPath, status, headers, body, cached } = received;
    if (status !== 200) return undefined;
    // The start page has the edition of the root, but not its body.
    const edition = cached?.stamp?.edition;
    if (edition !== undefined)
      return { checksum: edition, key: `${edition} ${body.length} ${keyOfData(browserPath)}` };
    const checksum = crc32(body);
    if (!this.#wasSeen(checksum) || isNoStore(received)) return undefined;
    const key = keyOfData([upstream, url, path, browserPath, renderedHeaders(headers), checksum]);
    return key === undefined ? undefined : { checksum, key, bytes: body };
  }

  #wasSeen(checksum: number): boolean {
    if (this.#sightings[checksum % SIGHTINGS] === checksum) return true;
    this.#sightings[checksum % SIGHTINGS] = checksum;
    return false;
  }
}

/** Such a page is made of its sources, so without a reply cache it is seldom worth looking for. */
function subjectOfRoute(page: Page): Subject | undefined {
  return page.site.replies && { checksum: crc32(page.read('url')), key: 'route' };
}

function isNoStore({ headers }: Received): boolean {
  const control = headers['cache-control'];
  return control !== undefined && parseCacheControl(joined(control)).has('no-store');
}

function isValid({ leases, replyBytes }: Entry, bytes: Buffer | undefined): boolean {
  const now = Date.now();
  return leases.every(({ freshUntil }) => freshUntil > now) && (!bytes || replyBytes?.equals(bytes) === true);
}

function sizeOf({ replyBytes, ingredients, body }: Entry): number {
  const calls = ingredients.reduce(
    (sum, { request }) => sum + INGREDIENT_BYTES + request.browserPath.length,
    0,
  );
  return ENTRY_BYTES + (replyBytes?.length ?? 0) + calls + body.bytes.length * BYTES_PER_PAGE_BYTE;
}
