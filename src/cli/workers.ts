import cluster from 'node:cluster';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Config } from '../config/schema.js';
import { messageOf } from '../failure.js';
import type { Administered, Purge, Purged } from '../server/operations/admin.js';
import { MemoryLedger } from '../session/ledger.js';
import type { Log } from '../telemetry/log.js';
import type { Snapshot } from '../telemetry/metrics.js';
import type { WorkerMetrics } from '../telemetry/worker-metrics.js';
import { listeningOn } from './listen.js';
import type { FromPrimary, Order, Question } from './workers-messages.js';
import { WorkerProcess } from './workers-process.js';

const ANSWER_MS = 3000;
const RESTART_MS = 1000;
const EXIT_MS = 5000;

/** What `serve` runs: this process, or workers. */
export interface Service {
  readonly administered: Administered;
  /** Gives the URL. */
  listen(): Promise<string>;
  stop(): Promise<void>;
  /** Gives up a start that has failed. */
  abandon(): Promise<unknown>;
}

/** `server.workers` processes on one port. One that ends is replaced. */
export class Workers implements Service, Administered {
  readonly administered = this;
  readonly #workers = new Set<WorkerProcess>();
  readonly #ledger = new MemoryLedger();
  #metrics: WorkerMetrics | undefined;
  #isStopping = false;

  constructor(
    private readonly config: Config,
    private readonly log: Log,
  ) {
    cluster.setupPrimary({ exec: fileURLToPath(new URL('workers-main.js', import.meta.url)), args: [] });
  }

  async listen(): Promise<string> {
    const { workers } = this.config.server;
    const [url = ''] = await Promise.all(Array.from({ length: workers }, () => this.#start()));
    this.log.info({ workers }, listeningOn(url));
    return url;
  }

  async stop(): Promise<void> {
    const { drainMs, shutdownMs } = this.config.server;
    this.#isStopping = true;
    for (const worker of this.#workers) worker.ask({ kind: 'stop' }).catch(() => {});
    const overdue = async (): Promise<void> => {
      for (const ms of [drainMs, shutdownMs, EXIT_MS]) await sleep(ms, undefined, { ref: false });
    };
    await Promise.race([this.#allEnded(), overdue()]);
    await this.abandon();
  }

  abandon(): Promise<unknown> {
    this.#isStopping = true;
    for (const worker of this.#workers) worker.kill();
    return this.#allEnded();
  }

  /** A worker that is too busy to answer counts with what it last said. */
  async metricsText(): Promise<string> {
    const { WorkerMetrics } = await import('../telemetry/worker-metrics.js');
    const metrics = (this.#metrics ??= new WorkerMetrics());
    await Promise.all(
      this.#serving().map(async (worker) => {
        const snapshot = await askBriefly<Snapshot>(worker, { kind: 'metrics' });
        if (snapshot && this.#workers.has(worker)) metrics.update(worker.id, snapshot);
      }),
    );
    return metrics.text();
  }

  async purge(purge: Purge): Promise<Purged> {
    const answers = await Promise.all(
      this.#serving().map((worker, index) =>
        askBriefly<Purged>(worker, { kind: 'purge', purge, tellsReplicas: index === 0 }),
      ),
    );
    if (answers.length === 0) throw new Error('No worker is running. Please try again.');
    return {
      purged: answers.reduce((sum, answer) => sum + (answer?.purged ?? 0), 0),
      pending: answers.some((answer) => answer?.pending ?? true),
    };
  }

  async #start(): Promise<string> {
    const worker: WorkerProcess = new WorkerProcess((asked) => this.#answer(asked, worker));
    this.#workers.add(worker);
    void worker.ended.then((ending) => {
      this.#workers.delete(worker);
      this.#metrics?.retire(worker.id);
      if (this.#isStopping || !worker.isServing) return;
      this.log.error({ worker: worker.pid, ending }, 'a worker ended and is being replaced');
      void this.#replace();
    });
    try {
      const url = await worker.ask<string>({ kind: 'start', config: this.config });
      worker.isServing = true;
      return url;
    } catch (error) {
      worker.kill();
      throw error;
    }
  }

  async #answer(asked: Question, asker: WorkerProcess): Promise<FromPrimary['answer']> {
    if (asked.kind === 'get') return this.#ledger.get(asked.key);
    if (asked.kind === 'set') return this.#ledger.set(asked.key, asked.value, asked.lifetimeMs, asked.only);
    const others = this.#serving().filter((worker) => worker !== asker);
    await Promise.all(others.map((worker) => askBriefly(worker, asked)));
    return true;
  }

  async #replace(): Promise<void> {
    while (!this.#isStopping) {
      try {
        await this.#start();
        return;
      } catch (error) {
        if (this.#isStopping) return;
        this.log.error({ error: messageOf(error) }, 'a worker could not start');
        await sleep(RESTART_MS);
      }
    }
  }

  #serving(): WorkerProcess[] {
    return [...this.#workers].filter(({ isServing }) => isServing);
  }

  #allEnded(): Promise<unknown> {
    return Promise.all([...this.#workers].map(({ ended }) => ended));
  }
}

function askBriefly<T>(worker: WorkerProcess, order: Order): Promise<T | undefined> {
  return Promise.race([
    worker.ask<T>(order).catch(() => undefined),
    sleep(ANSWER_MS, undefined, { ref: false }),
  ]);
}
