import { maxHeaderSize } from 'node:http';
import type { FastifyInstance, FastifyPluginAsync } from 'fastify';
import { resolveConfig } from '../config/resolve.js';
import type { WrittenConfig } from '../config/schema.js';
import type { Filter } from '../engine/types.js';
import { withoutLastSlash } from '../formats/url.js';
import type { Mapper } from '../vdp/transform.js';
import { startGateway } from './gateway.js';
import { openAdmin } from './operations/admin.js';
import { announceBody } from './request/body.js';
import { addRoutes } from './routes.js';
import type { Identify } from './sign-in/sign-in.js';

/** The keys of `viewgate.yaml`, and the things that only code can give. */
export type ViewgateOptions = WrittenConfig & {
  /** Template filters by name. */
  filters?: Record<string, Filter>;
  /** Functions from a reply's data to a template's model, by the URI that `$mapper` names. */
  mappers?: Record<string, Mapper>;
  /** Gives `{ user, token }` for a request that the application's own login knows, and else nothing. */
  identify?: Identify;
};

const FASTIFY_OPTIONS = ['prefix', 'logLevel', 'logSerializers'];

/**
 * Viewgate as a Fastify plugin. It answers every path that the application has no route for, under `prefix` if
 * one is given. Relative paths in the options start at the working directory.
 *
 * @example
 * await app.register(viewgate, { upstreams: { shop: { url: 'https://api.example.com/v1' } } });
 */
export const viewgate: FastifyPluginAsync<ViewgateOptions> = async (app: FastifyInstance, options) => {
  const { filters, mappers, identify, ...rest } = options;
  const written = Object.fromEntries(Object.entries(rest).filter(([key]) => !FASTIFY_OPTIONS.includes(key)));
  const config = resolveConfig(written, process.cwd(), { hasIdentify: identify !== undefined });
  const prefix = withoutLastSlash(app.prefix);
  const { gateway, operations } = await startGateway(config, {
    filters,
    mappers,
    identify,
    maxHeadBytes: (app.server as { maxHeaderSize?: number }).maxHeaderSize || maxHeaderSize,
    prefix,
    isHostPage: (path, ownPath) => hasOtherRoute(app, path, ownPath),
    log: app.log,
  });
  app.addHook('onRequest', (request, _reply, done) => {
    announceBody(request);
    done();
  });
  addRoutes(app, gateway, operations, { isPlugin: true });
  let closeAdmin: (() => void) | undefined;
  app.addHook('onReady', async () => {
    closeAdmin = await openAdmin(config.admin, operations, app.log);
  });
  app.addHook('preClose', async () => {
    operations.traffic.drain();
    // The application waits for its connections to end, which an event stream's never would.
    void operations.traffic.finish();
  });
  app.addHook('onClose', async () => closeAdmin?.());
};

/** Whether a GET of `url` has a route other than the plugin's wildcard, which takes the whole of `ownPath`. */
function hasOtherRoute(app: FastifyInstance, url: string, ownPath: string | undefined): boolean {
  const route = app.findRoute({ method: 'GET', url });
  if (!route) return false;
  const taken = route.params['*'];
  const segmentsIn = (path: string): number => path.split('/').filter(Boolean).length;
  return ownPath === undefined || taken === undefined || segmentsIn(taken) < segmentsIn(ownPath);
}
