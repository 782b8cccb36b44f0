import type { FastifyInstance } from 'fastify';
import { type HostAndPort, cannotListen } from '../server/operations/cannot-listen.js';

/** Gives the URL. If it cannot listen it closes the server and throws a ConfigError. */
export async function listen(fastify: FastifyInstance, { host, port }: HostAndPort): Promise<string> {
  await fastify.ready();
  try {
    return await fastify.listen({ host, port, listenTextResolver: listeningOn });
  } catch (error) {
    await fastify.close();
    throw cannotListen('server', { host, port }, error);
  }
}

export function listeningOn(url: string): string {
  return `Viewgate is listening on ${url}`;
}
