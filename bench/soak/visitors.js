// The load, and the judge of every reply.
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { Agent } from 'undici';
import { downloadOf, ROWS } from './hosts.js';

const USERS = 500;
const VISITORS = 24;
export const REPLY_MS = 15_000;
const USER_NAME = /user-\d+-x/g;

export const othersIn = (text, user) => (text.match(USER_NAME) ?? []).some((name) => name !== user);
const hasRows = (text) => text.split('<li>').length === ROWS + 1;
const hasInbox = (text, user) => text.includes(`Inbox of ${user}`);

/** What a visitor may do, and what the reply must then be. */
const ERRANDS = [
  {
    path: '/changing',
    isRight: (text, user) => hasRows(text) && hasInbox(text, user) && text.includes('</html>'),
  },
  { path: '/repeating', isRight: (text, user) => text.split(user).length > ROWS && text.includes('</html>') },
  {
    path: '/changing',
    headers: { 'hx-request': 'true', 'hx-target': 'inbox' },
    isRight: (text, user) => text === `<p>Inbox of ${user}</p>`,
  },
  {
    path: '/repeating',
    headers: { accept: 'application/json' },
    isRight: (text, user) => text.startsWith(`{"user":"${user}"`) && text.endsWith('}]}'),
  },
  { path: '/own/repeating', isRight: (text, user) => text.includes(`<h1>${user}`) && hasInbox(text, user) },
  { path: '/write', writesWith: 'POST', status: 303, isRight: () => true },
  { path: '/download', isRight: (text, user) => text === downloadOf(user) },
  { path: '/notes', writesWith: 'POST', status: 303, isRight: () => true },
  { path: '/notes', writesWith: 'PUT', status: 303, isRight: () => true },
];

/** `world` says which replicas are in service, and whether the API may be failing. */
export function startVisitors(world) {
  const agent = new Agent({ headersTimeout: REPLY_MS, bodyTimeout: REPLY_MS });
  const tally = { replies: 0, right: 0, excused: 0, wrongUser: 0, wrong: 0 };
  const examples = [];
  const confirmedWrites = new Map();
  let errands = 0;
  let isOver = false;

  async function ask(replica, { path, headers, writesWith }, user, id) {
    const form = writesWith && { 'content-type': 'application/x-www-form-urlencoded' };
    const reply = await agent.request({
      origin: replica.url,
      path,
      method: writesWith ? 'POST' : 'GET',
      headers: { cookie: `session=${user}`, 'accept-encoding': 'gzip', ...form, ...headers },
      body: writesWith && `_method=${writesWith}&_encoding=json&id=${id}`,
    });
    const bytes = Buffer.from(await reply.body.arrayBuffer());
    const text = String(reply.headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes);
    return { status: reply.statusCode, headers: reply.headers, text };
  }

  async function visit() {
    const id = String(++errands);
    const errand = ERRANDS[errands % ERRANDS.length];
    const user = `user-${(errands * 7919) % USERS}-x`;
    const serving = world.replicas.filter(({ isInService }) => isInService);
    const replica = serving[errands % serving.length];
    const apiWasTroubled = world.isApiTroubled;
    const {
      status,
      headers = {},
      text = '',
      error,
    } = await ask(replica, errand, user, id).catch((cause) => ({ error: cause.message }));

    const isDegraded = headers['viewgate-degraded'] !== undefined;
    const isRight = status === (errand.status ?? 200) && !isDegraded && errand.isRight(text, user);
    const isApiFailure = status === 502 || isDegraded || (errand.path === '/download' && error);
    const isExcused =
      (isApiFailure && (apiWasTroubled || world.isApiTroubled)) ||
      (status === 502 && world.writes.has(id)) ||
      (error && replica.wasKilled);
    const verdict = othersIn(`${text} ${headers['set-cookie']}`, user)
      ? 'wrongUser'
      : isRight
        ? 'right'
        : isExcused
          ? 'excused'
          : 'wrong';
    tally.replies++;
    tally[verdict]++;
    if (isRight && errand.writesWith) confirmedWrites.set(id, user);
    if (verdict.startsWith('wrong') && examples.length < 5) {
      examples.push({
        during: world.phase,
        path: errand.path,
        user,
        status,
        error,
        text: text.slice(0, 200),
      });
    }
    if (!isRight) await sleep(20);
  }

  const running = Array.from({ length: VISITORS }, async () => {
    while (!isOver) await visit();
  });
  return {
    async stop() {
      isOver = true;
      await Promise.all(running);
      await agent.close();
      return { ...tally, examples, confirmedWrites };
    },
  };
}
