import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Pressure } from '../../../src/server/operations/pressure.js';
import { held, json, reply, startApi, startViewgate } from '../../support/servers.js';
import { until } from '../../support/processes.js';
import { before, eventStream, rawClient, shownBy, WANTS_EVENTS } from './running.js';

describe('limits.requests', () => {
  it('refuses what is past it without calling the API, spares the probes, and recovers', async () => {
    const slow = held(json({}));
    const api = await startApi({ '/slow': slow, '/a': {} });
    const site = await startViewgate(before(api, { limits: { requests: 2 } }));
    const waiting = [site.get('/slow'), site.get('/slow')];
    await until(() => api.to('/slow').length === 2);

    const refused = await site.get('/a');
    expect(refused).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1', 'cache-control': 'no-store' },
    });
    expect(refused.text).toContain('limits.requests (2)');
    expect((await site.post('/a', { n: '1' })).status).toBe(503);
    expect(api.to('/a')).toEqual([]);
    for (const probe of ['health', 'ready']) expect((await site.get(`/_viewgate/${probe}`)).status).toBe(200);
    expect(site.logs.filter(({ limit }) => limit === 'limits.requests')).toHaveLength(1);

    slow.release();
    expect((await Promise.all(waiting)).map(({ status }) => status)).toEqual([200, 200]);
    expect((await site.get('/a')).status).toBe(200);
  });

  it('is not used up by event streams and uploads until limits.streams is', async () => {
    const api = await startApi({ '/events': eventStream(), '/a': {} });
    const site = await startViewgate(before(api, { limits: { requests: 1, streams: 2, clientMs: 60_000 } }));
    const isServing = async () => (await site.get('/a')).status === 200;
    await site.open('/events', WANTS_EVENTS);
    await until(isServing);
    rawClient(site.url, 'PUT /file HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\npart');
    await until(() => api.to('/file').length === 1);
    await until(isServing);

    const third = await site.open('/events', WANTS_EVENTS);
    await new Promise((resolve) => setTimeout(resolve, 600));
    expect([third.statusCode, await isServing()]).toEqual([200, false]);
    third.destroy();
    await until(isServing);
  });

  it('gets back the places of pipelined requests whose client has left', async () => {
    const api = await startApi({ '/slow': held(json({})), '/a': {} });
    const site = await startViewgate(before(api, { limits: { requests: 3 } }));
    const { socket } = rawClient(site.url, 'GET /slow HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(3));
    await until(() => api.to('/slow').length === 3);
    socket.destroy();

    await until(async () => {
      const replies = await Promise.all([1, 2, 3].map(() => site.get('/a')));
      return replies.every(({ status }) => status === 200);
    });
    expect(api.to('/a').length).toBeGreaterThanOrEqual(3);
  });
});

describe('limits.lagMs', () => {
  it('lowers the number of requests while the process runs late, never to none, and raises it again', () => {
    const pressure = new Pressure({ requests: 1024, lagMs: 1000 });
    pressure.observe(900);
    expect([1023, 1024].map((working) => pressure.limitReached(working))).toEqual([undefined, 'requests']);
    pressure.observe(1500);
    expect([511, 512].map((working) => pressure.limitReached(working))).toEqual([undefined, 'lagMs']);
    for (let times = 0; times < 20; times++) pressure.observe(1500);
    expect([63, 64].map((working) => pressure.limitReached(working))).toEqual([undefined, 'lagMs']);
    for (let times = 0; times < 40; times++) pressure.observe(0);
    expect(pressure.limitReached(1023)).toBeUndefined();
  });
});

describe("an API's deadline", () => {
  it('does not expire over an answer that came in time while the process was too busy to read it', async () => {
    const answerThenStall = (request, response) => {
      json({})(request, response);
      setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1300));
    };
    const api = await startApi({ '/a': answerThenStall });
    const site = await startViewgate({
      upstreams: { api: { url: api.url, timeoutMs: 1000, discovery: false } },
    });
    expect((await site.get('/a')).status).toBe(200);
  });
});

describe('limits.bufferBytes', () => {
  const large = JSON.stringify({ text: 'x'.repeat(1_000_000) });
  const headers = { 'content-type': 'application/json', 'view-template': '/t' };

  it.each([
    ['plain', reply(large, headers)],
    ['compressed', reply(gzipSync(large), { ...headers, 'content-encoding': 'gzip' })],
  ])('refuses a large %s reply while others fill it, and serves small ones', async (_name, answer) => {
    const template = held(reply('first'));
    const api = await startApi({
      '/first': reply(large, { ...headers, 'view-template': '/held' }),
      '/held': template,
      '/large': answer,
      '/small': shownBy('/t'),
      '/t': 'shown',
    });
    const site = await startViewgate(
      before(api, { limits: { bufferBytes: 1000 }, templates: { timeoutMs: 20_000 } }),
    );
    const first = site.get('/first');
    await template.asked;

    const refused = await site.get('/large');
    expect(refused).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
    expect(refused.text).toContain('limits.bufferBytes');
    expect((await site.get('/small')).status).toBe(200);

    template.release();
    expect((await first).status).toBe(200);
    await until(() => site.gateway.site.buffers.held === 0);
    expect((await site.get('/large')).status).toBe(200);
  });

  it('refuses a large form while others fill it, and still serves large replies', async () => {
    const slow = held(json({}));
    const api = await startApi({ '/slow': slow, '/a': {}, '/large': reply(large, headers), '/t': 'shown' });
    const site = await startViewgate(before(api, { limits: { bufferBytes: 1000 } }));
    const fields = { text: 'x'.repeat(400_000) };
    const first = site.post('/slow', fields);
    await slow.asked;

    const refused = await site.post('/a', fields, { connection: 'keep-alive' });
    expect(refused).toMatchObject({ status: 503, text: expect.stringContaining('limits.bufferBytes') });
    expect(api.to('/a')).toEqual([]);
    expect((await site.get('/large')).status).toBe(200);

    slow.release();
    await first;
    await until(async () => (await site.post('/a', fields, { connection: 'keep-alive' })).status === 303);
  });
});
