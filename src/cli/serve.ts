import { ConfigError } from '../config/problems.js';
import type { Config } from '../config/schema.js';
import { messageOf } from '../failure.js';
import { type App, createApp } from '../server/app.js';
import { createLogger } from '../telemetry/logger.js';

/** Serves until a signal says to stop. Gives the URL that it listens on. */
export async function serve(config: Config): Promise<string> {
  const app = await createApp(config, createLogger(config.log));
  const url = await listen(app, config.server);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void app.fastify.close());
  return url;
}

async function listen({ fastify }: App, { host, port }: Config['server']): Promise<string> {
  try {
    return await fastify.listen({
      host,
      port,
      listenTextResolver: (url) => `Viewgate is listening on ${url}`,
    });
  } catch (error) {
    await fastify.close();
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const message = isTaken
      ? `port ${port} is already in use on ${host}`
      : `cannot listen: ${messageOf(error)}`;
    throw new ConfigError([{ key: ['server', isTaken ? 'port' : 'host'], message }]);
  }
}
