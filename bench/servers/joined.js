// The baseline for a page from three calls, made side by side.
import Fastify from 'fastify';
import { request } from 'undici';
import { loadWorkload } from '../workload.js';

const { API, PORT, WORKLOAD } = process.env;
const { withNunjucks, sourced } = await loadWorkload(WORKLOAD);
const get = async (path) => (await request(API + path)).body.json();
const app = Fastify({ logger: { level: 'warn' } });
app.get('/*', async ({ url }, reply) => {
  const parts = await Promise.all([get(url), ...sourced.map((name) => get(`/parts/${name}`))]);
  return reply.type('text/html; charset=utf-8').send(withNunjucks(Object.assign(...parts)));
});
await app.listen({ host: '127.0.0.1', port: Number(PORT) });
