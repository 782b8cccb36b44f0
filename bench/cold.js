import { once } from 'node:events';
import { createServer } from 'node:http';
import { pino } from 'pino';
import { resolveConfig } from '../dist/config/resolve.js';
import { createApp } from '../dist/server/app.js';

const DISTANCE_MS = 20;
const GROUP = 5;

function viewWith(slots) {
  const leaf = (index) => ({ template: `/t/leaf${index}` });
  const group = (start) => ({
    template: `/t/box${start}`,
    slots: { inside: Array.from({ length: GROUP - 1 }, (_, index) => leaf(start + index)) },
  });
  return {
    template: '/t/box',
    slots: { inside: Array.from({ length: slots / GROUP }, (_, index) => group(index * GROUP)) },
  };
}

/**
 * A first page with empty caches, whose descriptor and templates are each 20 ms away. The host holds its answers
 * until it has heard nothing for that long, so each batch that it releases is one round trip.
 */
export async function coldPage(slots) {
  let [roundTrips, timer] = [0, undefined];
  const waiting = [];
  const release = () => {
    roundTrips++;
    for (const answer of waiting.splice(0)) answer();
  };
  const host = createServer(({ url }, response) => {
    if (url === '/page')
      return response
        .writeHead(200, { 'content-type': 'application/json', link: '</view>; rel=view-descriptor' })
        .end('{}');
    const body =
      url === '/view'
        ? JSON.stringify(viewWith(slots))
        : url.includes('box')
          ? '.{% slot "inside" %}{% endslot %}'
          : '.';
    waiting.push(() => response.end(body));
    clearTimeout(timer);
    timer = setTimeout(release, DISTANCE_MS);
  });
  await once(host.listen(0, '127.0.0.1'), 'listening');
  const upstreams = { api: { url: `http://127.0.0.1:${host.address().port}`, discovery: false } };
  const { fastify } = await createApp(resolveConfig({ upstreams }, process.cwd()), pino({ level: 'warn' }));
  await fastify.ready();
  const started = performance.now();
  const { body } = await fastify.inject({ url: '/page', headers: { 'hx-request': 'true' } });
  const ms = performance.now() - started;
  await fastify.close();
  host.close().closeAllConnections();
  if (body !== '.'.repeat(slots + 1)) throw new Error(`The cold page is wrong: ${body}`);
  return { slots, 'round trips': roundTrips, ms: Math.round(ms) };
}
