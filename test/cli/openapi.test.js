import { describe, expect, it } from 'vitest';
import { folderWith, reply, startApi } from '../support/servers.js';
import { startCommand, viewgate } from './command.js';

const DOCUMENT = 'openapi: 3.0.0\npaths:\n  /a: { $ref: item.yaml }\n';
const configOf = (url, rest = '') => `upstreams: { api: { url: "${url}", ${rest} } }`;

describe('check', () => {
  it('gives the line of a mistake in a local document', async () => {
    const api = await startApi();
    const { folder } = folderWith({
      'viewgate.yaml': configOf(api.url, 'openapi: a.yaml'),
      'a.yaml': 'openapi: 3.0.0\npaths: *a',
    });
    const { code, stdout } = await viewgate(['check'], { cwd: folder });
    expect(stdout).toContain('a.yaml:2: the OpenAPI document of api cannot be used: Invalid YAML');
    expect(code).toBe(1);
  });

  it('warns of a $ref that it did not follow, and reads only files without a path', async () => {
    const api = await startApi();
    const { folder } = folderWith({
      'viewgate.yaml': configOf(api.url, 'openapi: a.yaml'),
      'a.yaml': `${DOCUMENT}  /b: { $ref: gone.yaml }\n  /c: { $ref: "${api.url}/c" }`,
      'item.yaml': 'get: {}',
    });
    const { code, stdout } = await viewgate(['check'], { cwd: folder });
    expect(stdout).toContain('a.yaml: warning: $ref gone.yaml was not followed: There is no such file');
    expect(stdout).toContain('The OpenAPI document of api is a.yaml, with 1 operation.');
    expect([code, api.discoveryRequests]).toEqual([0, []]);
  });

  it('fetches a document that is named, and only warns if the API is not running', async () => {
    const api = await startApi({ '/spec': reply('{"openapi": ') });
    const { folder } = folderWith({ 'viewgate.yaml': configOf(api.url, 'openapi: /spec') });
    const broken = await viewgate(['check'], { cwd: folder });
    expect([broken.code, broken.stdout]).toEqual([
      1,
      expect.stringContaining('cannot be used: Invalid JSON'),
    ]);
    await api.close();
    const offline = await viewgate(['check'], { cwd: folder });
    expect([offline.code, offline.stdout]).toEqual([
      0,
      expect.stringContaining('/spec: warning: the OpenAPI'),
    ]);
  });

  it.each(['a path', '--upstream'])('looks for the document when it is given %s', async (given) => {
    const api = await startApi({ '/a': {}, '/openapi.json': reply('{"openapi": ') });
    const { folder } = folderWith(given === 'a path' ? { 'viewgate.yaml': configOf(api.url) } : {});
    const args = given === 'a path' ? ['/a'] : [given, api.url];
    const { code, stdout } = await viewgate(['check', ...args], { cwd: folder });
    expect(stdout).toContain(
      `${api.url}/openapi.json: the OpenAPI document of api cannot be used: Invalid JSON`,
    );
    expect(code).toBe(1);
  });
});

describe('--openapi', () => {
  const files = { 'a.yaml': DOCUMENT, 'item.yaml': 'get: {}' };

  it('names a file for every worker', async () => {
    const api = await startApi();
    const site = await startCommand(['--upstream', api.url, '--openapi', 'a.yaml', '--workers', '2'], {
      cwd: folderWith(files).folder,
    });
    await site.says(/(?:"operations":1,[^]*){2}/);
    expect((await site.stop()).code).toBe(0);
  });

  it('is followed by --dev', async () => {
    const api = await startApi();
    const { folder, write } = folderWith(files);
    const site = await startCommand(['--upstream', api.url, '--openapi', 'a.yaml', '--dev'], { cwd: folder });
    await site.says(/"operations":1,/);
    // The file that it refers to is watched only a moment later.
    const saving = setInterval(() => write('item.yaml', 'get: {}\nput: {}'), 3000);
    await site.says(/"operations":2,/).finally(() => clearInterval(saving));
    write('a.yaml', `${DOCUMENT}  /b: { get: {} }`);
    expect(await site.says(/"operations":3,/)).toBeTruthy();
  });

  it('outlives a document that is too much for the heap', async () => {
    const api = await startApi({ '/a': {} });
    const members = Array.from({ length: 1_500_000 }, (_, at) => `"k${at}":0`);
    const { folder } = folderWith({ 'a.json': `{"openapi":"3.0.0",${members.join()}}` });
    const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=96' };
    const site = await startCommand(['--upstream', api.url, '--openapi', 'a.json'], { cwd: folder, env });
    await site.says(/takes more memory than the limit/);
    expect((await site.get('/a')).status).toBe(200);
  });
});
