// npm run bench -- [--workload DIR] [--only PATTERN] [--rounds N] [--seconds N] [--warm-up N] [--beside BUILD]
// The method is in docs/performance.md.
import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { freePort, runRedis } from '../test/support/processes.js';
import { chooseCases, withOtherBuild } from './cases.js';
import { coldPage } from './cold.js';
import { measure, signIn, warmUp } from './measure.js';
import { beside, keepOffLastCore, start } from './processes.js';
import { report } from './report.js';
import { loadWorkload } from './workload.js';

const { values: options } = parseArgs({
  options: {
    workload: { type: 'string', default: beside('workload') },
    only: { type: 'string', default: '' },
    rounds: { type: 'string', default: '25' },
    // Short, so that the machine's speed drifts little between the cases that are compared.
    seconds: { type: 'string', default: '0.5' },
    // The optimising compiler shares the server's one core, so it takes this long to finish.
    'warm-up': { type: 'string', default: '12' },
    beside: { type: 'string' },
  },
});
// For a case whose server another has warmed.
const SECOND_WARM_UP_SHARE = 0.2;

const only = new RegExp(options.only, 'i');
const isPinned = keepOffLastCore();
const WORKLOAD = resolve(options.workload);
const api = await start([beside('servers/api.js')], { env: { WORKLOAD } });
const groups = chooseCases(only, {
  workload: await loadWorkload(WORKLOAD),
  serials: async () => (await fetch(`${api.url}/serials`)).json(),
  hasRedis: spawnSync('redis-server', ['--version']).status === 0,
});
const usesRedis = ({ server }) => server.env?.STORE === 'redis';
const redis = groups.flat().some(usesRedis) ? await runRedis(await freePort()) : undefined;
process.on('exit', () => redis?.child.kill());

function startServer(each) {
  const { script, config, build = beside('..'), env, logs } = each.server;
  return start(script ? [script] : [join(build, 'dist/cli/main.js'), '--config', config], {
    env: { WORKLOAD, API: api.url, ...env, ...(usesRedis(each) && { REDIS: redis.url }) },
    isPinned,
    keepsLog: logs !== undefined,
    path: each.path,
  });
}

async function runGroup(cases) {
  const processes = new Map();
  for (const each of cases) {
    const isWarm = processes.has(each.server);
    if (!isWarm) processes.set(each.server, await startServer(each));
    each.running = processes.get(each.server);
    if (each.isSignedIn) each.cookies = await signIn(each.running.url);
    each.rounds = [];
    await warmUp(
      each,
      Number(options['warm-up']) * (isWarm ? SECOND_WARM_UP_SHARE : (each.warmUpShare ?? 1)),
    );
  }
  for (let round = 1; round <= Number(options.rounds); round++) {
    if (process.stderr.isTTY) console.error(`Round ${round} of ${options.rounds}`);
    for (const each of cases) each.rounds.push(await measure(each, Number(options.seconds)));
  }
  await Promise.all([...processes.values()].map(({ stop }) => stop()));
  if (!report(cases)) process.exitCode = 1;
}

console.log(
  `Node ${process.version}, ${isPinned ? 'each server pinned to one core' : 'not pinned'}, medians of ${options.rounds} rounds`,
);
// One group at a time: a server that waits long for its turn gives back memory, and pays to get it again.
for (const cases of groups.filter(({ length }) => length > 0))
  await runGroup(options.beside ? withOtherBuild(cases, resolve(options.beside)) : cases);
await Promise.all([api.stop(), redis?.stop()]);
if (only.test('cold')) {
  await coldPage(5);
  console.table([await coldPage(5), await coldPage(25), await coldPage(100)]);
}
