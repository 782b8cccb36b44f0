// The limit for a cached page: Fastify sending it from a constant buffer.
import Fastify from 'fastify';
import { loadWorkload } from '../workload.js';

const { withNunjucks, dashboard } = await loadWorkload(process.env.WORKLOAD);
const page = Buffer.from(withNunjucks(dashboard(50, 0)));
const app = Fastify({ logger: { level: 'warn' } });
app.get('/*', (_request, reply) => void reply.type('text/html; charset=utf-8').send(page));
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
