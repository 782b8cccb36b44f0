import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { folderWith } from '../support/servers.js';

const MINIMAL = 'upstreams:\n  shop:\n    url: https://api.test/v1\n';

function load(text, { flags, env = {}, files } = {}) {
  const { folder } = folderWith({ 'site/viewgate.yaml': text, ...files });
  return { folder, ...loadConfig({ config: join(folder, 'site/viewgate.yaml'), ...flags }, env) };
}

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
    ['- a', 'expected keys and values'],
    [`${MINIMAL}a: [`, 'viewgate.yaml:4: '],
  ])('says what is wrong with %j', (text, message) => {
    expect(() => load(text)).toThrow(message);
  });
});
