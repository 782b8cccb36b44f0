import type { RenderHost, Template } from '../engine/types.js';
import { after, all, type Eventual } from '../eventual.js';
import { Failure } from '../failure.js';
import type { Fetched } from '../store/fetched.js';
import type { Resource } from '../store/parser.js';
import type { Reading } from '../store/reading.js';
import type { Outcome } from '../store/resource-cache.js';
import type { CacheResult } from '../telemetry/meter.js';
import type { Upstream } from '../upstream/upstream.js';
import { LOCAL } from '../vdp/identifier.js';
import { matchesIntegrity } from '../vdp/integrity.js';
import type { PageContext } from './context.js';
import type { Site } from './site.js';

/** A template with everything that it names by a literal. */
export interface Loaded {
  readonly template: Template;
  readonly cache: CacheResult;
  /** It and all that it extends, includes and imports. */
  readonly family: ReadonlySet<Template>;
}

const verified = new WeakMap<Fetched, string>();
const folders = new WeakMap<Template, string>();

/** One page's templates under one allowlist. Within a page, a name always means the same version. */
export class Templates {
  #count = 0;
  /** A generated page loads one template for each of its cards. */
  #families: Map<Template, ReadonlySet<Template>> | undefined = undefined;
  readonly #included = new Map<Template | string, Map<string, Eventual<Outcome<Template>>>>();

  constructor(
    private readonly site: Site,
    private readonly upstream: Upstream | undefined,
    private readonly reading: Reading,
    private readonly context?: PageContext,
  ) {}

  /** Throws a Failure. One that it names and that cannot be had fails only if the render reaches it. */
  load(id: string, base: string, integrity?: string): Eventual<Loaded> {
    const { store } = this.site;
    const lookup = {
      kind: store.kinds.template,
      id,
      base,
      naming: 'descriptor',
      upstream: this.upstream,
    } as const;
    return after(store.find(lookup, this.reading), ({ resource, failure, state }) => {
      if (!resource) throw failure;
      if (integrity !== undefined) this.#verify(resource, integrity);
      const template = resource.value;
      const gathered = this.#families?.get(template);
      if (gathered) return { template, cache: state, family: gathered };
      const family = new Set<Template>();
      return after(this.#gather(template, family), () => {
        if (family.size > 1) (this.#families ??= new Map()).set(template, family);
        return { template, cache: state, family };
      });
    });
  }

  /** The same template, once all that it may read of `$context` is there. */
  withContext(loading: Eventual<Loaded>): Eventual<Loaded> {
    if (!this.context) return loading;
    return after(loading, (loaded) => after(this.#contextOf(loaded.family), () => loaded));
  }

  /**
   * Rendering is synchronous, so a template named by an expression, or its context, may not be here yet. It then counts
   * as empty, and the render is repeated once it has come. `run` does the render, so that the caller can account for it.
   */
  render<T>(run: (load: RenderHost['load']) => T, round = 0): Eventual<T> {
    let awaited: Set<Eventual<Outcome<Template>>> | undefined;
    let empty: Template | undefined;
    const load = (name: string, from: Template): Template | undefined => {
      const outcome = this.#include(name, from, false);
      if (outcome instanceof Promise || this.context?.need(outcome.resource?.value.contextNames ?? [])) {
        (awaited ??= new Set()).add(outcome);
        return (empty ??= this.site.engine.compile('', from.name));
      }
      if (outcome.failure && outcome.failure.kind !== 'missing') throw outcome.failure;
      if (outcome.resource?.value.volatile) this.reading.isVolatile = true;
      return outcome.resource?.value;
    };
    try {
      const result = run(load);
      if (!awaited) return result;
    } catch (error) {
      if (!awaited) throw error;
    }
    const { depth } = this.site.config.limits;
    if (round === depth)
      throw new Failure('depth', `Computed includes nest deeper than limits.depth (${depth})`);
    const arrivals = [...awaited].map(async (outcome) => {
      const { resource } = await outcome;
      const family = new Set<Template>();
      if (resource) await this.#gather(resource.value, family);
      await this.#contextOf(family);
    });
    return Promise.all(arrivals).then(() => this.render(run, round + 1));
  }

  #gather(template: Template, family: Set<Template>): Eventual<unknown> {
    if (family.has(template)) return undefined;
    family.add(template);
    this.reading.isVolatile ||= template.volatile;
    if (template.dependencies.length === 0) return undefined;
    const awaited: Promise<unknown>[] = [];
    const follow = ({ resource }: Outcome<Template>): Eventual<unknown> =>
      resource && this.#gather(resource.value, family);
    for (const { name, optional } of template.dependencies) {
      const gathering = after(this.#include(name, template, optional), follow);
      if (gathering instanceof Promise) awaited.push(gathering);
    }
    return awaited.length === 0 ? undefined : Promise.all(awaited);
  }

  #contextOf(family: ReadonlySet<Template>): Eventual<unknown> {
    return all([...family].map(({ contextNames }) => this.context?.need(contextNames)));
  }

  #include(id: string, from: Template, mayBeAbsent: boolean): Eventual<Outcome<Template>> {
    const origin = originOf(id, from);
    const known = this.#included.get(origin) ?? new Map<string, Eventual<Outcome<Template>>>();
    const earlier = known.get(id);
    if (earlier) return earlier;
    const { store, config } = this.site;
    if (++this.#count > config.limits.nodes) {
      const message = `The page includes more templates than limits.nodes (${config.limits.nodes})`;
      return { state: 'miss', failure: new Failure('limit', message, { url: from.name }) };
    }
    const { upstream } = this;
    const lookup = {
      kind: store.kinds.template,
      id,
      base: from.name,
      naming: 'include',
      upstream,
      mayBeAbsent,
    } as const;
    const outcome = after(store.find(lookup, this.reading), (settled) => {
      known.set(id, settled);
      return settled;
    });
    this.#included.set(origin, known.set(id, outcome));
    return outcome;
  }

  #verify(resource: Resource<Template>, integrity: string): void {
    const { fetched } = resource;
    if (verified.get(fetched) === integrity) return;
    if (matchesIntegrity(fetched.bytes, integrity)) return void verified.set(fetched, integrity);
    // The descriptor may be ahead of our copy.
    this.site.store.cache.doubt(resource);
    throw new Failure('integrity', 'The template does not match its integrity', { url: fetched.url });
  }
}

/** What decides where `id` leads: for the local templates of one folder, `./words.njk` is one lookup. */
function originOf(id: string, from: Template): Template | string {
  if (!id.startsWith('./') || !from.name.startsWith(LOCAL)) return from;
  let folder = folders.get(from);
  if (folder === undefined) folders.set(from, (folder = from.name.slice(0, from.name.lastIndexOf('/') + 1)));
  return folder;
}

/** Whether a template may ask for the slot. */
export function mayUseSlot({ family }: Loaded, name: string): boolean {
  for (const template of family) if (template.dynamic || template.slots.has(name)) return true;
  return false;
}
