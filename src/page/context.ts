import type { Address } from '../address/address.js';
import type { ContextNames } from '../engine/types.js';
import { asFailure, type Failure } from '../failure.js';
import type { Json } from '../formats/json.js';
import type { ApiReply } from '../upstream/reply.js';
import type { Incident } from './rendered.js';

/** What became of one name. With neither a reply nor a failure, its address came out empty. */
export interface ContextEntry {
  /** While its call is under way. */
  pending?: Promise<void>;
  reply?: ApiReply;
  failure?: Failure;
}

/** One page's `$context`. */
export class PageContext {
  /** The names that have been asked for. */
  readonly entries = new Map<string, ContextEntry>();

  constructor(
    readonly addresses: ReadonlyMap<string, Address>,
    /** Gives `undefined` where no call is to be made. */
    private readonly call: (address: Address) => Promise<ApiReply | undefined>,
  ) {}

  /** In the order of the configuration, whichever call was first. */
  get values(): Record<string, Json> {
    const values: Record<string, Json> = {};
    for (const name of this.addresses.keys()) {
      const data = this.entries.get(name)?.reply?.data;
      if (data !== undefined) values[name] = data;
    }
    return values;
  }

  /** Starts the calls for these names. Gives a promise, which never rejects, unless all have ended. */
  need(names: ContextNames): Promise<unknown> | undefined {
    const pending = [...(names === 'all' ? this.addresses.keys() : names)].flatMap(
      (name) => this.#start(name)?.pending ?? [],
    );
    return pending.length > 0 ? Promise.all(pending) : undefined;
  }

  /** Waits for the calls that were started, since the page's headers depend on them. */
  async incidents(): Promise<Incident[]> {
    await this.need([...this.entries.keys()]);
    return [...this.entries].flatMap(([name, { failure }]) =>
      failure ? { slot: `$context.${name}`, failure } : [],
    );
  }

  #start(name: string): ContextEntry | undefined {
    const address = this.addresses.get(name);
    if (!address || this.entries.has(name)) return this.entries.get(name);
    const entry: ContextEntry = {};
    entry.pending = this.call(address).then(
      (reply) => void Object.assign(entry, { reply, pending: undefined }),
      (error) => void Object.assign(entry, { failure: asFailure(error, 'source'), pending: undefined }),
    );
    this.entries.set(name, entry);
    return entry;
  }
}
