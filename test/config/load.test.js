import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { expandVariables } from '../../src/config/variables.js';
import { folderWith } from '../support/servers.js';

const MINIMAL = 'upstreams:\n  shop:\n    url: https://api.test/v1\n';

function load(text, { flags, env = {}, files } = {}) {
  const { folder } = folderWith({ 'site/viewgate.yaml': text, ...files });
  return { folder, ...loadConfig({ config: join(folder, 'site/viewgate.yaml'), ...flags }, env) };
}

const withHeader = (written) => `${MINIMAL}    expose: all\n    headers:\n      x-given: ${written}\n`;
const headerFor = (written, env) =>
  load(withHeader(written), { env }).config.upstreams.shop.headers['x-given'];

describe('a key that takes text', () => {
  const SCALARS = '00123 2.10 0x1F 0o17 1e3 +1 -0 .5 .inf 12345678901234567890 no 2024-01-02 1:30'.split(' ');

  it.each([...SCALARS, 'True', 'false', '~', 'null'])('gives a header %s as it is written', (written) => {
    expect(headerFor(written)).toBe(written);
    expect(load(`%YAML 1.1\n---\n${withHeader(written)}`).config.upstreams.shop.headers['x-given']).toBe(
      written,
    );
  });

  it.each(SCALARS)('gets %s in sections, lists and names', (written) => {
    const { config } = load(
      `upstreams:\n  ${written}: { url: "https://api.test", accept: ${written} }\n` +
        `templates: { platform: ${written} }\nroutes: [{ path: /a, view: ${written} }]`,
    );
    expect(config).toMatchObject({
      upstreams: { [written]: { accept: written } },
      templates: { platform: written },
      routes: [{ view: written }],
    });
  });

  it('may share a value with one that takes a number or a switch', () => {
    const { config } = load(
      'upstreams:\n  a: &a { url: "https://a.test", timeoutMs: &n 1e3, accept: *n, discovery: False }\n' +
        '  b: { <<: *a, mount: /b }\nsecurity: { frameOptions: false }\nlimits: ~',
    );
    expect(config.upstreams.b).toMatchObject({ timeoutMs: 1000, accept: '1e3', discovery: false });
    expect(config.security.frameOptions).toBe(false);
  });

  it.each([
    [`${MINIMAL}    openapi: false`, ':4: upstreams.shop.openapi: takes text, not true or false'],
    [
      `${MINIMAL}    cache: 5000`,
      ':4: upstreams.shop.cache: must be true, false or a number of milliseconds as in',
    ],
    [`${MINIMAL}templates: { dir: ~ }`, ':4: templates.dir: has no value'],
    [withHeader(''), ':6: upstreams.shop.headers.x-given: has no value'],
    [withHeader('!Pa55'), ':6: upstreams.shop.headers.x-given: has no value; leave the key out, or quote'],
    [`${MINIMAL}server: { host: \${HOST} }`, ':4: inside { } or [ ], a value with ${…} needs quotes'],
    [`${MINIMAL}templates: { allow: [\${A}/t] }`, ':4: inside { } or [ ], a value with ${…} needs quotes'],
  ])('refuses %j', (text, message) => {
    expect(() => load(text)).toThrow(message);
  });
});

describe('a variable', () => {
  const ENV = { TOKEN: 'abc', EMPTY: '', 'API-KEY': 'k' };

  it.each([
    ['${TOKEN:?needed}', 'abc'],
    ['${EMPTY?needed}', ''],
    ['${ROLE-guest}', 'guest'],
    ['a${EMPTY-b}${EMPTY:-c}', 'ac'],
    ['${TOKEN:-${ROLE}}', 'abc'],
    ['${ROLE:-${OTHER:-${TOKEN}}}!', 'abc!'],
    ['${ROLE:-{"a":1}}', '{"a":1}'],
    ['${TOKEN:-{"a":1}}', 'abc'],
    ['${TOKEN:+Bearer ${TOKEN}}', 'Bearer abc'],
    ['${EMPTY:+Bearer ${EMPTY}}', undefined],
    ['${ROLE:-}', undefined],
    ['$${cookie.jwt} $TOKEN $$ {a}', '${cookie.jwt} $TOKEN $$ {a}'],
  ])('in %s gives %j', (written, value) => {
    expect(headerFor(written, ENV)).toBe(value);
  });

  it.each([
    ['Bearer ${cookie.jwt}', 'only the environment can be read'],
    ['${env:TOKEN}', 'only the environment can be read'],
    ['${{ secrets.TOKEN }}', 'only the environment can be read'],
    ['${TOKEN:=a}', 'only the environment can be read'],
    ['${}', 'only the environment can be read'],
    ['${TOKEN', 'a ${ is not closed'],
    ['${API-KEY}', '${API-KEY} would read API, not API-KEY'],
    ['${ROLE?ask us}', 'the environment variable ROLE is not set: ask us'],
    ['${EMPTY:?}', 'the environment variable EMPTY is empty'],
    ['${constructor}', 'the environment variable constructor is not set'],
  ])('in %s is refused', (written, message) => {
    expect(() => headerFor(written, ENV)).toThrow(`:6: upstreams.shop.headers.x-given: ${message}`);
  });

  it('may be in a key', () => {
    const aliases = (more) => `${MINIMAL}templates:\n  aliases:\n    \${CDN}/t/: https://b.test/\n${more}`;
    const env = { CDN: 'cdn.test' };
    expect(load(aliases(''), { env }).config.templates.aliases).toEqual({ 'cdn.test/t/': 'https://b.test/' });
    expect(() => load(aliases('    cdn.test/t/: .'), { env })).toThrow('cdn.test/t/ is given twice');
  });

  it('is never left in the text in silence, and any text can be escaped', () => {
    const piece = fc.constantFrom('${', '}', '{', 'TOKEN', 'ROLE', ':', '-', '+', '?', '.', ' ');
    const property = fc.property(fc.array(piece), (pieces) => {
      const [text, problems] = [pieces.join(''), []];
      const expand = (written) => expandVariables(written, ENV, (problem) => problems.push(problem));
      expect([expand(text.replaceAll('${', () => '$${')), problems]).toEqual([text, []]);
      expect(expand(text)).not.toContain('${');
    });
    fc.assert(property, { seed: 20_261, numRuns: 1000 });
  });
});

describe('loading the configuration', () => {
  it('needs only a URL, and takes paths from the file', () => {
    const { config, folder } = load(`${MINIMAL}static: { dir: ../public }\nroutes:\nlimits:\n`, {
      files: { 'public/a': '' },
    });
    expect(config).toMatchObject({
      server: { host: '127.0.0.1', port: 3000, trustProxy: false },
      upstreams: { shop: { mount: '/', timeoutMs: 5000, inlineViews: true } },
      templates: { dir: join(folder, 'site/templates'), timeoutMs: 2000 },
      static: { dir: join(folder, 'public') },
      limits: { replyBytes: 33554432, templateBytes: 1048576, depth: 10, nodes: 1000, renderMs: 1000 },
    });
  });

  it.each([
    ['CRLF and a mark', `\ufeff${MINIMAL.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${MINIMAL}`, 'utf16le')],
    ['JSON with tabs', '{\n\t"$schema": "x",\n\t"upstreams": {"shop": {"url": "https://api.test/v1"}}\n}'],
  ])('reads %s', (_name, text) => {
    expect(load(text).config.upstreams.shop.url).toBe('https://api.test/v1');
  });

  it('reads the environment, whose values stay text', () => {
    const text = `${MINIMAL}    expose: all\n    headers: { A: "\${KEY}", B: "$\${KEY}" }\n    sharedSession: \${SHARED:-true}\nserver:\n  port: \${P}\ncache: { redis: "\${REDIS:-}" }\n`;
    const { config } = load(text, { env: { KEY: 'a: #"${P}', P: '81' } });
    expect(config.upstreams.shop).toMatchObject({
      headers: { A: 'a: #"${P}', B: '${KEY}' },
      sharedSession: true,
    });
    expect([config.server.port, config.cache.redis]).toEqual([81, undefined]);
  });

  it('lets flags beat PORT and HOST, which beat the file', () => {
    const text = `${MINIMAL}server: { port: 1, host: file }`;
    expect(load(text, { env: { PORT: '2', HOST: 'env' } }).config.server).toMatchObject({
      port: 2,
      host: 'env',
    });
    const { config } = load(text, {
      env: { PORT: '2' },
      flags: { port: '0', upstream: 'http://other.test' },
    });
    expect(config).toMatchObject({
      server: { port: 0, host: 'file' },
      upstreams: { shop: { url: 'http://other.test' } },
    });
  });

  it('takes --upstream alone as a complete set-up', () => {
    expect(loadConfig({ upstream: 'http://a.test' }, {}).config.upstreams.api.url).toBe('http://a.test');
    expect(() => loadConfig({}, {})).toThrow('--upstream');
  });

  it.each([
    [`${MINIMAL}    timeout: 5`, ':4: upstreams.shop.timeout: unknown key. Did you mean "timeoutMs"?'],
    [`${MINIMAL}sever: {}`, ':4: sever: unknown key. Did you mean "server"?'],
    [`${MINIMAL}log: { zzzzzzz: 1 }`, 'log.zzzzzzz: unknown key. The keys here are level.'],
    [`${MINIMAL}    accept: \${NOPE}`, ':4: upstreams.shop.accept: the environment variable NOPE is not set'],
    [`${MINIMAL}    headers: { A: b }`, 'upstreams.shop.expose: must be "all" or "routes"'],
    [
      `${MINIMAL}  other: { url: "https://b.test" }`,
      ':4: upstreams.other.mount: / is already the mount of shop',
    ],
    [`${MINIMAL}server: { port: high }`, 'server.port: expected number'],
    [`${MINIMAL}routes:\n  - path: orders`, ':5: routes.0.path: must be a path'],
    [`${MINIMAL}templates: { allow: ["*.cdn.test"] }`, 'templates.allow.0: must be a URL prefix'],
    [`${MINIMAL}static: { dir: none }`, 'static.dir: there is no folder'],
    ['upstreams: { shop: { url: "api.test" } }', 'upstreams.shop.url: must be an http'],
    ['upstreams: { shop: {} }', 'upstreams.shop.url: is required'],
    ['', 'upstreams: is required'],
    [Buffer.concat([Buffer.from(`${MINIMAL}# é\n# `), Buffer.from([0xd6, 0xd0])]), ':5: this is not UTF-8'],
    ['// exported\n{\n"upstreams": {}\n}', ':1: a comment begins with #'],
    ['// exported\n{"upstreams":{}}', ':1: a comment begins with #'],
    [`\`\`\`yaml\n${MINIMAL}\`\`\``, ':1: remove the ``` lines'],
    [`${MINIMAL}server:\n  port:\u00a080\n  host: a`, ':5: this line has a no-break space'],
    ['- a', 'expected keys and values'],
    [`${MINIMAL}a: [`, 'viewgate.yaml:4: '],
  ])('says what is wrong with %j', (text, message) => {
    expect(() => load(text)).toThrow(message);
  });
});
