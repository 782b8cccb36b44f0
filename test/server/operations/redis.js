import { connect, createServer } from 'node:net';
import { freePort, runRedis } from '../../support/processes.js';
import { closeAfterTest } from '../../support/servers.js';

export async function startRedis(port, args) {
  const redis = await runRedis(port ?? (await freePort()), args);
  closeAfterTest(() => redis.stop());
  return redis;
}

/** A way to Redis that can be cut, or led elsewhere for new connections. */
export async function startCable({ port }) {
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return near.destroy();
    const far = connect(port, '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const cut = () => {
    isCut = true;
    sockets.forEach((socket) => socket.destroy());
  };
  closeAfterTest(() => void (cut(), server.close()));
  return {
    url: `redis://127.0.0.1:${server.address().port}`,
    cut,
    mend: () => (isCut = false),
    leadTo: (other) => (port = other.port),
  };
}
