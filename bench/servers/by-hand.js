// The limit for changing data: Pool.dispatch and string concatenation, with no checks at all.
import Fastify from 'fastify';
import { Pool } from 'undici';
import { loadWorkload } from '../workload.js';

const { API, PORT, WORKLOAD } = process.env;
const { byHand } = await loadWorkload(WORKLOAD);
const pool = new Pool(API);
const app = Fastify({ logger: { level: 'warn' } });
app.get('/*', ({ url: path }, reply) => {
  const chunks = [];
  pool.dispatch(
    { method: 'GET', path },
    {
      onRequestStart() {},
      onResponseData: (_controller, chunk) => chunks.push(chunk),
      onResponseEnd: () =>
        reply.type('text/html; charset=utf-8').send(byHand(JSON.parse(Buffer.concat(chunks)))),
      onResponseError: (_controller, error) => reply.send(error),
    },
  );
});
await app.listen({ host: '127.0.0.1', port: Number(PORT) });
