import { setImmediate } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { until } from '../support/processes.js';
import { json, startApi, startViewgate } from '../support/servers.js';

export const PUBLIC = { 'cache-control': 'public, max-age=60' };

/** Moves the clock of Viewgate and the API, but no timer. */
export function pass(seconds) {
  vi.setSystemTime(Date.now() + seconds * 1000);
  onTestFinished(() => void vi.useRealTimers());
}

/** A reply that the template `/t` shows as its `text`. */
export function saying(text, headers, status) {
  return (request, response) =>
    json(
      { text },
      { 'view-template': '/t', date: new Date().toUTCString(), ...headers },
      status,
    )(request, response);
}

/** One that says how often it has been asked, after whatever `about` makes of the request's headers. */
export function counting(headers, { status, about = () => '' } = {}) {
  let calls = 0;
  return (request, response) =>
    saying(`${about(request.headers)}${++calls}`, headers, status)(request, response);
}

/** A meter that notes the caches' lookups, and the calls that have ended. */
export function lookupMeter() {
  const lookups = [];
  let calls = 0;
  const meter = new Proxy(
    { cache: (cache, result) => lookups.push({ cache, result }), apiCall: () => calls++ },
    { get: (own, name) => own[name] ?? (() => {}) },
  );
  const resultsOf = (name) => lookups.filter(({ cache }) => cache === name).map(({ result }) => result);
  return { meter, resultsOf, calls: () => calls };
}

/** A site whose one upstream has `cache: true`. */
export async function startCached(routes, { upstream, config, files } = {}) {
  const api = await startApi({ '/t': '{{ text }}', ...routes });
  const { meter, resultsOf, calls } = lookupMeter();
  const site = await startViewgate(
    { upstreams: { api: { url: api.url, cache: true, discovery: false, ...upstream } }, ...config },
    { meter, files },
  );
  const shown = async (path, headers) => (await site.fragment(path, headers)).text;
  return {
    api,
    site,
    shown,
    resultsOf,
    calls,
    /** What each of these requests is shown, one after another. */
    async inTurn(path, ...everyHeaders) {
      const texts = [];
      for (const headers of everyHeaders) texts.push(await shown(path, headers));
      return texts;
    },
    twice: async (path, headers) => [await shown(path, headers), await shown(path, headers)],
    /** Resolves once that many requests wait for the API. */
    async waiting(count) {
      await until(() => site.operations.traffic.requests === count);
      await setImmediate();
      await setImmediate();
    },
  };
}
