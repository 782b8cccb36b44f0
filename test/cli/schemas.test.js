import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { resolveConfig } from '../../src/config/resolve.js';
import { nodesOf, parseDescriptor } from '../../src/vdp/descriptor.js';
import { describeWith, found } from '../support/needs.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const require = createRequire(import.meta.url);
const ajv = new Ajv({ strictTypes: false });
const [isConfig, isDescriptor] = ['config', 'descriptor'].map((name) =>
  ajv.compile(require(`viewgate/schemas/${name}.schema.json`)),
);

/** The files below a folder, as `[name, content]`. */
function filesIn(folder, pattern) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => pattern.test(name));
  return names.map((name) => [name, parse(readFileSync(join(folder, name), 'utf8'))]);
}

function errorsOf(validate, value) {
  validate(value);
  return validate.errors ?? [];
}

describe("the configuration's schema", () => {
  const upstreams = { a: { url: 'https://a.example' } };

  it.each(
    ['starter', 'config', 'examples/conduit']
      .map((folder) => join(ROOT, folder))
      .filter(existsSync)
      .flatMap((folder) => filesIn(folder, /(?<!seed)\.ya?ml$/)),
  )('accepts %s', (_name, config) => expect(errorsOf(isConfig, config)).toEqual([]));

  it("knows a route's keys, and what a body may be", () => {
    const route = {
      path: '/a',
      api: 'PUT /api/{id}',
      template: 'a',
      redirect: '/',
      context: { b: '/api/b' },
    };
    const site = (body) => ({
      upstreams,
      extensions: 'x.mjs',
      context: { a: '/a' },
      routes: [{ ...route, body }],
    });
    expect(errorsOf(isConfig, site({ user: '', tags: { $get: '/tags', $default: [] } }))).toEqual([]);
    expect(isConfig(site({ user: 'name' }))).toBe(false);
  });

  it('accepts every default, as the server fills them in', () => {
    expect(errorsOf(isConfig, resolveConfig({ upstreams }, ROOT))).toEqual([]);
  });

  it.each([
    { $schema: './config.schema.json' },
    { server: null, routes: null },
    { session: { secret: ['${NEW}', '${OLD:-}'], refresh: { api: '/a', body: { a: '/refreshToken' } } } },
    { session: { secret: '${SECRET}', oidc: { issuer: '${ISSUER}', clientId: 'a', clientSecret: 'b' } } },
    { routes: [{ path: '/login', signIn: { token: '/token', user: '' }, signedIn: false }] },
    { server: { port: '${PORT:-80}', compress: '${COMPRESS}' }, log: { level: '${LEVEL}' } },
    { cache: { redis: '${REDIS_URL:-}' }, security: { frameOptions: false } },
    { upstreams: { a: { url: '${API}', expose: 'all', headers: { 'X-Key': '${KEY}' } } } },
    { routes: [{ path: '/a/:id', view: 'a.json', methods: ['get'] }] },
  ])('accepts %j', (config) => expect(errorsOf(isConfig, { upstreams, ...config })).toEqual([]));

  it.each([
    { upstreams: undefined },
    { upstreams: { a: {} } },
    { upstreams: { a: { url: 'https://a.example', expose: 'some' } } },
    { server: { prot: 1 } },
    { server: { port: 'eighty' } },
    { server: { port: 65_536 } },
    { routes: [{ view: 'a.json' }] },
    { routes: [{ path: 'a' }] },
    { template: {} },
  ])('refuses %j, as the server does', (config) => {
    expect(isConfig({ upstreams, ...config })).toBe(false);
    expect(() => resolveConfig({ upstreams, ...config }, ROOT)).toThrow();
  });

  it('gives editors defaults and descriptions', () => {
    const { properties } = isConfig.schema.properties.upstreams.additionalProperties;
    expect(properties.timeoutMs).toMatchObject({ default: 5000, description: expect.any(String) });
  });
});

describe("the descriptors' schema", () => {
  it.each(
    ['starter/views', 'views', 'examples/conduit/views'].flatMap((folder) =>
      filesIn(join(ROOT, folder), /(?<!\.pod)\.json$/),
    ),
  )('accepts %s', (_name, descriptor) => expect(errorsOf(isDescriptor, descriptor)).toEqual([]));

  it('agrees with the parser', () => {
    const some = (members) => fc.record(members, { requiredKeys: [], noNullPrototype: true });
    const rarely = (usual, rare) => fc.oneof({ weight: 9, arbitrary: usual }, { weight: 1, arbitrary: rare });
    const merged = (...parts) => fc.tuple(...parts).map((all) => Object.assign({}, ...all));
    const { root } = fc.letrec((tie) => ({
      pointer: rarely(fc.constantFrom('', '/a', '/a~1b'), fc.constantFrom('a', '/~2', 1, null)),
      step: fc.oneof(
        { maxDepth: 2 },
        tie('pointer'),
        fc.array(tie('step'), { maxLength: 2 }),
        some({ a: tie('step') }),
        some({ $map: tie('pointer'), $to: tie('step') }),
        some({ $entries: tie('pointer'), $to: tie('step') }),
        some({ $get: tie('pointer'), $default: fc.constant(1) }),
        some({ $count: tie('pointer'), $mapper: fc.constant('urn:m') }),
        some({ $merge: fc.array(tie('step'), { maxLength: 2 }) }),
      ),
      leaf: fc.constantFrom({ template: 't' }, { descriptor: 'd' }, { 'x-source': '/s' }),
      node: fc.oneof(
        { maxDepth: 2 },
        tie('leaf'),
        merged(
          rarely(fc.constant({ template: 't' }), tie('leaf')),
          some({
            transform: tie('step'),
            slots: some({ a: fc.oneof(tie('node'), fc.array(tie('node'), { maxLength: 2 })) }),
            'x-fallback': tie('node'),
            'x-load': rarely(fc.constant('lazy'), fc.constant('soon')),
            'x-refresh': rarely(fc.constant(5), fc.constant(0)),
            'x-other': fc.constant(1),
          }),
          rarely(fc.constant({}), fc.constantFrom({ $schema: 's' }, { descriptor: 'd' }, { template: '' })),
        ),
      ),
      root: fc.oneof(tie('node'), fc.record({ views: some({ default: tie('node') }) })),
    }));
    const verdicts = fc.sample(root, { seed: 8, numRuns: 1500 }).map((json) => {
      const { views } = parseDescriptor(json, 'local:a', 'local:', 1000);
      const isValid = [...views.values()].every((view) =>
        [...nodesOf(view)].every(({ problem }) => !problem),
      );
      expect(isDescriptor(json), JSON.stringify(json)).toBe(isValid);
      return isValid;
    });
    expect(new Set(verdicts)).toEqual(new Set([true, false]));
  });
});

describeWith('shared', "the VDP project's descriptors", () => {
  it.each(filesIn(join(found.shared, 'vdp-corpus/descriptors'), /\.json$/))(
    'judges %s',
    (name, descriptor) => {
      expect(isDescriptor(descriptor)).toBe(name.startsWith('valid'));
    },
  );
});
