import { z } from 'zod';
import {
  flag,
  fromWord,
  headerText,
  integer,
  MAX_TIMER_MS,
  milliseconds,
  port,
  section,
  someText,
  webUrl,
} from './fields.js';
import { contextKey, routesKey, type WrittenRoute } from './route-schema.js';
import { authorizationKey, sessionSection } from './session-schema.js';

const MIB = 1024 * 1024;
const LOG_LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'] as const;

const tls = z
  .strictObject({
    ca: someText.optional().describe('PEM file of further certificate authorities to trust'),
    cert: someText.optional().describe('PEM file of the client certificate'),
    key: someText.optional().describe("PEM file of the client certificate's key"),
  })
  .refine(({ cert, key }) => !cert === !key, 'needs both cert and key, or neither');

const upstream = z
  .strictObject({
    url: webUrl
      .refine((url) => !/[?#]/.test(url), 'must have no query or fragment')
      .describe('Where the API is'),
    mount: z
      .string()
      .regex(/^(?!.*(?:^|\/)\.\.?(?:\/|$))[^?#\\*]*$/, 'must be a plain path, such as /shop')
      .default('/')
      .describe('The path under which browsers reach it'),
    timeoutMs: milliseconds.default(5000).describe('Time for the whole of a reply that is rendered'),
    headers: z
      .record(
        z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'is not a header name'),
        z.preprocess(
          (value) =>
            typeof value === 'number' || typeof value === 'string' ? String(value).normalize() : value,
          headerText,
        ),
      )
      .default({})
      .describe("Viewgate's own credentials for this API"),
    authorization: authorizationKey
      .optional()
      .describe("How it gets the session's token, such as Bearer {token}"),
    signedIn: flag.default(false).describe('Only for visitors who are signed in'),
    accept: headerText.optional().describe('Replaces the Accept header sent for pages'),
    expose: z.enum(['all', 'routes']).optional().describe('Every path under the mount, or only `routes`'),
    sharedSession: flag.default(false).describe("Gets the user's credentials from other upstreams' pages"),
    inlineViews: flag.default(true).describe('Honours `_view` and `_views` in replies'),
    forwardedUrls: flag.default(true).describe("Maps the API's URLs that it builds on the site's own host"),
    discovery: flag.default(true).describe("Looks for the API's VDP discovery and OpenAPI documents"),
    openapi: someText
      .optional()
      .describe(
        "The API's OpenAPI document, if it is not in a usual place: a file, a path on the API or a URL",
      ),
    operations: flag
      .default(true)
      .describe("Gives generated pages the operations of the API's OpenAPI document"),
    cache: z
      .preprocess(
        fromWord,
        z.union(
          [
            z.boolean(),
            z.strictObject({
              ttlMs: milliseconds.optional().describe('How long to keep a reply whose headers do not say'),
            }),
          ],
          'must be true, false or a number of milliseconds as in { ttlMs: 5000 }',
        ),
      )
      .default(false)
      .describe("Keeps the API's replies, as their headers allow"),
    tls: tls.optional(),
  })
  .refine(({ headers, expose }) => expose !== undefined || Object.keys(headers).length === 0, {
    path: ['expose'],
    message: 'must be "all" or "routes", because `headers` lends credentials to every visitor',
  });

const securityHeader = (value: string) =>
  z.preprocess(fromWord, z.union([headerText, z.literal(false)])).default(value);

export const configSchema = z.strictObject({
  server: section({
    host: someText.default('127.0.0.1'),
    port: port.default(3000),
    publicUrl: webUrl
      .refine((url) => !/[?#]/.test(url), 'must have no query or fragment')
      .optional()
      .describe('The site as browsers see it'),
    trustProxy: z
      .preprocess(fromWord, z.union([z.boolean(), someText, z.array(someText)]))
      .default(false)
      .describe('Whose forwarding headers count: true, or addresses and ranges'),
    trustedOrigins: z.array(webUrl).default([]).describe('Other origins that may post forms here'),
    workers: integer(1, 256).default(1).describe('Processes to serve with'),
    compress: flag.default(true).describe('Compresses pages'),
    timing: flag.default(false).describe('Sends Server-Timing'),
    locale: someText
      .refine(isLocale, 'must be a language tag, such as en-GB')
      .default('en')
      .describe('For browsers that ask for none'),
    keepAliveMs: milliseconds.default(72_000).describe('Time that an idle connection stays open'),
    drainMs: integer(0, MAX_TIMER_MS).default(0).describe('Time to keep accepting requests after SIGTERM'),
    shutdownMs: milliseconds.default(20_000).describe('Time for requests in flight to finish'),
  }),
  upstreams: z
    .record(someText, upstream)
    .refine((all) => Object.keys(all).length > 0, 'needs at least one upstream'),
  session: sessionSection.optional(),
  extensions: someText.optional().describe('An ES module that exports `filters` and `mappers`'),
  context: contextKey.prefault({}).describe('Addresses by name, whose data every page has in $context'),
  routes: routesKey,
  templates: section({
    dir: someText.default('templates'),
    allow: z.array(someText).optional().describe('URL prefixes that templates may come from'),
    aliases: z
      .record(z.string().regex(/^[^/.]/, 'must begin with a host, such as example.com/templates/'), someText)
      .default({})
      .describe('Identifier prefix to folder or URL prefix'),
    allowHttp: flag.default(false).describe('Allows plain HTTP beyond loopback'),
    timeoutMs: milliseconds.default(2000),
    platform: headerText.default('web').describe('Sent as VDP-Platform'),
    htmx: someText.optional().describe('A file to serve in place of the bundled htmx'),
    trimBlocks: flag.default(false).describe('Drops the line break after a tag'),
    lstripBlocks: flag.default(false).describe('Drops the indentation before a tag'),
    tls: tls.optional(),
  }),
  views: section({ dir: someText.default('views').describe('Descriptors and POD profiles') }),
  static: section({ dir: someText.optional().describe('Files served before the upstreams') }),
  security: section({
    contentSecurityPolicy: securityHeader(
      "script-src 'self'; object-src 'none'; base-uri 'self'; frame-ancestors 'self'",
    ),
    referrerPolicy: securityHeader('strict-origin-when-cross-origin'),
    frameOptions: securityHeader('SAMEORIGIN'),
    contentTypeOptions: securityHeader('nosniff'),
  }),
  limits: section({
    replyBytes: integer(1).default(32 * MIB),
    xmlBytes: integer(1)
      .default(2 * MIB)
      .describe('An XML reply that is rendered'),
    objects: integer(1).default(1_000_000).describe('Objects and arrays in a JSON reply'),
    nesting: integer(1, 1000).default(200),
    formBytes: integer(1).default(10 * MIB),
    templateBytes: integer(1).default(MIB),
    depth: integer(1, 200).default(10),
    nodes: integer(1).default(1000),
    sources: integer(1).default(64),
    renderMs: milliseconds.default(1000),
    renderBytes: integer(1).default(64 * MIB),
    cacheBytes: integer(1).default(64 * MIB),
    pageCacheBytes: integer(0).default(16 * MIB),
    replyCacheBytes: integer(0)
      .default(64 * MIB)
      .describe('Replies of the upstreams that have `cache`'),
    bufferBytes: integer(1)
      .default(128 * MIB)
      .describe('Large replies and forms held in memory at once'),
    requests: integer(1).default(1024).describe('Requests being worked on at once'),
    streams: integer(0).default(10_000).describe('Uploads, downloads and event streams beside those'),
    lagMs: milliseconds.default(1000).describe('Delay of the event loop at which fewer requests are taken'),
    clientMs: milliseconds.default(30_000),
  }),
  breaker: section({
    failures: integer(0).default(10).describe('Failures in a row that open it; 0 turns it off'),
    resetMs: milliseconds.default(2000).describe('Time until it lets one call try again'),
  }),
  cache: section({
    redis: z
      .string()
      .regex(/^rediss?:\/\//, 'must be a redis:// or rediss:// URL')
      .optional(),
  }),
  admin: section({ port: port.optional(), host: someText.optional() }),
  log: section({ level: z.enum(LOG_LEVELS).default('info') }),
});

function isLocale(tag: string): boolean {
  try {
    return Intl.getCanonicalLocales(tag).length === 1;
  } catch {
    return false;
  }
}

/** The configuration, with defaults filled in and paths made absolute. */
export type Config = z.output<typeof configSchema>;
export type UpstreamConfig = Config['upstreams'][string];
export type SessionConfig = NonNullable<Config['session']>;
export type TlsFiles = z.output<typeof tls>;
export type Limits = Config['limits'];

type Optional<T> = T extends readonly (infer Element)[]
  ? Optional<Element>[]
  : T extends object
    ? { [Key in keyof T]?: Optional<T[Key]> }
    : T;

/** The configuration as it is written. Only the URL of each upstream and the path of each route are required. */
export type WrittenConfig = Optional<Omit<Config, 'upstreams' | 'routes' | 'session'>> & {
  session?: Optional<Omit<SessionConfig, 'secret'>> & { secret?: string | string[] };
  upstreams: Record<string, Optional<UpstreamConfig> & { url: string }>;
  routes?: Optional<WrittenRoute>[];
};
