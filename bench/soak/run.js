// Two replicas and Redis under load, while each thing that they need fails in turn. Usage: npm run soak [-- SECONDS [STORE]]
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { COMMAND, freePort, listening, run, runRedis, sumOf, until } from '../../test/support/processes.js';
import { CLUB_TEMPLATES, clubSite, startClub } from './club.js';
import { startApi, startTemplateHost } from './hosts.js';
import { startMembers } from './members.js';
import { startShoppers } from './shoppers.js';
import { startVisitors } from './visitors.js';

const MAX_SECONDS = 3600;
const STEP_MS = 3000;
const ROUND_SECONDS = 40;
const BREAKER_MS = 1000;
const MAX_GROWTH = 1.15;
// Opened cookies and the results of refreshes are kept, up to 16 MiB each.
const SESSION_CACHES_MB = { perMinute: 2, atMost: 34 };
const MB = 1e6;
const NODE_FLAGS = [
  '--max-old-space-size=512',
  '--expose-gc',
  '--import',
  new URL('report-memory.js', import.meta.url).href,
];

const seconds = Number(process.argv[2] ?? 60);
const store = process.argv[3] ?? 'redis';
if (!(seconds >= 60 && seconds <= MAX_SECONDS) || !['redis', 'cookie'].includes(store)) {
  console.error(`Usage: npm run soak [-- SECONDS [redis|cookie]], with 60 to ${MAX_SECONDS} seconds`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'viewgate-soak-'));
const templateHost = await startTemplateHost();
const api = await startApi(templateHost);
// Replicas with the cookie store share no refresh, so they are for an issuer that bears a second try.
const club = await startClub(api.writes, store === 'redis');
const signedIn = clubSite(club.url, store);
// Sessions must outlast a restart. The caches need not.
const redisFlags = store === 'redis' ? ['--appendonly', 'yes', '--dir', folder] : [];
let redis = await runRedis(await freePort(), redisFlags);
const secrets = [randomUUID(), randomUUID()];
const started = [];
process.on('exit', () => {
  for (const { child } of [redis, ...started]) child.kill('SIGKILL');
  rmSync(folder, { recursive: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

mkdirSync(join(folder, 'templates'));
for (const [name, text] of Object.entries(CLUB_TEMPLATES))
  writeFileSync(join(folder, 'templates', name), text);
writeFileSync(
  join(folder, 'viewgate.json'),
  JSON.stringify({
    server: { port: 0, drainMs: 500 },
    upstreams: { api: { url: api.url, cache: { ttlMs: 1000 } }, club: signedIn.upstream },
    session: signedIn.session,
    routes: [
      ...signedIn.routes,
      {
        path: '/own/:page',
        api: '/{{ page }}',
        template: `${templateHost.url}/own.njk`,
        context: { inbox: '/inbox' },
      },
      { path: '/write', api: 'PUT /notes', body: { id: '/id' }, redirect: '/own/repeating' },
    ],
    templates: { allow: [templateHost.url] },
    // Full by the end of the warm-up, so that the heap is to stay flat.
    limits: { replyCacheBytes: MB, pageCacheBytes: 2 * MB },
    breaker: { resetMs: BREAKER_MS },
    cache: { redis: redis.url },
    admin: { port: 0 },
  }),
);

async function startReplica() {
  const command = run(process.execPath, [...NODE_FLAGS, COMMAND], {
    cwd: folder,
    env: { SEALING_SECRET: secrets[0], OTHER_SECRET: secrets[1] },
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
  isRedisTroubled: false,
  killedAt: [],
  store,
  club,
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
  if (replica.wasKilled) world.killedAt.push(Date.now());
  const ended = replica.stop(signal);
  // A load balancer takes a moment to notice.
  await sleep(200);
  replica.isInService = false;
  await ended;
  // As half way through a rotation: the new replica seals with one secret, and the steady one perhaps with the other.
  secrets.reverse();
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
  await step('Redis is killed', () => {
    world.isRedisTroubled = true;
    return redis.stop();
  });
  await step('Redis is back', async () => (redis = await runRedis(redis.port, redisFlags)));
  world.isRedisTroubled = false;
  await step('A replica is killed, and a new one starts', () => replaceReplica('SIGKILL'));
  await step('Everything is purged', () => fetch(`${steady.adminUrl}/purge`, { method: 'POST' }));
  await measureMemory();
}

const begun = Date.now();
const secondsLeft = () => seconds - (Date.now() - begun) / 1000;
const crowds = [startVisitors(world), startMembers(world), startShoppers(world)];
await step('Warming up', () => {}, STEP_MS * 5);
await measureMemory();
do await round();
while (secondsLeft() > ROUND_SECONDS);
await step('All is well', () => {}, Math.max(0, secondsLeft() * 1000));
await measureMemory();
const [guests, members, shoppers] = await Promise.all(crowds.map((crowd) => crowd.stop()));
const total = (name) => guests[name] + members[name] + shoppers[name];
const metrics = await (await fetch(`${steady.adminUrl}/metrics`)).text();
const [hits, stale] = ['hit', 'stale'].map((result) =>
  sumOf(metrics, 'viewgate_cache_lookups_total', { cache: 'reply', result }),
);
const confirmedWrites = new Map([...guests.confirmedWrites, ...members.confirmedWrites]);
const elapsed = Math.round((Date.now() - begun) / 1000);

const endings = await Promise.all(
  started.map((replica) => (replica.wasKilled ? 0 : replica.stop('SIGTERM'))),
);
const errors = started.flatMap(({ lines }) => lines.filter((line) => line.includes('"level":50')));
const faults = {
  Crashes: endings.filter((ending) => ending !== 0).length,
  'Errors logged': errors.length,
  'Pages that reached the wrong user': total('wrongUser'),
  'Other wrong replies': total('wrong'),
  'Pages that lacked a write': shoppers.outdated,
  'Tokens that reached a browser': members.tokensSeen,
  'Visitors signed out': members.signedOut,
  'Lost writes': [...confirmedWrites].filter(([id, user]) => api.writes.get(id)?.[0] !== user).length,
  'Doubled writes': [...api.writes.values()].filter((users) => users.length > 1).length,
};
const series = (area) => memory.map((sample) => sample[area].toFixed(1)).join(', ');
const report = {
  Seconds: elapsed,
  'Requests checked': total('replies'),
  'Of them signed in': members.replies,
  'Right replies': total('right'),
  'Failures that the outage excuses': total('excused'),
  'Confirmed writes': confirmedWrites.size,
  'Writes to cached replies': shoppers.writes,
  'Fresh and stale hits, in one replica': `${hits}, ${stale}`,
  Refreshes: club.refreshes,
  'Refresh tokens tried twice': club.reuses,
  'Races lost with the session kept': members.lostRaces,
  'Refreshes lost with a killed replica': members.lostWithReplica,
  ...faults,
  'Heap after collection, MB': series('heap'),
  'Resident memory, MB': series('rss'),
};
console.log();
for (const [name, value] of Object.entries(report)) console.log(`${name.padEnd(40)}${value}`);
for (const example of [...guests.examples, ...members.examples, ...shoppers.examples, ...errors.slice(0, 5)])
  console.log(example);

const cachedMb = Math.min(SESSION_CACHES_MB.atMost, (SESSION_CACHES_MB.perMinute * elapsed) / 60);
const isFlat = memory.at(-1).heap <= memory[0].heap * MAX_GROWTH + cachedMb;
const hasWorked = [
  guests.confirmedWrites.size,
  members.confirmedWrites.size,
  club.refreshes,
  shoppers.writes,
  hits,
  stale,
].every(Boolean);
const hasPassed = isFlat && hasWorked && Object.values(faults).every((count) => count === 0);
console.log(hasPassed ? '\nPassed' : `\nFailed${isFlat ? '' : ': the heap grew'}`);
process.exit(hasPassed ? 0 : 1);
