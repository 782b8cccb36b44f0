// Three plain JSON APIs that know nothing of views: one quick, one slow and one down.
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify, { type FastifyInstance } from 'fastify';
import { PLANTS } from './shop/plants.js';

const TOWNS = ['Leeds', 'Ghent', 'Porto', 'Malmö', 'Graz', 'Cork', 'Lyon'];
const FIRST_ORDER = 4101;
const QUEUE_LENGTH = 4;
const FORECAST_MS = 1200;

interface Order {
  id: number;
  town: string | undefined;
  plant: string | undefined;
  quantity: number;
}

function order(id: number): Order {
  return {
    id,
    town: TOWNS[id % TOWNS.length],
    plant: PLANTS[id % PLANTS.length]?.name,
    quantity: 1 + (id % 3),
  };
}

export function createOrdersApi(): FastifyInstance {
  const app = Fastify();
  let open = Array.from({ length: QUEUE_LENGTH }, (_, index) => order(FIRST_ORDER + index));
  let shipped = 0;
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, _body, done) => done(null));
  app.get('/open', () => ({ orders: open, shipped }));
  app.post<{ Params: { id: string } }>('/:id/ship', (request, reply) => {
    const others = open.filter(({ id }) => String(id) !== request.params.id);
    if (others.length === open.length) return reply.code(409).send({ title: 'That order has already left' });
    open = [...others, order(FIRST_ORDER + QUEUE_LENGTH + shipped++)];
    return reply.code(204).send();
  });
  return app;
}

export function createForecastApi(): FastifyInstance {
  const app = Fastify({ forceCloseConnections: true });
  app.addHook('onRequest', () => sleep(FORECAST_MS));
  app.get('/demand', () => ({
    labels: ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'],
    values: [31, 36, 34, 45, 58, 72, 49],
  }));
  app.get('/restock', () =>
    PLANTS.filter(({ stock }) => stock < 10).map(({ name, stock }) => ({ name, stock })),
  );
  return app;
}

export function createReviewsApi(): FastifyInstance {
  const app = Fastify();
  app.get('/latest', (_request, reply) => reply.code(503).send({ title: 'Down for maintenance' }));
  return app;
}
