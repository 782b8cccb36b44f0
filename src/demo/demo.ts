import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { resolveConfig } from '../config/resolve.js';
import type { Config } from '../config/schema.js';
import { PACKAGE_FOLDER } from '../store/local-files.js';
import { createForecastApi, createOrdersApi, createReviewsApi } from './desk.js';
import { createGardenApi, GARDEN_SITE } from './garden.js';
import { createLibraryApi } from './library/api.js';
import { createPeopleApi } from './people/api.js';
import { createShopApi } from './shop/api.js';
import { createWorkshopApi } from './workshop/api.js';

const APIS: Readonly<Record<string, () => FastifyInstance>> = {
  shop: createShopApi,
  workshop: createWorkshopApi,
  people: createPeopleApi,
  library: createLibraryApi,
  orders: createOrdersApi,
  forecast: createForecastApi,
  reviews: createReviewsApi,
  garden: createGardenApi,
};

export interface Demo {
  /** For Viewgate in front of the APIs. */
  readonly config: Config;
  close(): Promise<unknown>;
}

/** Starts the demo's APIs on free loopback ports. `server` is Viewgate's own section of the configuration. */
export async function startDemoApis(server: Readonly<Record<string, unknown>>): Promise<Demo> {
  const apis = Object.entries(APIS).map(([name, create]) => ({ name, app: create() }));
  const close = (): Promise<unknown> => Promise.all(apis.map(({ app }) => app.close()));
  try {
    const upstreams: Record<string, object> = {};
    for (const { name, app } of apis) {
      upstreams[name] = { url: await app.listen({ host: '127.0.0.1', port: 0 }), mount: `/${name}` };
    }
    const written = {
      server: { timing: true, ...server },
      upstreams: { ...upstreams, garden: { ...upstreams.garden, ...GARDEN_SITE.upstream } },
      session: { secret: randomBytes(32).toString('hex'), ...GARDEN_SITE.session },
      routes: [
        { path: '/', view: 'index.json' },
        { path: '/desk', view: 'desk.json' },
        { path: '/orders/:id/ship', view: 'desk.json', methods: ['POST'] },
        ...GARDEN_SITE.routes,
      ],
      templates: { dir: join('templates', 'demo') },
      views: { dir: join('views', 'demo') },
      static: { dir: join('assets', 'demo') },
    };
    return { config: resolveConfig(written, PACKAGE_FOLDER), close };
  } catch (error) {
    await close();
    throw error;
  }
}
