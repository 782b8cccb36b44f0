// What each worker process runs.
import cluster from 'node:cluster';
import { ConfigError } from '../config/problems.js';
import type { Config } from '../config/schema.js';
import { messageOf } from '../failure.js';
import { type App, createApp } from '../server/app.js';
import { createLogger } from '../telemetry/logger.js';
import { tuneHeap } from './heap.js';
import { listen } from './listen.js';
import { exitSoon, surviveErrors } from './serve-signals.js';
import { AWAKE, type FromPrimary, type FromWorker, type Order, type ToWorker } from './workers-messages.js';
import { Primary } from './workers-primary.js';

const primary = new Primary();
let app: App | undefined;
let stopping: Promise<void> | undefined;

async function start(config: Config): Promise<string> {
  const log = createLogger(config.log);
  const starting = await createApp(config, log, {
    ledger: primary,
    tellSiblings: (drop) => primary.tellSiblings(drop),
  });
  tuneHeap();
  // The primary says it, once, when all are listening.
  log.level = 'silent';
  const url = await listen(starting.fastify, config.server);
  log.level = config.log.level;
  surviveErrors(log);
  app = starting;
  return url;
}

/** A terminal or a service manager signals every process, and the primary then asks as well. */
function stop(): Promise<void> {
  return (stopping ??= (app?.stop() ?? process.exit()).finally(() => {
    cluster.worker?.disconnect();
    exitSoon();
  }));
}

async function obey(order: Order): Promise<unknown> {
  switch (order.kind) {
    case 'start':
      return start(order.config);
    case 'metrics':
      return app?.operations.snapshot();
    case 'purge':
      if (order.tellsReplicas) return app?.operations.purge(order.purge);
      return { purged: app?.operations.purgeHere(order.purge) ?? 0, pending: false };
    case 'drop':
      return app?.gateway.site.replies?.drop(order.drop);
    case 'stop':
      return stop();
  }
}

function tell(message: FromWorker): void {
  process.send?.(message, undefined, undefined, () => {});
}

process.on('message', (message: ToWorker | FromPrimary) => {
  if ('question' in message) return primary.hear(message);
  const { id, order } = message;
  obey(order).then(
    (result) => tell({ id, result }),
    (error: unknown) =>
      tell({
        id,
        problems: error instanceof ConfigError ? error.problems : [{ key: [], message: messageOf(error) }],
      }),
  );
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void stop());
tell({ id: AWAKE });
