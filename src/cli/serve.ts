import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { openAdmin } from '../server/operations/admin.js';
import { createLogger } from '../telemetry/logger.js';
import { tuneHeap } from './heap.js';
import { listen } from './listen.js';
import { stopOnSignal, surviveErrors } from './serve-signals.js';
import type { Service } from './workers.js';

/** Serves until a signal says to stop. Gives the URL that it listens on. */
export async function serve(config: Config): Promise<string> {
  const log = createLogger(config.log);
  // A process that only minds workers loads no server.
  const service: Service =
    config.server.workers > 1
      ? new (await import('./workers.js')).Workers(config, log)
      : await singleProcess(config, log);
  let closeAdmin: (() => void) | undefined;
  const stop = async (): Promise<void> => {
    await service.stop();
    closeAdmin?.();
  };
  try {
    closeAdmin = await openAdmin(config.admin, service.administered, log);
    stopOnSignal(() => {
      log.info('stopping');
      return stop();
    });
    const url = await service.listen();
    surviveErrors(log);
    return url;
  } catch (error) {
    closeAdmin?.();
    await service.abandon();
    throw error;
  }
}

async function singleProcess(config: Config, log: Logger): Promise<Service> {
  const { fastify, operations, stop } = await (await import('../server/app.js')).createApp(config, log);
  tuneHeap();
  return {
    administered: operations,
    listen: () => listen(fastify, config.server),
    stop,
    abandon: () => fastify.close(),
  };
}
