import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { json, reply, startApi } from '../../support/servers.js';
import { until } from '../../support/processes.js';
import { before, shownBy, startCommand } from './running.js';

const MIB = 1024 * 1024;
const JSON_TYPE = { 'content-type': 'application/json' };
const XML_VIEW = { 'content-type': 'text/xml', 'view-template': '/word' };
const FORM_TYPE = { 'content-type': 'application/x-www-form-urlencoded' };

const slots = (count, node) => Array.from({ length: count }, (_, index) => node(index));
const nested = (depth) => ({ template: '/slot', ...(depth > 0 && { slots: { s: nested(depth - 1) } }) });
const megabytes = (count, fill = 0) => Readable.from(Array(count).fill(Buffer.alloc(MIB, fill)));
const gzipped = (bytes) =>
  reply(bytes, { ...JSON_TYPE, 'content-encoding': 'gzip', 'view-template': '/word' });

describe('the default limits under a 512 MB heap', () => {
  let api;
  let site;

  beforeAll(async () => {
    api = await startApi({
      '/ordinary': shownBy('/word'),
      '/word': 'word',
      '/slot': '{% slot "s" %}{% endslot %}',
      '/endless': (_request, response) => megabytes(1000, ' ').pipe(response.writeHead(200, JSON_TYPE)),
      '/inflating': gzipped(Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(MIB, ' '))))),
      '/nearly': gzipped(gzipSync(JSON.stringify({ text: 'x'.repeat(30 * MIB) }))),
      '/deep-json': reply('['.repeat(MIB) + ']'.repeat(MIB), JSON_TYPE),
      '/deep-xml': reply('<a>'.repeat(100_000) + '</a>'.repeat(100_000), XML_VIEW),
      '/tiny-objects': reply(`[${'{},'.repeat(10 * MIB)}{}]`, JSON_TYPE),
      '/digit-keys': reply(`[${'{"1":1},'.repeat(900_000)}{}]`, JSON_TYPE),
      '/high-keys': reply(`[${'{"999":1},'.repeat(100_000)}{}]`, { ...JSON_TYPE, 'view-template': '/word' }),
      '/long-list': reply(`[${'0,'.repeat(MIB)}0]`, JSON_TYPE),
      '/large-xml': reply(`<a>${'<b/>'.repeat(7 * MIB)}</a>`, XML_VIEW),
      '/large-template': shownBy('/t/large'),
      '/t/large': 'x'.repeat(2 * MIB),
      '/deep-view': { _view: nested(50) },
      '/wide-view': {
        _view: { template: '/slot', slots: { s: slots(5000, () => ({ template: '/word' })) } },
      },
      '/many-sources': {
        _view: {
          template: '/slot',
          slots: { s: slots(70, (n) => ({ template: '/word', 'x-source': `/ordinary?${n}` })) },
        },
      },
      '/spinning': shownBy('/t/spinning', { list: Array(2000).fill(0) }),
      '/t/spinning':
        '{% for a in list %}{% for b in list %}{% for c in list %}{% endfor %}{% endfor %}{% endfor %}',
      '/swelling': shownBy('/t/swelling', { text: 'x'.repeat(4 * MIB) }),
      '/t/swelling': '{% for a in range(1000) %}{{ text | safe }}{% endfor %}',
    });
    site = await startCommand(before(api, { admin: { port: 0 } }), { node: ['--max-old-space-size=512'] });
  });
  afterAll(() => Promise.all([site.stop(), api.close()]));

  it.each([
    ['/endless', 'replyBytes'],
    ['/inflating', 'replyBytes'],
    ['/deep-json', 'nesting'],
    ['/deep-xml', 'nesting'],
    ['/tiny-objects', 'objects'],
    ['/digit-keys', 'objects'],
    ['/large-xml', 'xmlBytes'],
  ])('refuse %s with a page that names limits.%s', async (path, limit) => {
    expect(await site.get(path)).toMatchObject({
      status: 502,
      text: expect.stringContaining(`limits.${limit}`),
    });
  });

  it.each([
    ['/large-template', 'templateBytes'],
    ['/deep-view', 'depth'],
    ['/wide-view', 'nodes'],
    ['/many-sources', 'sources'],
    ['/spinning', 'renderMs'],
    ['/swelling', 'renderBytes'],
  ])('degrade %s, and the log names limits.%s', async (path, limit) => {
    const earlier = site.lines.length;
    expect(Number((await site.get(path)).headers['viewgate-degraded'])).toBeGreaterThan(0);
    await until(() => site.lines.slice(earlier).some((line) => line.includes(`limits.${limit}`)));
  });

  it('degrade /long-list, and the log names limits.renderBytes', async () => {
    // On a busy machine the default time would run out before the bytes do.
    const patient = await startCommand(before(api, { limits: { renderMs: 20_000 } }), {
      node: ['--max-old-space-size=512'],
    });
    expect(Number((await patient.get('/long-list')).headers['viewgate-degraded'])).toBeGreaterThan(0);
    await patient.says(/limits\.renderBytes/);
  });

  it('refuse a large form, naming limits.formBytes', async () => {
    const request = {
      method: 'POST',
      headers: { ...FORM_TYPE, connection: 'keep-alive' },
      body: megabytes(11, 'a'),
    };
    expect(await site.send('/ordinary', request)).toMatchObject({
      status: 413,
      text: expect.stringContaining('limits.formBytes'),
    });
  });

  it('serve some of many large replies at once, and refuse the rest, naming limits.bufferBytes', async () => {
    const replies = await Promise.all(slots(60, () => site.get('/nearly')));
    const refused = replies.filter(({ status }) => status !== 200);
    expect(refused.length).toBeLessThan(replies.length);
    expect(
      new Set(refused.map(({ status, text }) => `${status} ${text.includes('limits.bufferBytes')}`)),
    ).toEqual(new Set(['503 true']));
  });

  it('admit many objects with a key such as "999", each of which could take kilobytes', async () => {
    expect((await site.get('/high-keys')).status).toBe(200);
  });

  it('keep templates within limits.cacheBytes', async () => {
    for (let index = 0; index < 15; index++) {
      api.routes[`/t/${index}`] = String(index).padEnd(MIB - 100, 'x');
      api.routes['/cached'] = shownBy(`/t/${index}`);
      expect((await site.get('/cached')).headers['viewgate-degraded']).toBeUndefined();
    }
    const bytes = await site.metric('viewgate_cache_bytes', { cache: 'resources' });
    expect(bytes).toBeGreaterThan(32 * MIB);
    expect(bytes).toBeLessThanOrEqual(64 * MIB);
  });

  it('let 500 MB through in each direction', async () => {
    const count = async (stream) => {
      let bytes = 0;
      for await (const chunk of stream) bytes += chunk.length;
      return bytes;
    };
    const takes = async (request, response) => json({ bytes: await count(request) })(request, response);
    api.routes['PUT /file'] = Object.assign(takes, { streams: true });
    api.routes['/file'] = (_request, response) =>
      megabytes(500).pipe(response.writeHead(200, { 'content-type': 'application/zip' }));
    const { text } = await site.send('/file', {
      method: 'PUT',
      body: megabytes(500),
      headers: { accept: 'application/json' },
    });
    expect([JSON.parse(text).bytes, await count(await site.open('/file'))]).toEqual([500 * MIB, 500 * MIB]);
  }, 120_000);

  it('leave the process serving', async () => {
    expect((await site.get('/ordinary')).status).toBe(200);
    expect(site.lines.filter((line) => line.includes('"level":50'))).toEqual([]);
  });
});
