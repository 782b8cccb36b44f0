// A plain proxy, which renders nothing.
import proxy from '@fastify/http-proxy';
import Fastify from 'fastify';

const app = Fastify({ logger: { level: 'warn' } });
await app.register(proxy, { upstream: process.env.API });
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
