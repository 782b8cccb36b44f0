// Two replicas and Redis under load, while each thing that they need fails in turn. Usage: npm run soak [-- SECONDS]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { COMMAND, freePort, listening, run, runRedis, until } from '../../test/support/processes.js';
import { startApi, startTemplateHost } from './hosts.js';
import { startVisitors } from './visitors.js';

const MAX_SECONDS = 3600;
const STEP_MS = 3000;
const ROUND_SECONDS = 40;
const BREAKER_MS = 1000;
const MAX_GROWTH = 1.15;
const MB = 1e6;
const NODE_FLAGS = [
  '--max-old-space-size=512',
  '--expose-gc',
  '--import',
  new URL('report-memory.js', import.meta.url).href,
];

const seconds = Number(process.argv[2] ?? 60);
if (!(seconds >= 60 && seconds <= MAX_SECONDS)) {
  console.error(`Usage: npm run soak [-- SECONDS], from 60 to ${MAX_SECONDS}`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'viewgate-soak-'));
const templateHost = await startTemplateHost();
const api = await startApi(templateHost);
let redis = await runRedis(await freePort());
const started = [];
process.on('exit', () => {
  for (const { child } of [redis, ...started]) child.kill('SIGKILL');
  rmSync(folder, { recursive: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

writeFileSync(
  join(folder, 'viewgate.json'),
  JSON.stringify({
    server: { port: 0, drainMs: 500 },
    upstreams: { api: { url: api.url } },
    routes: [
      {
        path: '/own/:page',
        api: '/{{ page }}',
        template: `${templateHost.url}/own.njk`,
        context: { inbox: '/inbox' },
      },
      { path: '/write', api: 'PUT /notes', body: { id: '/id' }, redirect: '/own/repeating' },
    ],
    templates: { allow: [templateHost.url] },
    breaker: { resetMs: BREAKER_MS },
    cache: { redis: redis.url },
    admin: { port: 0 },
  }),
);

async function startReplica() {
  const command = run(process.execPath, [...NODE_FLAGS, COMMAND], {
    cwd: folder,
    keeps: (line) => !line.includes('"reqId"') || line.includes('"level":50'),
  });
  const replica = { ...command, isInService: true };
  started.push(replica);
  return Object.assign(replica, await listening(command));
}

const world = {
  replicas: [await startReplica(), await startReplica()],
  writes: api.writes,
  isApiTroubled: false,
};
const [steady] = world.replicas;
const memory = [];

async function measureMemory() {
  steady.child.kill('SIGUSR2');
  const line = await until(() => steady.lines.filter((each) => each.startsWith('memory '))[memory.length]);
  const [heap, rss] = line
    .split(' ')
    .slice(1)
    .map((bytes) => bytes / MB);
  memory.push({ heap, rss });
}

async function step(phase, action, ms = STEP_MS) {
  world.phase = phase;
  console.log(phase);
  await action();
  await sleep(ms);
}

async function replaceReplica(signal) {
  const replica = world.replicas[1];
  replica.wasKilled = signal === 'SIGKILL';
  const ended = replica.stop(signal);
  // A load balancer takes a moment to notice.
  await sleep(200);
  replica.isInService = false;
  await ended;
  world.replicas[1] = await startReplica();
}

async function round() {
  await step('The API stops', () => {
    world.isApiTroubled = true;
    return api.stop();
  });
  await step('The API is back', api.start, BREAKER_MS * 2);
  world.isApiTroubled = false;
  await step('The template host stops', templateHost.stop);
  await step('A replica gets SIGTERM, and a new one starts without the template host', () =>
    replaceReplica('SIGTERM'),
  );
  await step('The template host is back', templateHost.start);
  await measureMemory();
  await step('Redis is killed', () => redis.stop());
  await step('Redis is back, empty', async () => (redis = await runRedis(redis.port)));
  await step('A replica is killed, and a new one starts', () => replaceReplica('SIGKILL'));
  await step('Everything is purged', () => fetch(`${steady.adminUrl}/purge`, { method: 'POST' }));
  await measureMemory();
}

const begun = Date.now();
const secondsLeft = () => seconds - (Date.now() - begun) / 1000;
const visitors = startVisitors(world);
await step('Warming up', () => {}, STEP_MS * 5);
await measureMemory();
do await round();
while (secondsLeft() > ROUND_SECONDS);
await step('All is well', () => {}, Math.max(0, secondsLeft() * 1000));
await measureMemory();
const { replies, right, excused, wrongUser, wrong, examples, confirmedWrites } = await visitors.stop();
const elapsed = Math.round((Date.now() - begun) / 1000);

const endings = await Promise.all(
  started.map((replica) => (replica.wasKilled ? 0 : replica.stop('SIGTERM'))),
);
const errors = started.flatMap(({ lines }) => lines.filter((line) => line.includes('"level":50')));
const faults = {
  Crashes: endings.filter((ending) => ending !== 0).length,
  'Errors logged': errors.length,
  'Pages that reached the wrong user': wrongUser,
  'Other wrong replies': wrong,
  'Lost writes': [...confirmedWrites].filter(([id, user]) => api.writes.get(id)?.[0] !== user).length,
  'Doubled writes': [...api.writes.values()].filter((users) => users.length > 1).length,
};
const series = (area) => memory.map((sample) => sample[area].toFixed(1)).join(', ');
const report = {
  Seconds: elapsed,
  'Requests checked': replies,
  'Right replies': right,
  'Failures that the outage excuses': excused,
  'Confirmed writes': confirmedWrites.size,
  ...faults,
  'Heap after collection, MB': series('heap'),
  'Resident memory, MB': series('rss'),
};
console.log();
for (const [name, value] of Object.entries(report)) console.log(`${name.padEnd(36)}${value}`);
for (const example of [...examples, ...errors.slice(0, 5)]) console.log(example);

const isFlat = memory.at(-1).heap <= memory[0].heap * MAX_GROWTH;
const hasPassed = isFlat && confirmedWrites.size > 0 && Object.values(faults).every((count) => count === 0);
console.log(hasPassed ? '\nPassed' : `\nFailed${isFlat ? '' : ': the heap grew'}`);
process.exit(hasPassed ? 0 : 1);
