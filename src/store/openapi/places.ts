import type { Upstream } from '../../upstream/upstream.js';

/** Where frameworks and their tutorials put the document, the likeliest first. */
const USUAL_PATHS = [
  '/openapi.json', // FastAPI, Flask-Smorest, Connexion
  '/schema/', // drf-spectacular
  '/api/schema/',
  '/v3/api-docs', // springdoc
  '/openapi.yaml',
  '/swagger.json', // Flask-RESTX, drf-yasg
  '/swagger/v1/swagger.json', // Swashbuckle
  '/openapi/v1.json', // ASP.NET Core
  '/api-json', // NestJS
  '/docs-json',
  '/api/openapi.json', // Django Ninja
  '/openapi', // Django REST framework, MicroProfile
  '/q/openapi', // Quarkus
  '/documentation/json', // Fastify
  '/docs/json',
  '/docs.jsonopenapi', // API Platform
  '/docs.json',
  '/v2/api-docs', // Springfox
  '/swagger/doc.json', // swag
  '/swagger/?format=openapi', // drf-yasg
  '/schema/openapi.json', // Litestar
  '/api/v1/openapi.json',
  '/api/v1/schema/',
  '/api/v3/openapi.json', // Swagger's Petstore
  '/api-docs.json',
  '/api-docs/v1/swagger.yaml', // rswag
  '/swagger.yaml',
  '/openapi.yml',
];

/** Below the upstream's own URL before its origin, which other APIs may share. */
export function usualPlaces({ origin, basePath }: Upstream): string[] {
  const below = USUAL_PATHS.filter((path) => !(path.startsWith('/api/') && /\/api(?:\/|$)/.test(basePath)));
  const [first = '', ...others] = below.map((path) => origin + basePath + path);
  const atOrigin = USUAL_PATHS.map((path) => origin + path);
  return [...new Set([first, ...others.slice(0, 6), ...atOrigin.slice(0, 5), ...others, ...atOrigin])];
}
