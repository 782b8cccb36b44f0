import { entriesOf, isObject, type Json, member, objectFrom } from '../formats/json.js';
import { type PathMatcher, pathMatcher } from '../formats/path-pattern.js';

// VDP section 13. Members that are unknown or malformed are ignored, as 0.2 asks.

const MAX_VIEWS = 10_000;
const MAX_PATH_MEMBERS = 32;

export interface Endpoint {
  readonly method: string;
  /** On the API's origin. */
  readonly path: string;
  readonly match: PathMatcher;
  /** Absolute. */
  readonly descriptor: string;
}

/** What an API says about itself in advance. */
export interface Advertised {
  readonly endpoints: readonly Endpoint[];
  readonly trustedUrls?: readonly string[];
  readonly mappers: readonly string[];
}

export function readDiscoveryDocument(json: Json, url: string): Advertised {
  const trusted = member(json, 'trustedTemplateUrls') ?? member(json, 'trustedTemplateDomains');
  return {
    // 0.1 calls the descriptor's URL `template`.
    endpoints: membersOf(member(json, 'endpoints')).flatMap(([path, entry]) =>
      endpoint('GET', path, member(entry, 'descriptor') ?? member(entry, 'template'), url),
    ),
    trustedUrls: Array.isArray(trusted) ? strings(trusted) : undefined,
    mappers: strings(member(json, 'mappers')),
  };
}

/** An OpenAPI document's paths are below its server's URL, for which `basePath` stands in if it names none. */
export function readOpenApi(json: Json, url: string, basePath: string): Endpoint[] {
  const servers = member(json, 'servers');
  const server = member(Array.isArray(servers) ? servers[0] : undefined, 'url');
  const serverPath = typeof server === 'string' ? URL.parse(server, url)?.pathname.replace(/\/$/, '') : '';
  const prefixes = [...new Set([serverPath ?? '', basePath])];
  return membersOf(member(json, 'paths')).flatMap(([path, operations]) =>
    membersOf(operations).flatMap(([method, operation]) => {
      const descriptor = member(member(operation, 'x-vdp'), 'view-descriptor');
      return prefixes.flatMap((prefix) => endpoint(method.toUpperCase(), prefix + path, descriptor, url));
    }),
  );
}

/** An OpenAPI document with only what `readOpenApi` reads, so that it is cheap to keep and to hand over. */
export function viewsOnly(json: Json): Json {
  const servers = member(json, 'servers');
  const url = member(Array.isArray(servers) ? servers[0] : undefined, 'url');
  const paths = membersOf(member(json, 'paths')).flatMap(([path, operations]): [string, Json][] => {
    const views = membersOf(operations)
      .slice(0, MAX_PATH_MEMBERS)
      .flatMap(([method, operation]): [string, Json][] => {
        const descriptor = member(member(operation, 'x-vdp'), 'view-descriptor');
        return typeof descriptor === 'string'
          ? [[method, { 'x-vdp': { 'view-descriptor': descriptor } }]]
          : [];
      });
    return views.length > 0 ? [[path, objectFrom(views)]] : [];
  });
  return { servers: typeof url === 'string' ? [{ url }] : [], paths: objectFrom(paths.slice(0, MAX_VIEWS)) };
}

/** A literal path wins over a templated one. */
export function findEndpoint(
  endpoints: readonly Endpoint[],
  method: string,
  path: string,
): Endpoint | undefined {
  const matching = endpoints.filter((each) => each.method === method && each.match(path));
  return matching.find((each) => !each.path.includes('{')) ?? matching[0];
}

/** Whether the answer to `OPTIONS` says that the API speaks VDP. */
export function advertisesVdp(headers: Readonly<Record<string, string | string[] | undefined>>): boolean {
  const { allow = '', 'vdp-support': support = '', 'vdp-version': version } = headers;
  return version !== undefined || /^true$/i.test(String(support)) || /\bVDP\b/.test(String(allow));
}

function endpoint(method: string, path: string, descriptor: Json | undefined, base: string): Endpoint[] {
  const url = typeof descriptor === 'string' ? URL.parse(descriptor, base) : null;
  return url && path.startsWith('/')
    ? [{ method, path, match: pathMatcher(path), descriptor: url.href }]
    : [];
}

function membersOf(value: Json | undefined): [string, Json][] {
  return isObject(value) ? entriesOf(value) : [];
}

function strings(list: Json | undefined): string[] {
  return Array.isArray(list) ? list.filter((each) => typeof each === 'string') : [];
}
