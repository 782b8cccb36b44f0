import type { ConfigProblem } from '../config/problems.js';
import type { Config } from '../config/schema.js';
import type { Drop } from '../replies/drop.js';
import type { Purge } from '../server/operations/admin.js';
import type { Ledger } from '../session/ledger.js';

/** What the primary asks of a worker. */
export type Order =
  | { readonly kind: 'start'; readonly config: Config }
  | { readonly kind: 'metrics' }
  /** Only one worker tells the other replicas. */
  | { readonly kind: 'purge'; readonly purge: Purge; readonly tellsReplicas: boolean }
  | { readonly kind: 'drop'; readonly drop: Drop }
  | { readonly kind: 'stop' };

export interface ToWorker {
  readonly id: number;
  readonly order: Order;
}

/** A worker's first message has the id `AWAKE`: orders sent before that would be lost. */
export interface FromWorker {
  readonly id: number;
  readonly result?: unknown;
  readonly problems?: readonly ConfigProblem[];
}

/** What a worker asks of the primary. */
export type Question =
  | { readonly kind: 'get'; readonly key: string }
  | {
      readonly kind: 'set';
      readonly key: string;
      readonly value: string;
      readonly lifetimeMs: number;
      readonly only: Parameters<Ledger['set']>[3];
    }
  | { readonly kind: 'drop'; readonly drop: Drop };

export interface ToPrimary {
  readonly question: number;
  readonly asked: Question;
}

export interface FromPrimary {
  readonly question: number;
  readonly answer?: string | boolean;
}

export const AWAKE = 0;
