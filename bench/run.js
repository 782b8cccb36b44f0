// npm run bench -- [--workload DIR] [--rounds N] [--seconds N] [--only TEXT]. The method is in docs/performance.md.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import autocannon from 'autocannon';
import { freePort, runRedis } from '../test/support/processes.js';
import { coldPage } from './cold.js';
import { beside, keepOffLastCore, start } from './processes.js';
import { loadWorkload } from './workload.js';

const { values: options } = parseArgs({
  options: {
    workload: { type: 'string', default: beside('workload') },
    rounds: { type: 'string', default: '15' },
    seconds: { type: 'string', default: '1' },
    only: { type: 'string', default: '' },
  },
});
// The optimising compiler shares the one core, so it takes this long to finish.
const WARM_UP_SECONDS = 15;
const CONNECTIONS = 32;
const VISITORS = 1000;
const viewgateWith = (config) => [
  beside('../dist/cli/main.js'),
  '--config',
  beside(`servers/${config}.json`),
];
const VIEWGATE = viewgateWith('viewgate');
const server = (name) => [beside(`servers/${name}.js`)];

const hasRedis = spawnSync('redis-server', ['--version']).status === 0;
const isPinned = keepOffLastCore();
const workload = await loadWorkload(resolve(options.workload));
const env = { WORKLOAD: resolve(options.workload) };
const api = await start(server('api'), { env });
env.API = api.url;

const textAt = async (url, headers) => (await fetch(url, { headers })).text();
const lastData = async (rows) => workload.dashboard(rows, Number(await textAt(`${api.url}/serial`)));
const changing = (rows) => ({
  path: `/changing/${rows}`,
  expected: async () => workload.withNunjucks(await lastData(rows)),
});
const repeating = { path: '/repeating', expected: () => workload.withNunjucks(workload.dashboard(50, 0)) };
const passing = {
  path: '/repeating',
  headers: { accept: 'application/json' },
  expected: () => JSON.stringify(workload.dashboard(50, 0)),
};
let firstGenerated;
const generated = {
  path: '/collection',
  checkedPath: '/collection/fixed',
  expected: (page) => (assert.match(page, /Courier 49\b/), (firstGenerated ??= page)),
};

const signedIn = (STORE, page = changing(50), against = 'Viewgate, changing') => ({
  args: viewgateWith('signed-in'),
  env: { STORE, SESSION_SECRET: randomUUID() },
  ...page,
  against,
});

const CASES = [
  { name: 'Baseline, changing', args: server('baseline'), ...changing(50) },
  { name: 'Viewgate, changing', args: VIEWGATE, ...changing(50), against: 'Baseline, changing' },
  workload.byHand && {
    name: 'By hand, changing',
    args: server('by-hand'),
    ...changing(50),
    against: 'Baseline, changing',
  },
  { name: 'Viewgate, signed in', ...signedIn('cookie') },
  hasRedis && { name: 'Viewgate, signed in with Redis', ...signedIn('redis') },
  { name: 'Baseline, repeating', args: server('baseline'), ...repeating },
  { name: 'Viewgate, repeating', args: VIEWGATE, ...repeating, against: 'Baseline, repeating' },
  { name: 'Viewgate, signed in, repeating', ...signedIn('cookie', repeating, 'Viewgate, repeating') },
  { name: 'Podium, repeating', args: server('podium'), ...repeating, against: 'Baseline, repeating' },
  { name: 'Plain proxy, JSON', args: server('proxy'), ...passing },
  { name: 'Viewgate, JSON', args: VIEWGATE, ...passing, against: 'Plain proxy, JSON' },
  { name: 'Stock engine, generated', args: server('stock-engine'), ...generated },
  { name: 'Viewgate, generated', args: VIEWGATE, ...generated, against: 'Stock engine, generated' },
  { name: 'Viewgate, 500 rows', args: VIEWGATE, ...changing(500) },
  { name: 'Viewgate, 5,000 rows', args: VIEWGATE, ...changing(5000), timeFactor: 4 },
].filter((each) => each && new RegExp(options.only, 'i').test(each.name));

/** The cookies of many visitors, as a site has them. */
async function signIn(url) {
  const cookies = [];
  while (cookies.length < VISITORS) {
    const { headers } = await fetch(`${url}/login`, { method: 'POST', redirect: 'manual' });
    cookies.push(headers.getSetCookie()[0].split(';')[0]);
  }
  return cookies;
}

/** Checks one page byte for byte, then loads the server and checks how every page ends. */
async function measure({ name, running, path, checkedPath = path, headers, cookies, expected }, seconds) {
  const page = await textAt(running.url + checkedPath, cookies ? { cookie: cookies[0] } : headers);
  if (cookies)
    assert.equal(
      await textAt(`${running.url}/bearer`, { cookie: cookies.at(-1) }),
      'true',
      `${name} is not signed in`,
    );
  let connection = 0;
  assert.ok(page === (await expected(page)), `${name} gave a wrong page: ${page.slice(0, 300)}`);
  const ending = page.slice(-20);
  const before = await running.usage();
  const result = await autocannon({
    url: running.url + path,
    headers,
    connections: CONNECTIONS,
    setupClient(client) {
      const own = cookies?.filter((_cookie, index) => index % CONNECTIONS === connection);
      connection++;
      if (own) client.setRequests(own.map((cookie) => ({ method: 'GET', path, headers: { cookie } })));
    },
    duration: seconds,
    timeout: 30,
    verifyBody: (body) => body.endsWith(ending),
  });
  const after = await running.usage();
  assert.equal(result.errors + result.non2xx + result.mismatches, 0, `${name} failed under load`);
  // Requests that were cut off must not count as the next server's.
  await new Promise((settle) => setTimeout(settle, 200 + result.latency.max));
  const pages = result['2xx'];
  return {
    cpu: (after.cpu - before.cpu) / pages,
    rate: pages / result.duration,
    p99: result.latency.p99,
    peakMb: after.peakMb,
  };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function summarise({ rounds, against }) {
  const middle = (key) => Math.round(median(rounds.map((round) => round[key])));
  const other = CASES.find(({ name }) => name === against);
  const ratios = other?.rounds.map(({ cpu }, round) => cpu / rounds[round].cpu);
  const range = ratios && `${Math.min(...ratios).toFixed(2)}–${Math.max(...ratios).toFixed(2)}`;
  return {
    'CPU µs/page': middle('cpu'),
    'pages/s': middle('rate'),
    'p99 ms': middle('p99'),
    'peak MB': Math.round(rounds.at(-1).peakMb),
    ...(ratios && { 'pages per CPU second': `${median(ratios).toFixed(2)}× (${range})`, against }),
  };
}

const redis = CASES.some((each) => each.env?.STORE === 'redis')
  ? await runRedis(await freePort())
  : undefined;
process.on('exit', () => redis?.child.kill());
for (const each of CASES) {
  const own = { ...each.env, ...(each.env?.STORE === 'redis' && { REDIS: redis.url }) };
  each.running = await start(each.args, { env: { ...env, ...own }, isPinned, path: each.path });
  if (each.env) each.cookies = await signIn(each.running.url);
  each.rounds = [];
  await measure(each, WARM_UP_SECONDS);
}
for (let round = 1; round <= Number(options.rounds); round++) {
  console.error(`Round ${round} of ${options.rounds}`);
  for (const each of CASES)
    each.rounds.push(await measure(each, Number(options.seconds) * (each.timeFactor ?? 1)));
}
await Promise.all([api, ...CASES.map(({ running }) => running)].map(({ stop }) => stop()));
await redis?.stop();

console.log(
  `Node ${process.version}, ${isPinned ? 'each server pinned to one core' : 'not pinned'}, medians of ${options.rounds} rounds`,
);
console.table(Object.fromEntries(CASES.map((each) => [each.name, summarise(each)])));
if (new RegExp(options.only, 'i').test('cold')) {
  await coldPage(5);
  console.table([await coldPage(5), await coldPage(25), await coldPage(100)]);
}
