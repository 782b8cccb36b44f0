// Visitors, headers and timing at random, against an API whose headers tell the truth about what it varies by.
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { until } from '../support/processes.js';
import { json, reply } from '../support/servers.js';
import { pass, startCached } from './caching.js';

const RUNS = Number(process.env.RUNS ?? 80);
const [LIFE, WHILE_REFRESHING, WHILE_FAILING] = [10, 20, 40];
const FRESH = `max-age=${LIFE}`;
const STALE = `stale-while-revalidate=${WHILE_REFRESHING}, stale-if-error=${WHILE_FAILING}`;

// `by` is what the reply depends on. Where that is `who` and the reply is not public, the API need not say so.
const POLICIES = [
  { control: `public, ${FRESH}`, by: [] },
  { control: `public, ${FRESH}, ${STALE}`, by: ['language'], vary: 'Accept-Language' },
  { control: `s-maxage=${LIFE}`, by: ['who', 'tenant'], vary: 'Cookie, Authorization, X-Api-Key, X-Tenant' },
  { control: `public, ${FRESH}`, by: ['agent'], vary: 'User-Agent' },
  { control: FRESH, by: ['who'] },
  { control: `${FRESH}, ${STALE}`, by: ['who', 'tenant'], vary: 'X-Tenant' },
  { control: `${FRESH}, must-revalidate, ${STALE}`, by: ['who'], isNeverStale: true },
  { control: undefined, by: ['who'] },
  { control: 'no-cache', by: ['who', 'language'], vary: 'Accept-Language', isNeverKept: true },
  { control: `private, ${FRESH}`, by: ['who', 'language', 'tenant'], isNeverKept: true },
  { control: 'no-store', by: ['who', 'language', 'tenant'], isNeverKept: true },
  { control: `public, ${FRESH}`, by: ['who', 'language', 'tenant'], setsCookie: true, isNeverKept: true },
];

const headersOf = fc
  .tuple(
    fc.constantFrom(
      {},
      {},
      {},
      { cookie: 'ada' },
      { cookie: 'bo' },
      { authorization: 'cy' },
      { 'x-api-key': 'di' },
    ),
    fc.constantFrom({}, {}, { 'accept-language': 'de' }, { 'accept-language': 'fr' }),
    fc.constantFrom({}, {}, {}, { 'x-tenant': 'north' }, { 'x-tenant': 'north', connection: 'x-tenant' }),
    fc.constantFrom(
      { host: 'shop.example' },
      { host: 'shop.example' },
      { host: 'shop.example' },
      { host: 'other.example' },
    ),
  )
  .map((parts) => Object.assign({}, ...parts));
// Visitors whom one header tells apart, for whom a page of a moment ago is the likeliest to be wrong.
const lookalikes = fc
  .tuple(
    headersOf,
    fc.constantFrom(
      [{}, { cookie: 'ada' }],
      [{ cookie: 'ada' }, { cookie: 'bo' }],
      [{ 'user-agent': 'old' }, { 'user-agent': 'new' }],
      [{ 'x-tenant': 'north' }, { 'x-tenant': 'south' }],
    ),
  )
  .map(([common, [one, other]]) => [one, one, other].map((own) => ({ ...common, ...own })));
const part = fc.constantFrom('own', 'source');
const step = fc.oneof(
  { weight: 8, arbitrary: fc.record({ visit: fc.array(headersOf, { minLength: 1, maxLength: 3 }) }) },
  {
    weight: 6,
    arbitrary: fc.record({ answer: fc.nat(5), fails: fc.constantFrom(false, false, false, false, true) }),
  },
  { weight: 2, arbitrary: fc.record({ inTurn: lookalikes }) },
  { weight: 4, arbitrary: fc.constant({ settle: true }) },
  { weight: 2, arbitrary: fc.record({ seconds: fc.constantFrom(4, 13, 27, 60) }) },
  { weight: 2, arbitrary: fc.record({ change: part, by: fc.constantFrom('write', 'tag', 'prefix') }) },
);

/** What the API makes of a request's headers. It builds URLs on the site's host, and says that in no `Vary`. */
function viewOf(headers, { by }) {
  const all = {
    who: headers.cookie ?? headers.authorization ?? headers['x-api-key'],
    language: headers['accept-language'],
    agent: headers['user-agent'],
    tenant: headers.connection === 'x-tenant' ? undefined : headers['x-tenant'],
  };
  return [headers['x-forwarded-host'] ?? headers.host, ...by.map((name) => all[name] ?? '-')].join();
}

it(
  'gives no visitor a reply that a direct call would not have given them',
  { timeout: 1500 * RUNS },
  async () => {
    const LASTING = { 'cache-control': 'max-age=31536000' };
    const { api, site, resultsOf } = await startCached(
      {
        '/frame': reply('{{ view }} {{ version }}|{% slot "part" %}failed{% endslot %}', LASTING),
        '/part': reply('{{ view }} {{ version }}', LASTING),
      },
      {
        upstream: { cache: { ttlMs: LIFE * 1000 }, timeoutMs: 60_000 },
        config: { breaker: { failures: 0 }, log: { level: 'silent' } },
      },
    );
    let runs = 0;

    async function run(policies, steps) {
      const path = (name) => `/${runs}/${name}`;
      const state = { own: { version: 0, answers: [] }, source: { version: 0, answers: [] } };
      const [unanswered, errors] = [[], []];
      let [lastFailure, clock, open] = [-1, 0, 0];
      runs++;

      for (const name of ['own', 'source']) {
        const [policy, resource] = [policies[name], state[name]];
        api.routes[`PUT ${path(name)}`] = (request, response) => (
          resource.version++,
          reply('', {}, 204)(request, response)
        );
        // The reply is made at once and sent later, as a slow one is.
        api.routes[path(name)] = (request, response) => {
          const [view, { version }] = [viewOf(request.headers, policy), resource];
          const headers = { etag: `"${view}${version}"`, 'cache-tag': path(name) };
          if (policy.control) headers['cache-control'] = policy.control;
          if (policy.vary) headers.vary = policy.vary;
          if (policy.setsCookie) headers['set-cookie'] = `${name}=${view}`;
          const slots = { part: { template: '/part', 'x-source': path('source') } };
          unanswered.push((fails) => {
            if (fails) return ((lastFailure = ++clock), json({}, {}, 503)(request, response));
            resource.answers.push({ view, version, at: Date.now(), clock: ++clock });
            headers.date = new Date().toUTCString();
            const isKnown = request.headers['if-none-match'] === headers.etag;
            (isKnown
              ? reply('', headers, 304)
              : json({ view, version, _view: { template: '/frame', slots } }, headers))(request, response);
          });
        };
      }

      async function visit(headers) {
        const began = { at: Date.now(), clock, own: state.own.version, source: state.source.version };
        open++;
        const page = await site.fragment(path('own'), headers).finally(() => open--);
        const hasFailed = lastFailure > began.clock;
        if (page.status !== 200) return expect([page.status, hasFailed]).toEqual([503, true]);
        for (const [index, text] of page.text.split('|').entries()) {
          const name = index === 0 ? 'own' : 'source';
          if (text === 'failed' && hasFailed) continue;
          const [policy, [view, version]] = [policies[name], text.split(' ')];
          expect(view).toBe(viewOf(headers, policy));
          expect(Number(version)).toBeGreaterThanOrEqual(began[name]);
          const latest = state[name].answers.findLast(
            (each) => each.view === view && each.version === Number(version),
          );
          if (policy.isNeverKept) expect(latest.clock).toBeGreaterThan(began.clock);
          const mayBeStale = policy.control?.includes(STALE) && !policy.isNeverStale;
          const grace = mayBeStale ? (hasFailed ? WHILE_FAILING : WHILE_REFRESHING) : 0;
          expect(began.at - latest.at).toBeLessThanOrEqual((LIFE + grace) * 1000);
          const cookies = (page.headers['set-cookie'] ?? [])
            .filter((line) => line.startsWith(name))
            .map((line) => line.split(';')[0]);
          expect(cookies).toEqual(policy.setsCookie ? [`${name}=${view}`] : []);
        }
      }

      const turn = () => new Promise((resolve) => setTimeout(resolve, 1));
      async function settle() {
        while (open > 0 || unanswered.length > 0) {
          unanswered.shift()?.(false);
          await turn();
        }
      }
      let regular;
      const arrive = (headers) => visit(headers).catch((error) => errors.push(error));
      for (const { visit: visitors, inTurn, answer, fails, settle: settles, seconds, change, by } of steps) {
        for (const headers of visitors ?? []) void arrive(headers);
        for (const headers of inTurn ?? []) await Promise.all([arrive(headers), settle()]);
        regular = inTurn?.[0] ?? visitors?.[0] ?? regular;
        if (answer !== undefined) unanswered.splice(answer % (unanswered.length || 1), 1)[0]?.(fails);
        if (seconds) vi.setSystemTime(Date.now() + seconds * 1000);
        if (by === 'write') await site.send(path(change), { method: 'PUT' });
        else if (by) {
          state[change].version++;
          await site.operations.purge(
            by === 'tag' ? { tags: [path(change)] } : { prefix: api.url + path(change) },
          );
        }
        // Whoever was just here is the likeliest to meet a copy from before the change.
        if (by && regular) void arrive(regular);
        await (settles ? settle() : turn());
      }
      await settle();
      if (errors.length > 0) throw errors[0];
    }

    // From here the clock moves only when a step says so.
    pass(0);
    // Only a page whose replies are all kept is reused.
    const policy = fc.constantFrom(...POLICIES, ...POLICIES.filter(({ isNeverKept }) => !isNeverKept));
    const policies = fc.record({ own: policy, source: policy });
    await fc.assert(fc.asyncProperty(policies, fc.array(step, { minLength: 15, maxLength: 30 }), run), {
      seed: Number(process.env.SEED ?? 9111),
      numRuns: RUNS,
      endOnFailure: true,
    });
    await until(() => site.operations.traffic.requests === 0);
    // A cache that kept nothing would pass too.
    const count = (cache, result) => resultsOf(cache).filter((each) => each === result).length;
    expect(count('reply', 'hit')).toBeGreaterThan(200);
    expect(count('reply', 'stale')).toBeGreaterThan(3);
    expect(count('page', 'hit')).toBeGreaterThan(20);
  },
);
