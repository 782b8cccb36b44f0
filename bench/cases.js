// What is measured: a server, a page and a load, and the case that it is compared with.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { beside } from './processes.js';

const BROWSER = { 'accept-encoding': 'gzip, deflate, br, zstd' };
const FEW_CONNECTIONS = 2;

/** Cases that name the same server share its process. A server with `logs` must write that once for each request. */
const script = (name, more) => ({ script: beside(`servers/${name}.js`), ...more });
const viewgate = (config = 'viewgate', more = {}) => ({ config: beside(`servers/${config}.json`), ...more });

/** The pages, each with what its next reply must have been. `serials` gives the API's counters. */
function pagesOf({ dashboard, withNunjucks, sourced }, serials) {
  const constant = () => withNunjucks(dashboard(50, 0));
  const firstGenerated = new Map();
  return {
    changing: (rows = 50) => ({
      path: `/changing/${rows}`,
      expected: async () => withNunjucks(dashboard(rows, (await serials()).changing)),
    }),
    generated: (items = 50) => ({
      path: `/collection/${items}`,
      checkedPath: `/collection/${items}/fixed`,
      expected(page) {
        assert.ok(page.includes(`Courier ${items - 1}<`), 'The last item is missing');
        if (!firstGenerated.has(items)) firstGenerated.set(items, page);
        return firstGenerated.get(items);
      },
    }),
    joined: {
      path: '/joined',
      async expected() {
        const last = await serials();
        const parts = sourced.map((name) => [name, dashboard(50, last[name])[name]]);
        return withNunjucks({ ...dashboard(50, 0), ...Object.fromEntries(parts) });
      },
    },
    repeating: { path: '/repeating', expected: constant },
    cached: { path: '/cached', expected: constant },
    passing: {
      path: '/repeating',
      headers: { accept: 'application/json' },
      expected: () => JSON.stringify(dashboard(50, 0)),
    },
  };
}

function pair(name, load, baseline, own) {
  return [
    { name: `Baseline, ${name}`, server: baseline, ...load },
    { name: `Viewgate, ${name}`, server: own, ...load, against: `Baseline, ${name}` },
  ];
}

function coreCases({ changing, repeating, joined, cached, generated }) {
  const [baseline, plain] = [script('baseline'), viewgate()];
  return [
    ...pair('changing', changing(), baseline, plain),
    { name: 'Viewgate, generated', server: viewgate(), ...generated(), multipleOf: 'Viewgate, changing' },
    ...pair('repeating', repeating, baseline, viewgate()),
    ...pair(
      'deployed',
      { ...changing(), headers: BROWSER, isCompressed: true },
      script('deployed', { logs: '"msg":"request completed"' }),
      viewgate('deployed', { logs: '"msg":"request"' }),
    ),
    ...pair('quiet', { ...changing(), connections: FEW_CONNECTIONS }, baseline, plain),
    ...pair('joined', joined, script('joined'), viewgate()),
    ...pair('cached', cached, script('constant'), viewgate('cached')),
  ];
}

/** Each has ten times the rows of the one before. Their time goes to a few loops, which are soon warm. */
function largerCases({ changing, generated }) {
  const larger = (size, load, smaller, connections) => ({
    name: `Viewgate, ${size}`,
    server: viewgate('large'),
    ...load,
    connections,
    multipleOf: `Viewgate, ${smaller}`,
    warmUpShare: 0.5,
  });
  return [
    larger('500 rows', changing(500), 'changing'),
    larger('5,000 rows', changing(5000), '500 rows'),
    larger('50,000 rows', changing(50_000), '5,000 rows', FEW_CONNECTIONS),
    larger('500 items', generated(500), 'generated'),
    larger('5,000 items', generated(5000), '500 items', FEW_CONNECTIONS),
  ];
}

function furtherCases({ changing, repeating, passing, generated }, { hasByHand, hasRedis }) {
  const signedIn = (STORE, load, against) => ({
    server: viewgate('signed-in', { env: { STORE, SESSION_SECRET: randomUUID() } }),
    ...load,
    isSignedIn: true,
    against,
  });
  return [
    hasByHand && { name: 'By hand', server: script('by-hand'), ...changing(), against: 'Baseline, changing' },
    { name: 'Viewgate, signed in', ...signedIn('cookie', changing(), 'Viewgate, changing') },
    hasRedis && {
      name: 'Viewgate, signed in with Redis',
      ...signedIn('redis', changing(), 'Viewgate, changing'),
    },
    { name: 'Viewgate, signed in, reused', ...signedIn('cookie', repeating, 'Viewgate, repeating') },
    { name: 'Podium', server: script('podium'), ...repeating, against: 'Baseline, repeating' },
    { name: 'Plain proxy, JSON', server: script('proxy'), ...passing },
    { name: 'Viewgate, JSON', server: viewgate(), ...passing, against: 'Plain proxy, JSON' },
    { name: 'Stock engine', server: script('stock-engine'), ...generated(), against: 'Viewgate, generated' },
  ].filter(Boolean);
}

/** For each group, the cases whose name or group matches, and those that they are compared with. */
export function chooseCases(pattern, { workload, serials, hasRedis }) {
  const pages = pagesOf(workload, serials);
  const groups = {
    core: coreCases(pages),
    larger: largerCases(pages),
    further: furtherCases(pages, { hasByHand: workload.byHand !== undefined, hasRedis }),
  };
  return Object.entries(groups).map(([group, cases]) => {
    const chosen = cases.filter(({ name }) => pattern.test(name) || pattern.test(group));
    const needed = new Set(chosen.flatMap(({ name, against, multipleOf }) => [name, against, multipleOf]));
    return Object.values(groups)
      .flat()
      .filter(({ name }) => needed.has(name));
  });
}

/** Puts after each of Viewgate's cases the same on another build, which it is compared with. */
export function withOtherBuild(cases, build) {
  const servers = new Map(cases.map(({ server }) => [server, { ...server, build }]));
  return cases.flatMap((each) => {
    if (!each.server.config) return [each];
    const name = each.name.replace('Viewgate', 'Other build');
    // Another build may well generate other markup.
    const expected = each.checkedPath ? (page) => page : each.expected;
    const server = servers.get(each.server);
    return [each, { ...each, name, server, expected, against: each.name, multipleOf: undefined }];
  });
}
