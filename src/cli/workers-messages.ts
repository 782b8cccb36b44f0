import type { ConfigProblem } from '../config/problems.js';
import type { Config } from '../config/schema.js';
import type { Ledger } from '../session/ledger.js';

/** What the primary asks of a worker. */
export type Order =
  | { readonly kind: 'start'; readonly config: Config }
  | { readonly kind: 'metrics' }
  /** Only one worker tells the other replicas. */
  | { readonly kind: 'purge'; readonly prefix: string; readonly tellsReplicas: boolean }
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

/** The one thing that a worker asks of the primary, which keeps the ledger of their refreshes. */
export interface LedgerQuestion {
  readonly question: number;
  readonly key: string;
  /** With the rest of its arguments it is a `set`, and without them a `get`. */
  readonly set?: {
    readonly value: string;
    readonly lifetimeMs: number;
    readonly only: Parameters<Ledger['set']>[3];
  };
}

export interface LedgerAnswer {
  readonly question: number;
  readonly answer?: string | boolean;
}

export const AWAKE = 0;
