import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startApi, startViewgate } from '../../support/servers.js';

const CSS = 'p { color: red }\n'.repeat(100);
const FOR_GOOD = 'public, max-age=31536000, immutable';

async function start() {
  const site = await startViewgate(
    {
      upstreams: { api: { url: 'http://127.0.0.1:9', mount: '/api', discovery: false } },
      static: { dir: 'public' },
      routes: [{ path: '/url', template: 'url' }],
    },
    {
      files: {
        'templates/url.njk': '{{ $request.query.of | asset }}',
        'public/css/a #1.css': CSS,
        'public/film.mp4': Buffer.alloc(2 ** 20 + 1),
        'public/.env': 'secret',
        'public/htmx.js': 'not ours',
        'outside.txt': 'secret',
      },
    },
  );
  return { ...site, urlOf: (name) => site.fragment(`/url?of=${encodeURIComponent(name)}`) };
}

describe('the asset filter, for a file of static.dir', () => {
  it('gives a URL that is kept for good and compressed, on every replica', async () => {
    const [one, another] = [await start(), await start()];
    const { text: url } = await one.urlOf('css/a #1.css');
    expect(url).toMatch(/^\/css\/a%20%231\.css\?v=[\w-]{10}$/);
    expect((await one.urlOf('/css/a #1.css')).text).toBe(url);
    const { headers, body } = await another.get(url, { 'accept-encoding': 'gzip' });
    expect(headers).toMatchObject({
      'cache-control': FOR_GOOD,
      'content-type': 'text/css; charset=utf-8',
      'x-content-type-options': 'nosniff',
      vary: 'Accept-Encoding',
    });
    expect(String(gunzipSync(body))).toBe(CSS);
    expect((await another.get(url, { 'if-none-match': headers.etag })).status).toBe(304);
    expect(await another.get(url, { range: 'bytes=0-2' })).toMatchObject({ status: 206, text: 'p {' });
  });

  it('gives another when the file changes, and the old one is then not to be kept', async () => {
    const site = await start();
    const { text: old } = await site.urlOf('css/a #1.css');
    site.write('public/css/a #1.css', 'new');
    await vi.waitFor(async () => expect((await site.urlOf('css/a #1.css')).text).not.toBe(old), 5000);
    expect(await site.get(old)).toMatchObject({
      text: 'new',
      headers: { 'cache-control': 'public, max-age=0' },
    });
  });

  it('gives the new one in a page that was being reused, too', async () => {
    const api = await startApi({ '/a': {} });
    const site = await startViewgate(
      {
        upstreams: { api: { url: api.url } },
        static: { dir: 'public' },
        routes: [{ path: '/a', template: 't' }],
      },
      { files: { 'templates/t.njk': '{{ "a.css" | asset }}', 'public/a.css': 'old' } },
    );
    const urlNow = async () => (await site.fragment('/a')).text;
    const [old] = [await urlNow(), await urlNow(), await urlNow()];
    expect(site.gateway.pages.bytes).toBeGreaterThan(0);
    site.write('public/a.css', 'new');
    await vi.waitFor(async () => expect(await urlNow()).not.toBe(old), 5000);
  });

  it("blocks to read a file once, however many there are, and never for a visitor's URL", async () => {
    const site = await start();
    const names = Array.from({ length: 10 }, (_, index) => `css/${index}.png`);
    for (const name of names) site.write(`public/${name}`, Buffer.alloc(2 ** 20, name));
    const read = vi.spyOn(fs, 'readFileSync');
    syncBuiltinESMExports();
    onTestFinished(() => {
      read.mockRestore();
      syncBuiltinESMExports();
    });
    const reads = () => read.mock.calls.filter(([path]) => String(path).endsWith('.png')).length;
    expect((await site.get('/css/0.png?v=0123456789')).headers['cache-control']).toBe('public, max-age=0');
    expect(reads()).toBe(0);
    for (const name of [...names, ...names]) await site.urlOf(name);
    expect(reads()).toBe(names.length);
  });

  it('leaves a large file its plain URL, and a built-in name its meaning', async () => {
    const { urlOf } = await start();
    expect((await urlOf('film.mp4')).text).toBe('/film.mp4');
    expect((await urlOf('htmx.js')).text).toMatch(/^\/_viewgate\/htmx\.js\?v=/);
  });

  it.each(['none.css', 'css', '', '.env', '../outside.txt', 'css/../../outside.txt', '//film.mp4', 'a\0'])(
    'fails for %j',
    async (name) => {
      const { urlOf, logs } = await start();
      expect((await urlOf(name)).status).toBe(502);
      expect(JSON.stringify(logs)).toContain('and the files of static.dir');
    },
  );
});
