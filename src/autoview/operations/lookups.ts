// The records of other collections, for one page. However many rows it has, the calls are few.
import { asFailure, type Failure } from '../../failure.js';
import { appendQuery, pathOf, percentEncoded } from '../../formats/url.js';
import { type Item, pagingRel } from '../../hypermedia/item.js';
import { sizeParameter } from '../../hypermedia/paging.js';
import type { Spot } from '../../openapi/api.js';
import { defaultQueryOf, requiredQueryOf } from '../../openapi/query.js';
import type { Relation } from '../../openapi/relations.js';
import type { ApiReply } from '../../upstream/reply.js';
import { asWritten } from '../as-written.js';
import { readItem } from '../read-item.js';
import type { Guide } from './guide.js';
import { hintsFor, queryInputsOf } from './hints.js';

const MAX_CALLS = 24;
const USUAL_PAGE_SIZE = 100;
const MAX_PAGE_SIZE = 250;

/** The first rows of a collection. */
export interface Rows {
  readonly rows: readonly Item[];
  /** The size of the collection, if the API tells. */
  readonly count?: number;
  /** Gives these and the next page's. `undefined` if they are all that there are. */
  readonly more?: () => Promise<Rows | undefined>;
}

interface Read {
  readonly item: Item;
  readonly reply: ApiReply;
}

export class Lookups {
  /** Of the API, not its refusals: a visitor may well be barred from another collection. */
  readonly failures: Failure[] = [];
  /** Members of plain text whose values on this page were all found in another collection. */
  readonly borneOut = new Map<string, Relation>();
  readonly #reads = new Map<string, Promise<Read | undefined>>();
  #deadline: number | undefined;

  /** No call is waited for, or begun, more than `patienceMs` after the first. */
  constructor(
    readonly guide: Guide,
    private readonly patienceMs: number,
  ) {}

  /** `undefined`, here and below, if it cannot be had or may not be shown. */
  async record(spot: Spot): Promise<Item | undefined> {
    return (await this.#read(this.guide.url(spot), spot))?.item;
  }

  /** Its first page, as large as the API allows. `query` is encoded. */
  async rows(collection: Spot, query = ''): Promise<Rows | undefined> {
    const [link, read] = [this.guide.url(collection), collection.resource.operations.get('GET')];
    if (link === undefined || !read) return undefined;
    const inputs = queryInputsOf(collection.resource);
    const sizeName = sizeParameter(inputs.map(({ name }) => name));
    if (requiredQueryOf(read).some((name) => name !== sizeName)) return undefined;
    const { maximum = USUAL_PAGE_SIZE } = inputs.find(({ name }) => name === sizeName)?.schema ?? {};
    const size = Math.max(1, Math.min(Math.floor(maximum), MAX_PAGE_SIZE));
    const plain = appendQuery(link, query);
    const unsized = appendQuery(appendQuery(pathOf(link), defaultQueryOf(read, sizeName)), query);
    const sized =
      sizeName === undefined ? plain : appendQuery(unsized, `${percentEncoded(sizeName)}=${size}`);
    // The API may have a maximum that it does not declare.
    const failures = this.failures.length;
    const rows = await this.#rowsAt(sized, collection, []);
    return rows ?? (this.failures.length > failures ? undefined : this.#rowsAt(plain, collection, []));
  }

  async #rowsAt(
    url: string | undefined,
    collection: Spot,
    before: readonly Item[],
  ): Promise<Rows | undefined> {
    const read = await this.#read(url, collection);
    if (!read?.item.isList) return undefined;
    const { item, reply } = read;
    const rows = [...before, ...item.items.filter(({ hidden }) => !hidden)];
    const count = item.count === undefined ? undefined : Number(item.count);
    const next = item.links.find(({ rels }) => pagingRel(rels) === 'next')?.href;
    const nextUrl = next === undefined ? undefined : this.guide.page.browserUrl(next, reply);
    const hasMore = item.items.length > 0 && (next !== undefined || rows.length < (count ?? 0));
    const more = (): Promise<Rows | undefined> =>
      this.#rowsAt(nextUrl === url ? undefined : nextUrl, collection, rows);
    return { rows, count, more: hasMore ? more : undefined };
  }

  async #read(url: string | undefined, spot: Spot): Promise<Read | undefined> {
    if (url === undefined) return undefined;
    this.#deadline ??= performance.now() + this.patienceMs;
    const leftMs = Math.floor(this.#deadline - performance.now());
    if (!this.#reads.has(url) && this.#reads.size < MAX_CALLS && this.guide.mayRead(url)) {
      if (leftMs > 0) this.#reads.set(url, this.#call(url, spot, leftMs));
      else this.guide.page.markProvisional();
    }
    return this.#reads.get(url);
  }

  async #call(url: string, { resource }: Spot, timeoutMs: number): Promise<Read | undefined> {
    const { page } = this.guide;
    try {
      const reply = await page.get(url, undefined, timeoutMs);
      const { item, failure } = await readItem(
        asWritten(reply, page.config.limits),
        page,
        hintsFor(resource),
      );
      return failure || item.hidden || reply.data === undefined ? undefined : { item, reply };
    } catch (error) {
      const failure = asFailure(error, 'source');
      const isRefusal = (failure.details.status ?? 500) < 500 || failure.kind === 'descriptor';
      if (!isRefusal) this.failures.push(failure);
      return undefined;
    }
  }
}
