import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { held, json, startApi } from '../../support/servers.js';
import { until } from '../../support/processes.js';
import { before, eventStream, rawClient, shownBy, startCommand, WANTS_EVENTS } from './running.js';

// It waits for no answer: Node's cluster strands a connection that comes just as the last worker stops listening.
const refusesConnections = (site) =>
  until(() => {
    const socket = connect(new URL(site.url).port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => void socket.destroy(),
      ({ code }) => code === 'ECONNREFUSED',
    );
  });

describe.each([1, 2])('SIGTERM with %i workers', (workers) => {
  it('turns ready false, serves through server.drainMs, finishes what is in flight and exits with 0', async () => {
    const slow = held(json({ word: 'finished' }));
    const api = await startApi({ '/slow': slow, '/a': {}, '/events': eventStream() });
    const site = await startCommand(before(api, { server: { workers, drainMs: 1500, shutdownMs: 60_000 } }));
    rawClient(site.url);
    (await site.open('/events', WANTS_EVENTS)).on('error', () => {});
    const inFlight = site.get('/slow', { connection: 'keep-alive' });
    await slow.asked;

    site.child.kill('SIGTERM');
    await until(async () => (await site.get('/_viewgate/ready')).status === 503);
    expect((await site.get('/_viewgate/health')).status).toBe(200);
    expect((await site.get('/a')).status).toBe(200);
    await refusesConnections(site);

    slow.release();
    expect(await inFlight).toMatchObject({ status: 200, headers: { connection: 'close' } });
    expect((await inFlight).text).toContain('finished');
    expect(await site.ended).toBe(0);
  });

  it('ends at once on a second signal', async () => {
    const slow = held(json({}));
    const site = await startCommand(before(await startApi({ '/slow': slow }), { server: { workers } }));
    const outcome = site.get('/slow').catch(({ code }) => code);
    await slow.asked;
    site.child.kill('SIGTERM');
    await refusesConnections(site);
    await new Promise((resolve) => setTimeout(resolve, 100));
    expect(await site.stop('SIGINT')).toBe(130);
    expect(await outcome).toBe('ECONNRESET');
  });
});

describe('SIGTERM', () => {
  it('lets a large page that is already written reach its reader', async () => {
    const text = 'x'.repeat(20_000_000);
    const api = await startApi({ '/a': shownBy('/t', { text }), '/t': '{{ text }}' });
    const site = await startCommand(before(api, { limits: { renderMs: 20_000 } }));
    const response = await site.open('/a');
    site.child.kill('SIGTERM');
    await refusesConnections(site);
    expect(Buffer.concat(await response.toArray()).length).toBeGreaterThan(text.length);
    expect(await site.ended).toBe(0);
  });

  it('gives up on requests after server.shutdownMs, and says so', async () => {
    const slow = held(json({}));
    const site = await startCommand(
      before(await startApi({ '/slow': slow }), { server: { shutdownMs: 200 } }),
    );
    const outcome = site.get('/slow').catch(({ code }) => code);
    await slow.asked;
    expect(await site.stop('SIGTERM')).toBe(0);
    expect(await outcome).toBe('ECONNRESET');
    expect(site.lines.join('\n')).toContain('server.shutdownMs (200) is over');
  });
});

describe('the process', () => {
  it('logs an error that nothing caught, and goes on', async () => {
    const fault = `process.on('SIGUSR2', () => { Promise.reject(new Error('second')); throw new Error('first'); });`;
    const options = { files: { 'fault.cjs': fault }, node: ['--require', './fault.cjs'] };
    const site = await startCommand(before(await startApi({ '/a': {} })), options);
    await site.get('/a');
    site.child.kill('SIGUSR2');
    await site.says(/first.*uncaught error"}\n.*second.*uncaught error/);
    expect((await site.get('/a')).status).toBe(200);
  });

  it('goes on when nobody reads its log any more', async () => {
    const site = await startCommand(before(await startApi({ '/a': {} })));
    site.child.stdout.destroy();
    for (let count = 0; count < 3; count++) expect((await site.get('/a')).status).toBe(200);
  });

  it('outlives requests and replies that are not HTTP', async () => {
    const broken = (text) => (request) => request.socket.end(text);
    const api = await startApi({
      '/a': {},
      '/noise': broken('\x00\x01 nonsense'),
      '/short': broken('HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n{'),
      '/chunks': broken(
        'HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n',
      ),
      '/upgrade': broken('HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n'),
      '/long': broken(`HTTP/1.1 200 OK\r\nX-Long: ${'a'.repeat(200_000)}\r\n\r\n`),
    });
    const site = await startCommand(before(api));
    for (const path of ['/noise', '/short', '/chunks', '/upgrade', '/long']) {
      expect([path, (await site.get(path)).status]).toEqual([path, 502]);
    }
    for (const text of [
      '\x16\x03\x01 nonsense',
      'GET /%zz HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n',
      `GET /a HTTP/1.1\r\nHost: a\r\nX-Long: ${'a'.repeat(70_000)}\r\n\r\n`,
      'POST /a HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n',
    ]) {
      expect(await rawClient(site.url, text).received).toMatch(/^HTTP\/1.1 4\d\d/);
    }
    expect((await site.get('/a')).status).toBe(200);
    expect(site.lines.filter((line) => line.includes('"level":50'))).toEqual([]);
  });
});
