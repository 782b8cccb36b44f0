import { LRUCache } from 'lru-cache';
import type { Config } from '../config/schema.js';
import type { Engine } from '../engine/types.js';
import { after, type Eventual } from '../eventual.js';
import { asFailure, type Failure } from '../failure.js';
import type { Headers } from '../formats/headers.js';
import { decodeLeniently, isUnder, pathOf } from '../formats/url.js';
import { refuseDataAsTemplate } from '../routing/access.js';
import type { Log } from '../telemetry/log.js';
import type { Meter } from '../telemetry/meter.js';
import type { SizeLimit } from '../upstream/decompress.js';
import type { Upstream } from '../upstream/upstream.js';
import { LOCAL, type Naming, resolveIdentifier } from '../vdp/identifier.js';
import { type Discovered, Discovery } from './discovery.js';
import type { Fetched } from './fetched.js';
import { Fetcher } from './fetcher.js';
import { createKinds, type Kind, type Kinds } from './kinds.js';
import { type FileSearch, readLocal } from './local-files.js';
import { ApiDescription } from './openapi/api-description.js';
import { Documents } from './openapi/documents.js';
import type { Reading } from './reading.js';
import { isGone, type Outcome, ResourceCache, type Wanted } from './resource-cache.js';
import { Trust } from './trust.js';

const MAX_PLANS_PER_NAME = 64;
const MAX_LOOKUP_CHARACTERS = 2 * 1024 * 1024;

/** A resource by the name that something gave it. */
export interface Lookup<T> {
  readonly kind: Kind<T>;
  readonly id: string;
  readonly base: string;
  readonly naming: Naming;
  /** The API whose allowlist applies. */
  readonly upstream: Upstream | undefined;
  readonly mayBeAbsent?: boolean;
}

/** A lookup worked out under one allowlist: where to look, in order, or why nowhere. */
interface Plan {
  readonly lookup: Lookup<unknown>;
  /** The base, if it made a difference. */
  readonly from: string;
  readonly discovered: Discovered | undefined;
  readonly places: readonly Place[];
  readonly objection: Failure | undefined;
}

interface Place extends Wanted<unknown> {
  /** Throws if the allowlist no longer has where it led. */
  check(url: string): void;
  fetch(previous: Fetched | undefined, credentials?: Headers): Promise<Fetched>;
}

/** Finds templates, descriptors and profiles: on disk or over HTTP, under the allowlist, through the cache. */
export class Store {
  readonly kinds: Kinds;
  readonly cache: ResourceCache;
  readonly fetcher: Fetcher;
  readonly discoveries: ReadonlyMap<Upstream, Discovery>;
  /** An upstream with `operations: false` has none. */
  readonly descriptions: ReadonlyMap<Upstream, ApiDescription>;
  readonly #trust: Trust;
  readonly #aliasPrefixes: readonly string[];
  readonly #limit: SizeLimit;
  readonly #plans = new LRUCache<string, readonly Plan[]>({
    maxSize: MAX_LOOKUP_CHARACTERS,
    sizeCalculation: (plans, id) =>
      plans.reduce(
        (size, { lookup, places }) => size + (id.length + lookup.base.length + 200) * (places.length + 1),
        0,
      ),
  });

  constructor(
    config: Config,
    upstreams: readonly Upstream[],
    engine: Engine,
    log: Log,
    meter: Meter | undefined,
  ) {
    this.kinds = createKinds(config, engine);
    this.cache = new ResourceCache(config.limits.cacheBytes, log, meter);
    this.fetcher = new Fetcher(config, log);
    this.#trust = new Trust(config.templates);
    const discoveries = new Map<Upstream, Discovery>();
    const descriptions = new Map<Upstream, ApiDescription>();
    for (const upstream of upstreams) {
      const documents = new Documents(upstream, this.#trust, config, log);
      const discovery = new Discovery(upstream, this.fetcher, documents, config, log);
      discoveries.set(upstream, discovery);
      if (upstream.config.operations)
        descriptions.set(upstream, new ApiDescription(documents, () => discovery.linked(), log));
    }
    this.discoveries = discoveries;
    this.descriptions = descriptions;
    this.#aliasPrefixes = Object.keys(config.templates.aliases);
    this.#limit = { bytes: config.limits.templateBytes, name: 'limits.templateBytes' };
  }

  /** Never throws or rejects, and is synchronous when the cache can answer. */
  find<T>(lookup: Lookup<T>, reading: Reading): Eventual<Outcome<T>> {
    const { id, base, upstream } = lookup;
    const found = this.#find(lookup, reading);
    if (!upstream || !id.startsWith('http')) return found;
    return after(found, (outcome) => {
      const own = outcome.failure?.kind === 'allowlist' ? reading.ownUrlFor(upstream, id, base) : undefined;
      return own === undefined ? outcome : this.#find({ ...lookup, id: own }, reading);
    });
  }

  #find<T>(lookup: Lookup<T>, reading: Reading): Eventual<Outcome<T>> {
    const { id, base, upstream } = lookup;
    const isLocal = id.startsWith(LOCAL) || (base.startsWith(LOCAL) && /^\.\.?\//.test(id));
    const discovery =
      upstream && !isLocal && this.#trust.defersToApis ? this.discoveries.get(upstream) : undefined;
    if (!discovery) return this.#search(lookup, this.#planFor(lookup, undefined), 0, reading);
    const known = discovery.known(reading);
    if (known) return this.#findUnder(known, lookup, discovery, reading);
    return discovery.current(reading).then((found) => this.#findUnder(found, lookup, discovery, reading));
  }

  #findUnder<T>(
    discovered: Discovered,
    lookup: Lookup<T>,
    discovery: Discovery,
    reading: Reading,
  ): Eventual<Outcome<T>> {
    const plan = this.#planFor(lookup, discovered);
    const inquiry = plan.places.length === 0 && !lookup.mayBeAbsent && discovery.firstInquiry;
    if (!inquiry) return this.#search(lookup, plan, 0, reading);
    // The document that would allow it may be on its way.
    return inquiry
      .then(() => discovery.current(reading))
      .then((later) => this.#search(lookup, this.#planFor(lookup, later), 0, reading));
  }

  /** Drops everything cached whose URL begins with `prefix`. Gives how many resources that was. */
  purge(prefix = ''): number {
    for (const [{ origin }, discovery] of this.discoveries) {
      if (`${origin}/.well-known/vdp`.startsWith(prefix)) discovery.forget();
    }
    for (const described of this.descriptions.values()) described.purge(prefix);
    return this.cache.purge(prefix);
  }

  close(): void {
    this.fetcher.close();
    for (const { documents } of this.discoveries.values()) documents.close();
  }

  /** Where on disk a `local:` or aliased URL would be; `undefined` if it is fetched. */
  fileSearchFor(kind: Kind<unknown>, url: string): FileSearch | undefined {
    const { extensions } = kind;
    if (url.startsWith(LOCAL)) {
      const name = url.slice(LOCAL.length);
      return { name, folders: kind.folders(name), extensions };
    }
    const alias = this.#trust.aliasFor(url);
    if (!alias?.isFolder) return undefined;
    const name = decodeLeniently(pathOf(url).slice(alias.prefix.length + 1));
    return { name, folders: [alias.target], extensions };
  }

  #search<T>(lookup: Lookup<T>, plan: Plan, index: number, reading: Reading): Eventual<Outcome<T>> {
    const place = plan.places[index];
    if (!place) return { state: 'miss', failure: plan.objection as Failure };
    const isLast = index === plan.places.length - 1;
    const wasPassedOver = !isLast && plan.places.some((later, at) => at > index && this.cache.holds(later));
    const found = this.cache.get(wasPassedOver ? { ...place, mayBeAbsent: true } : place, reading);
    const settled = after(found, (outcome) => this.#settle(place, outcome, lookup.upstream, reading));
    if (isLast) return settled as Eventual<Outcome<T>>;
    return after(settled, (outcome) =>
      outcome.failure && isGone(outcome.failure)
        ? this.#search(lookup, plan, index + 1, reading)
        : (outcome as Outcome<T>),
    );
  }

  /** Checks where redirects led, and asks again as the user where the upstream wants to know who is asking. */
  #settle(
    place: Place,
    outcome: Outcome<unknown>,
    upstream: Upstream | undefined,
    reading: Reading,
  ): Eventual<Outcome<unknown>> {
    const failed = (error: unknown): Outcome<unknown> => ({
      state: 'miss',
      failure: asFailure(error, 'fetch'),
    });
    if (outcome.resource) {
      try {
        const { url } = outcome.resource.fetched;
        if (!place.isLocal && url !== place.url) place.check(url);
        return outcome;
      } catch (error) {
        return failed(error);
      }
    }
    const { status, url = '' } = outcome.failure.details;
    if ((status !== 401 && status !== 403) || !upstream || !isUnder(url, upstream.origin)) return outcome;
    // Even without credentials the result is this visitor's own: another's might have been accepted.
    reading.isPrivate = true;
    const credentials = reading.credentialsFor(upstream);
    if (!credentials) return outcome;
    return reading
      .once(`private ${place.key}`, () => place.fetch(undefined, credentials))
      .then((fetched): Outcome<unknown> => ({
        state: 'miss',
        resource: this.cache.parser.parseUnstored(
          place.kind,
          { ...fetched, bytes: reading.masked(fetched.bytes) },
          reading,
        ),
      }))
      .catch(failed);
  }

  #planFor(lookup: Lookup<unknown>, discovered: Discovered | undefined): Plan {
    const { kind, id, base, naming, upstream, mayBeAbsent } = lookup;
    let from: string | undefined;
    // By the identifier alone, whose hash V8 has kept; a joined key would be hashed again for every page.
    const plans = this.#plans.get(id) ?? [];
    for (const plan of plans) {
      const { lookup: made } = plan;
      const isSameUse = made.kind === kind && made.naming === naming && made.mayBeAbsent === mayBeAbsent;
      const isSameTrust = made.upstream === upstream && plan.discovered === discovered;
      if (isSameUse && isSameTrust && (made.base === base || plan.from === (from ??= baseThatCounts(lookup))))
        return plan;
    }
    const plan = this.#makePlan(lookup, baseThatCounts(lookup), discovered);
    this.#plans.set(id, [plan, ...plans.slice(0, MAX_PLANS_PER_NAME - 1)]);
    return plan;
  }

  #makePlan(lookup: Lookup<unknown>, from: string, discovered: Discovered | undefined): Plan {
    const places: Place[] = [];
    let objection: Failure | undefined;
    try {
      for (const url of resolveIdentifier(lookup.id, lookup.base, lookup.naming, this.#aliasPrefixes)) {
        const place = this.#placeOf(url, lookup, discovered);
        if ('fetch' in place) places.push(place);
        else objection ??= place;
      }
    } catch (error) {
      objection = asFailure(error, 'descriptor');
    }
    return { lookup, from, discovered, places, objection };
  }

  #placeOf(named: string, lookup: Lookup<unknown>, discovered: Discovered | undefined): Place | Failure {
    const { kind, upstream, mayBeAbsent = false } = lookup;
    const limit = this.#limit;
    const check = (url: string): void => {
      const objection = this.#trust.objection(url, kind, upstream, discovered?.allowlist);
      if (objection) throw objection;
    };
    const search = this.fileSearchFor(kind, named);
    if (search) {
      const fetch = (): Promise<Fetched> => readLocal(named, search, limit);
      return {
        kind,
        scope: kind.name,
        url: named,
        key: `${kind.name} ${named}`,
        isLocal: true,
        mayBeAbsent,
        check,
        fetch,
      };
    }
    const url = this.#trust.unaliased(named);
    const fetch: Place['fetch'] = async (previous, credentials) => {
      const options = { accept: kind.accept, limit, upstream, checkRedirect: check, previous, credentials };
      const fetched = await this.fetcher.fetch(url, options);
      if (upstream && kind.name === 'template')
        refuseDataAsTemplate(fetched.url, fetched.headers['content-type'], upstream);
      return fetched;
    };
    // Each upstream has its own copies, because it fetches with its own headers and its own allowlist.
    const scope = `${kind.name}:${encodeURIComponent(upstream?.name ?? '')}`;
    const objection = this.#trust.objection(url, kind, upstream, discovered?.allowlist);
    return (
      objection ?? { kind, scope, url, key: `${scope} ${url}`, isLocal: false, mayBeAbsent, check, fetch }
    );
  }
}

/** Every page of an API is another base, but most names do not depend on its path. */
function baseThatCounts({ id, base, upstream }: Lookup<unknown>): string {
  const isRooted = id.startsWith('/') && upstream && isUnder(base, upstream.origin);
  return isRooted || /^https?:\/\//.test(id) ? '' : base;
}
