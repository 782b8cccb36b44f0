// `npm run conduit`: the sample API, with Viewgate in front of it. Arguments go to Viewgate.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { constants } from 'node:os';
import { fileURLToPath } from 'node:url';
import { conduitApi } from './app.js';

const COMMAND = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const CONFIG = fileURLToPath(new URL('../viewgate.yaml', import.meta.url));

const api = await conduitApi();
const origin = await api
  .listen({ host: '127.0.0.1', port: Number(process.env.API_PORT ?? 0) })
  .catch((error) => {
    console.error(`Conduit's API cannot listen on API_PORT: ${error.message}`);
    return process.exit(1);
  });

const viewgate = spawn(process.execPath, [COMMAND, '--config', CONFIG, ...process.argv.slice(2)], {
  stdio: 'inherit',
  // The accounts end with this process, so their sessions should too.
  env: {
    ...process.env,
    CONDUIT_API: `${origin}/api`,
    SESSION_SECRET: randomBytes(32).toString('base64url'),
  },
});
// Viewgate stops first, so that the pages it is still making have their API.
for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) {
  process.on(signal, () => viewgate.kill(signal));
}
// npm sends SIGTERM only to the shell between it and this process, and some shells end without passing it on.
if (process.env.npm_lifecycle_event === 'conduit') {
  const shell = process.ppid;
  setInterval(() => process.ppid === shell || viewgate.killed || viewgate.kill(), 250).unref();
}
// In case this process fails before its child has ended.
process.on('exit', () => viewgate.kill());

console.log(`Conduit's API is at ${origin}/api, with sample data in memory.`);
console.log('Sign in as demo@example.com with the password conduit-demo.');

const [status, signal] = await once(viewgate, 'exit');
process.exitCode = status ?? 128 + constants.signals[/** @type {NodeJS.Signals} */ (signal)];
await api.close();
