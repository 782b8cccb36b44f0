// One turn of one case: a check of its page, then load.
import assert from 'node:assert/strict';
import zlib from 'node:zlib';
import autocannon from 'autocannon';
import { request } from 'undici';

const CONNECTIONS = 32;
const VISITORS = 1000;
const SAMPLE_MS = 20;
const DECODERS = { br: zlib.brotliDecompressSync, gzip: zlib.gunzipSync, zstd: zlib.zstdDecompressSync };

async function get(url, headers) {
  const answer = await request(url, { headers: { accept: '*/*', ...headers }, reset: true });
  const bytes = Buffer.from(await answer.body.arrayBuffer());
  const coding = answer.headers['content-encoding'];
  return { text: String(coding ? DECODERS[coding](bytes) : bytes), coding, bodyBytes: bytes.length };
}

/** The cookies of many visitors, as a site has them. */
export async function signIn(url) {
  const cookies = [];
  while (cookies.length < VISITORS) {
    const { headers } = await fetch(`${url}/login`, { method: 'POST', redirect: 'manual' });
    cookies.push(headers.getSetCookie()[0].split(';')[0]);
  }
  assert.equal((await get(`${url}/bearer`, { cookie: cookies.at(-1) })).text, 'true', 'Nobody is signed in');
  return cookies;
}

/** Compares one page byte for byte. */
async function checkPage({ name, running, path, checkedPath = path, ...each }) {
  const page = await get(
    running.url + checkedPath,
    each.cookies ? { cookie: each.cookies[0] } : each.headers,
  );
  const { text, coding } = page;
  assert.ok(text === (await each.expected(text)), `${name} gave a wrong page: ${text.slice(0, 300)}`);
  assert.equal(coding !== undefined, each.isCompressed === true, `${name} has the coding ${coding}`);
  return page;
}

/** A number of requests, not a time, so that none is cut off with its CPU spent. */
async function load({ name, running, path, headers, cookies, connections = CONNECTIONS }, wanted, ending) {
  const amount = connections * Math.max(2, Math.round(wanted / connections));
  let connection = 0;
  const started = performance.now();
  const result = await autocannon({
    url: running.url + path,
    headers,
    connections,
    amount,
    setupClient(client) {
      const own = cookies?.filter((_cookie, index) => index % connections === connection);
      connection++;
      if (own) client.setRequests(own.map((cookie) => ({ method: 'GET', path, headers: { cookie } })));
    },
    sampleInt: SAMPLE_MS,
    timeout: 60,
    verifyBody: ending && ((body) => body.endsWith(ending)),
  });
  assert.equal(result.errors + result.non2xx + result.mismatches, 0, `${name} failed under load`);
  const seconds = (performance.now() - started) / 1000;
  return { pages: result['2xx'], seconds, p99: result.latency.p99, bytes: result.throughput.total };
}

/** Takes about `wanted` seconds, going by the case's last turn. */
export async function measure(each, wanted) {
  const { name, running, server } = each;
  const { text, coding, bodyBytes } = await checkPage(each);
  const before = await running.usage();
  running.takeLog();
  const ending = coding ? undefined : text.slice(-20);
  const { pages, seconds, p99, bytes } = await load(each, (each.rate ?? 0) * wanted, ending);
  const after = await running.usage();
  if (server.logs)
    assert.equal(running.takeLog().split(server.logs).length - 1, pages, `${name} did not log each request`);
  each.rate = pages / seconds;
  const cpu = after.cpu - before.cpu;
  return {
    cpu: cpu / pages,
    rate: each.rate,
    busy: cpu / seconds / 10_000,
    p99,
    peakMb: after.peakMb,
    bodyBytes,
    wireBytes: bytes / pages,
  };
}

export async function warmUp(each, seconds) {
  const end = performance.now() + seconds * 1000;
  do await measure(each, Math.min(1, seconds));
  while (performance.now() < end);
}
