// The baseline as it would be deployed: each request logged, and pages compressed.
import compress from '@fastify/compress';
import Fastify from 'fastify';
import { request } from 'undici';
import { loadWorkload } from '../workload.js';

const { API, PORT, WORKLOAD } = process.env;
const { withNunjucks } = await loadWorkload(WORKLOAD);
const app = Fastify({ logger: true });
await app.register(compress);
app.get('/*', async ({ url }, reply) => {
  const { body } = await request(API + url);
  return reply.type('text/html; charset=utf-8').send(withNunjucks(await body.json()));
});
await app.listen({ host: '127.0.0.1', port: Number(PORT) });
