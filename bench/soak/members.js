// Visitors who are signed in. Each is a browser: it keeps cookies, and asks several replicas at once.
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent } from 'undici';
import { CookieJar } from '../../test/support/cookie-jar.js';
import { othersIn, REPLY_MS } from './visitors.js';

const MEMBERS = 30;
const PAUSE_MS = 300;
const ROUNDS_PER_SIGN_IN = 50;
const KILL_WINDOW_MS = 1000;

const ERRANDS = [
  {
    path: '/club',
    isRight: (text, name) =>
      [`<h1>${name}`, `Card of ${name}`, `Locker of ${name}`].every((part) => text.includes(part)),
  },
  { path: '/club-api/news', isRight: (text, name) => text.includes(`<span>${name}</span>`) },
  {
    path: '/club-api/card',
    headers: { accept: 'application/json' },
    isRight: (text, name) => text.startsWith(`{"owner":"${name}"`),
  },
  { path: '/club', isWrite: true },
];

/** `world` is as for `startVisitors`, with the store, the club, and when Redis is down and replicas were killed. */
export function startMembers(world) {
  const agent = new Agent({ headersTimeout: REPLY_MS, bodyTimeout: REPLY_MS });
  const tally = {
    replies: 0,
    right: 0,
    excused: 0,
    wrongUser: 0,
    wrong: 0,
    tokensSeen: 0,
    lostRaces: 0,
    signedOut: 0,
    lostWithReplica: 0,
  };
  const [examples, confirmedWrites] = [[], new Map()];
  let turn = 0;
  let isOver = false;

  async function ask({ jar }, path, headers, body) {
    const serving = world.replicas.filter(({ isInService }) => isInService);
    const replica = serving[++turn % serving.length];
    const redisWasDown = world.isRedisTroubled;
    try {
      const reply = await agent.request({
        origin: replica.url,
        path,
        method: body === undefined ? 'GET' : 'POST',
        headers: {
          cookie: jar.header,
          'content-type': body && 'application/x-www-form-urlencoded',
          ...headers,
        },
        body,
      });
      jar.take(reply.headers['set-cookie']);
      const isExcused =
        reply.statusCode === 503 && world.store === 'redis' && (redisWasDown || world.isRedisTroubled);
      return { status: reply.statusCode, headers: reply.headers, text: await reply.body.text(), isExcused };
    } catch (error) {
      return { headers: {}, text: error.message, isExcused: replica.wasKilled };
    }
  }

  /** Gives whether the member was taken for a guest. */
  async function run(member, { path, headers: sent, isWrite, isRight }) {
    const { name } = member;
    const id = `${name}-${++member.errands}`;
    const { status, headers, text, isExcused } = await ask(
      member,
      path,
      sent,
      isWrite ? `id=${id}` : undefined,
    );
    const isWritten = isWrite && headers.location === '/club';
    const isToSendAgain =
      isWrite && status === 401 && text.includes(`value="${id}"`) && !world.writes.has(id);
    const isShown =
      !isWrite && status === 200 && isRight(text, name) && headers['cache-control'].includes('private');
    const isGuest =
      !isToSendAgain &&
      (headers.location === '/login' || status === 401 || headers['viewgate-degraded'] !== undefined) &&
      !isExcused;
    const verdict = othersIn(text, name)
      ? 'wrongUser'
      : isWritten || isToSendAgain || isShown
        ? 'right'
        : isExcused
          ? 'excused'
          : isGuest
            ? undefined
            : 'wrong';
    tally.replies++;
    if (verdict) tally[verdict]++;
    if (/secret-[\da-f]/.test(text + JSON.stringify(headers))) tally.tokensSeen++;
    if (isWritten) confirmedWrites.set(id, name);
    if (verdict?.startsWith('wrong') && examples.length < 5)
      examples.push({ during: world.phase, path, name, status, text: text.slice(-300) });
    return verdict === undefined;
  }

  async function signIn(member) {
    while (!isOver && (await ask(member, '/login', {}, `name=${member.name}`)).status !== 303)
      await sleep(PAUSE_MS);
  }

  /** With the cookie store a request may lose the race for a refresh, as long as the session lives on. */
  async function judgeTurningAway(member) {
    const { status, isExcused } = await ask(member, '/club');
    if (world.store === 'cookie' && (status === 200 || isExcused)) {
      tally.lostRaces++;
      return;
    }
    const refreshedAt = world.club.refreshedAt.get(member.name);
    // The API had rotated the token, and the answer died with the replica.
    if (world.killedAt.some((at) => Math.abs(at - refreshedAt) < KILL_WINDOW_MS)) tally.lostWithReplica++;
    else if (++tally.signedOut <= 5) examples.push({ during: world.phase, signedOut: member.name, status });
    await signIn(member);
  }

  const running = Array.from({ length: MEMBERS }, async (_, index) => {
    const member = { name: `user-${1000 + index}-x`, jar: new CookieJar(), errands: 0 };
    await signIn(member);
    for (let round = index; !isOver; round++) {
      const turnedAway = await Promise.all(ERRANDS.map((errand) => run(member, errand)));
      if (turnedAway.includes(true)) await judgeTurningAway(member);
      if (round % ROUNDS_PER_SIGN_IN === 0) {
        await ask(member, '/_viewgate/logout', {}, '');
        await signIn(member);
      }
      await sleep(PAUSE_MS);
    }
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
