import { randomBytes } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { type Flags, loadConfig, type LoadedConfig } from '../config/load.js';
import { createDevServer } from '../dev/dev-server.js';
import { LiveSite } from '../dev/live-site.js';
import { isLoopback } from '../formats/url.js';
import { createLogger } from '../telemetry/logger.js';
import { listen } from './listen.js';
import { stopOnSignal } from './serve-signals.js';

/** `viewgate --dev`: one process that follows the site's files, until a signal says to stop. */
export async function dev(flags: Flags): Promise<void> {
  const load = loaderWithSpareSecret(flags);
  const loaded = load();
  const { server } = loaded.config;
  const log = createLogger(loaded.config.log);
  const site = await LiveSite.start(loaded, load, log);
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

/** The secret is the same for every reload, or each saved file would sign the developer out. */
function loaderWithSpareSecret(flags: Flags): () => LoadedConfig {
  const secret = randomBytes(32).toString('base64url');
  let hasSaidSo = false;
  return () => {
    const loaded = loadConfig(flags, process.env, secret);
    if (loaded.hasSpareSecret && !hasSaidSo) {
      hasSaidSo = true;
      process.stderr.write(
        'session.secret is missing or too short, so --dev has made one up. Sessions end with this process.\n',
      );
    }
    return loaded;
  };
}
