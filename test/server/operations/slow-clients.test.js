import { once } from 'node:events';
import { connect } from 'node:http2';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify from 'fastify';
import { describe, expect, it } from 'vitest';
import viewgate from '../../../src/index.js';
import { closeAfterTest, held, json, reply, startApi, startViewgate } from '../../support/servers.js';
import { until } from '../../support/processes.js';
import { before, eventStream, rawClient, shownBy, WANTS_EVENTS } from './running.js';

const CLIENT_MS = 600;
const LARGE = 24 * 1024 * 1024;
const LARGE_REPLIES = {
  '/download': reply(Buffer.alloc(LARGE), { 'content-type': 'application/zip' }),
  '/page': shownBy('/t', { text: 'x'.repeat(LARGE) }),
  '/t': '<!doctype html><html>{{ text }}</html>',
};

async function start(routes = {}) {
  const api = await startApi(routes);
  const site = await startViewgate(before(api, { limits: { clientMs: CLIENT_MS, renderMs: 20_000 } }));
  return { api, site };
}

function dribble(socket, text) {
  const timer = setInterval(() => socket.write(text), 50);
  socket.on('close', () => clearInterval(timer));
}

describe('limits.clientMs ends', () => {
  it('a head that never finishes, naming the limit', async () => {
    const { site } = await start();
    const { received } = rawClient(site.url, 'GET /a HTTP/1.1\r\nHost: a\r\n');
    expect(await received).toMatch(/^HTTP\/1.1 408 [^]*limits\.clientMs \(600\)/);
  });

  it('a connection that is never used, in silence', async () => {
    const { site } = await start();
    expect(await rawClient(site.url).received).toBe('');
  });

  it.each(['application/x-www-form-urlencoded', 'application/zip'])(
    'a stalled upload of %s',
    async (type) => {
      const { api, site } = await start({ '/a': {} });
      const head = `POST /a HTTP/1.1\r\nHost: a\r\nContent-Type: ${type}\r\nContent-Length: 100\r\n\r\n`;
      expect(await rawClient(site.url, `${head}a=1`).received).toMatch(/^HTTP\/1.1 408 [^]*limits\.clientMs/);
      expect(api.requests.filter(({ body }) => body?.length > 0)).toEqual([]);
      expect(site.logs.filter(({ level }) => level >= 50)).toEqual([]);
    },
  );

  it('an upload of a byte now and then', async () => {
    const { site } = await start();
    const { socket, received } = rawClient(
      site.url,
      'PUT /a HTTP/1.1\r\nHost: a\r\nContent-Length: 9999\r\n\r\n',
    );
    dribble(socket, 'x');
    await received;
    expect(site.logs.map(({ limit }) => limit)).toContain('limits.clientMs');
  });

  it.each(['/download', '/page'])('a client that stops reading %s', async (path) => {
    const { site } = await start(LARGE_REPLIES);
    const response = await site.open(path);
    await until(() => site.logs.some(({ limit }) => limit === 'limits.clientMs'));
    await expect(response.toArray()).rejects.toThrow('aborted');
  });
});

describe('limits.clientMs spares', () => {
  it('a client that waits for a slow API', async () => {
    const slow = held(json({}));
    const { site } = await start({ '/slow': slow });
    setTimeout(slow.release, CLIENT_MS * 2);
    expect((await site.post('/slow', { a: '1' })).status).toBe(303);
  });

  it("an application's injected requests, which have no real socket", async () => {
    const api = await startApi({ '/slow': (...call) => setTimeout(json({}), CLIENT_MS * 2, ...call) });
    const app = Fastify().register(viewgate, before(api, { limits: { clientMs: CLIENT_MS } }));
    closeAfterTest(() => app.close());
    const replies = await Promise.all([
      app.inject('/slow'),
      app.inject({ method: 'PUT', url: '/slow', body: {} }),
    ]);
    expect(replies.map(({ statusCode }) => statusCode)).toEqual([200, 200]);
  });

  it('the clients of an application that speaks HTTP/2', async () => {
    const api = await startApi({ '/slow': (...call) => setTimeout(json({}), CLIENT_MS * 2, ...call) });
    const app = Fastify({ http2: true }).register(viewgate, before(api, { limits: { clientMs: CLIENT_MS } }));
    closeAfterTest(() => app.close());
    const session = connect(await app.listen({ host: '127.0.0.1', port: 0 }));
    const [headers] = await once(session.request({ ':path': '/slow' }), 'response');
    session.destroy();
    expect(headers[':status']).toBe(200);
  });

  it('an upload that keeps moving', async () => {
    const { api, site } = await start({ '/a': {} });
    async function* pieces() {
      for (let count = 0; count < 30; count++) yield await sleep(50, Buffer.alloc(2000));
    }
    expect((await site.send('/a', { method: 'PUT', body: Readable.from(pieces()) })).status).toBe(200);
    expect(api.to('/a')[0].body).toHaveLength(60_000);
  });

  it('an upload that the API is slow to take', async () => {
    const takesLate = async (request, response) => {
      await sleep(CLIENT_MS * 2);
      json({ bytes: Buffer.concat(await request.toArray()).length })(request, response);
    };
    const { site } = await start({ '/a': Object.assign(takesLate, { streams: true }) });
    const request = { method: 'PUT', body: Buffer.alloc(LARGE), headers: { accept: 'application/json' } };
    expect(JSON.parse((await site.send('/a', request)).text)).toEqual({ bytes: LARGE });
  });

  it.each(['/download', '/page'])('a client that reads %s slowly', async (path) => {
    const { site } = await start(LARGE_REPLIES);
    let bytes = 0;
    for await (const chunk of await site.open(path)) {
      const megabytes = bytes >> 20;
      if ((bytes += chunk.length) >> 20 > megabytes) await sleep(60);
    }
    expect(bytes).toBeGreaterThanOrEqual(LARGE);
  });

  it('a silent event stream', async () => {
    const events = eventStream();
    const { site } = await start({ '/events': events });
    const response = await site.open('/events', WANTS_EVENTS);
    await sleep(CLIENT_MS * 2);
    events.say('data: late\n\n');
    expect((await response.toArray()).join('')).toBe('data: late\n\n');
  });

  it('an idle connection, which outlasts the usual 60 seconds of a load balancer', async () => {
    const { site } = await start({ '/a': {} });
    const { socket, received } = rawClient(site.url, 'GET /a HTTP/1.1\r\nHost: a\r\n\r\n');
    await once(socket, 'data');
    await sleep(CLIENT_MS * 2);
    socket.write('GET /a HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n');
    expect(await received).toMatch(/^HTTP\/1.1 200[^]*Keep-Alive: timeout=72[^]*HTTP\/1.1 200/);
  });
});
