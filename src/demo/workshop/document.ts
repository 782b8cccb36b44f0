import { STATUS_CODES } from 'node:http';
import type { FastifyInstance, FastifySchema } from 'fastify';
import { COMPONENTS } from './schemas.js';

type RouteSchema = FastifySchema & { summary?: string };

const NAMES = new Map<unknown, string>(Object.entries(COMPONENTS).map(([name, schema]) => [schema, name]));

/** Serves `/openapi.json`, which describes each route that is added after this call. */
export function serveDocument(app: FastifyInstance, info: object): void {
  const paths: Record<string, Record<string, object>> = {};
  const document = { openapi: '3.1.0', info, paths, components: { schemas: COMPONENTS } };
  app.get('/openapi.json', (_request, reply) =>
    reply.type('application/json').send(JSON.stringify(document, referToComponents)),
  );
  app.addHook('onRoute', ({ method, url, schema = {} }) => {
    if (method === 'HEAD') return;
    (paths[url.replaceAll(/:(\w+)/g, '{$1}')] ??= {})[String(method).toLowerCase()] = operationOf(schema);
  });
}

function referToComponents(this: unknown, _key: string, value: unknown): unknown {
  const name = this === COMPONENTS ? undefined : NAMES.get(value);
  return name === undefined ? value : { $ref: `#/components/schemas/${name}` };
}

function operationOf({ summary, params, querystring, headers, body, response }: RouteSchema): object {
  const responses = Object.entries(response ?? {}).map(([status, schema]): [string, object] => [
    status,
    { description: STATUS_CODES[status], content: status === '204' ? undefined : asJson(schema) },
  ]);
  return {
    summary,
    parameters: [
      ...parametersIn('path', params),
      ...parametersIn('query', querystring),
      ...parametersIn('header', headers),
    ],
    requestBody: body === undefined ? undefined : { required: true, content: asJson(body) },
    responses: Object.fromEntries(responses),
  };
}

function parametersIn(place: string, all: unknown = {}): object[] {
  const { properties = {}, required = [] } = all as {
    properties?: Record<string, object>;
    required?: string[];
  };
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema,
  }));
}

function asJson(schema: unknown): object {
  return { 'application/json': { schema } };
}
