import type { AddressInfo } from 'node:net';
import { type Flags, loadConfig } from '../config/load.js';
import { createDevServer } from '../dev/dev-server.js';
import { LiveSite } from '../dev/live-site.js';
import { isLoopback } from '../formats/url.js';
import { createLogger } from '../telemetry/logger.js';
import { listen } from './listen.js';
import { stopOnSignal } from './serve-signals.js';

/** `viewgate --dev`: one process that follows the site's files, until a signal says to stop. */
export async function dev(flags: Flags): Promise<void> {
  const loaded = loadConfig(flags);
  const { server } = loaded.config;
  const log = createLogger(loaded.config.log);
  const site = await LiveSite.start(loaded, () => loadConfig(flags), log);
  const fastify = createDevServer(site, log);
  stopOnSignal(() => fastify.close());
  await listen(fastify, server);
  const { address } = fastify.server.address() as AddressInfo;
  // Not logged, so that no log level hides it.
  if (address !== '::1' && !isLoopback(address)) {
    process.stderr.write(
      `Warning: --dev is listening on ${server.host}, which is not loopback. ` +
        'Anyone who can reach it sees your templates, internal URLs and raw API data.\n',
    );
  }
  if (server.workers > 1) log.warn('--dev serves with one process, whatever "workers" says');
}
