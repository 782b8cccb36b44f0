import type { ConfigProblem } from '../config/problems.js';
import type { Config } from '../config/schema.js';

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

export const AWAKE = 0;
