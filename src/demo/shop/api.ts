// An API that speaks VDP. Each endpoint names its view in another way, and it serves its own templates.
import { join } from 'node:path';
import send from '@fastify/send';
import Fastify, { type FastifyInstance } from 'fastify';
import { PACKAGE_FOLDER } from '../../store/local-files.js';
import { PLANTS } from './plants.js';
import { addSignIn, userOf } from './sign-in.js';

const PAGE_SIZE = 5;
const SALE_EVERY_MS = 2000;

const template = (name: string): { template: string } => ({ template: `/templates/${name}.njk` });

export function createShopApi(): FastifyInstance {
  const app = Fastify();
  const opened = Date.now();
  addViewFiles(app);
  addSignIn(app);
  app.get('/', (_request, reply) => reply.redirect('/dashboard'));

  app.get('/dashboard', (request, reply) => {
    const sales = Math.floor((Date.now() - opened) / SALE_EVERY_MS);
    reply.header('link', '</views/dashboard.json>; rel="view-descriptor"');
    return {
      user: userOf(request),
      stats: { revenue: 18_240 + sales * 27, orders: 612 + sales, visitors: 9384 + sales * 11 },
      week: {
        labels: ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'],
        values: [54, 61, 58, 77, 96, 148, 118],
      },
      bestSellers: PLANTS.slice(0, 4).map(({ id, name, price }) => ({
        href: `/products/${id}`,
        name,
        price,
        sold: 150 - id * 23,
      })),
    };
  });

  app.get<{ Querystring: { $skip?: string } }>('/products', (request) => {
    const skip = Math.max(0, Number(request.query.$skip) || 0);
    return {
      '@odata.context': '/$metadata#Products',
      '@odata.count': PLANTS.length,
      '@View.descriptor': '/views/products.json',
      value: PLANTS.slice(skip, skip + PAGE_SIZE),
      '@odata.nextLink': skip + PAGE_SIZE < PLANTS.length ? `/products?$skip=${skip + PAGE_SIZE}` : undefined,
    };
  });

  app.get<{ Params: { id: string } }>('/products/:id', (request, reply) => {
    const plant = PLANTS.find(({ id }) => String(id) === request.params.id);
    if (!plant) {
      const problem = { title: 'No such plant', detail: `The catalogue has no number ${request.params.id}.` };
      return reply.code(404).type('application/problem+json').send(problem);
    }
    const card = { ...template('card'), transform: { id: '/id', title: '/name', price: '/price' } };
    return {
      ...plant,
      _views: { default: { ...template('product'), slots: { care: template('care') } }, compact: card },
    };
  });

  app.get('/failures', () => ({
    _view: {
      ...template('failures'),
      slots: {
        healthy: template('fine'),
        missing: template('nowhere'),
        untrusted: { template: 'https://elsewhere.invalid/advert.njk' },
        tampered: {
          ...template('fine'),
          integrity: `sha256-${'A'.repeat(43)}=`,
          'x-fallback': template('spare'),
        },
        prying: template('prying'),
        list: [template('fine'), template('nowhere'), template('fine')],
      },
    },
  }));
  return app;
}

function addViewFiles(app: FastifyInstance): void {
  app.get('/.well-known/vdp', (_request, reply) =>
    reply.type('application/vdp-discovery+json').send({
      version: '0.2',
      endpoints: {
        '/dashboard': { descriptor: '/views/dashboard.json' },
        '/products': { descriptor: '/views/products.json' },
      },
    }),
  );
  for (const [folder, type] of [
    ['templates', 'text/plain'],
    ['views', 'application/vdp+json'],
  ] as const) {
    const root = join(PACKAGE_FOLDER, folder, 'demo', 'shop');
    app.get<{ Params: { name: string } }>(`/${folder}/:name`, async (request, reply) => {
      const file = await send(request.raw, encodeURIComponent(request.params.name), { root, maxAge: '1m' });
      return reply.code(file.statusCode).headers(file.headers).type(type).send(file.stream);
    });
  }
}
